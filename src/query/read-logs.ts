// `readLogs` and `aggregateLogs`: their options, and the rest is run.ts.
import { fileURLToPath } from 'node:url';
import { invalidOption, OptionReader } from '../util/options';
import { parseAggregation } from './aggregate/aggregation';
import { Groups } from './aggregate/groups';
import { isCount, parseQuery, READ_DEFAULTS } from './query';
import { Report } from './report';
import { findEntries, type Input, tallyMatches } from './run';
import { shownRecord } from './shown-record';
import { Locations } from './sources/locate';
import type {
  AggregateLogsOptions,
  AggregateRow,
  LogFilesOptions,
  LogPaths,
  LogRecord,
  ReadLogsOptions,
} from './types';

/** Checks what both functions take. No file is looked at until `locate` is called. */
function readFileOptions(
  owner: string,
  paths: LogPaths,
  options: LogFilesOptions,
): { report: Report; signal?: AbortSignal; locate(): Locations } {
  const read = new OptionReader(owner, options);
  const checkedPaths = [paths].flat().map((path) => {
    if (path instanceof URL) return fileURLToPath(path);
    if (typeof path === 'string' && path !== '') return path;
    throw invalidOption(owner, 'paths', paths, 'a path or an array of them');
  });
  const signal = read.check('signal', 'an AbortSignal', (value) => 'throwIfAborted' in Object(value));
  const recursive = read.boolean('recursive');
  const onWarning = read.function('onWarning');
  const report = new Report(onWarning && ((message) => onWarning(message)));
  return { report, signal, locate: () => new Locations(checkedPaths, { recursive, report }) };
}

function inputOf(locations: Locations, follows: boolean | undefined): Input {
  if (!follows) return locations.all();
  const [stream] = locations.streams;
  if (stream) throw invalidOption('readLogs', 'paths', stream.name, 'files or folders with follow');
  return () => locations.files();
}

/** Checks the options at once. Nothing is opened until the first record is asked for. */
export function readLogs(paths: LogPaths, options: ReadLogsOptions = {}): AsyncIterableIterator<LogRecord> {
  const { report, signal, locate } = readFileOptions('readLogs', paths, options);
  const read = new OptionReader('readLogs', options);
  const query = parseQuery(options, READ_DEFAULTS);
  const follows = read.boolean('follow');
  const hide = read.strings('hide');
  const tail = read.check('tail', 'a whole number of at least 0', isCount);
  const context = read.check('context', 'a whole number of at least 0', isCount);
  const isLimited = query.limit !== Infinity;
  if (follows && query.order === 'desc') throw invalidOption('readLogs', 'order', options.order, '"asc" with follow');
  if (tail !== undefined && (isLimited || query.order === 'desc')) {
    throw invalidOption('readLogs', 'tail', tail, 'left out where limit or order is given');
  }
  if (follows && context && (isLimited || tail !== undefined)) {
    throw invalidOption('readLogs', 'context', context, 'left out where follow has a limit or a tail');
  }

  async function* records(): AsyncIterableIterator<LogRecord> {
    signal?.throwIfAborted();
    try {
      for await (const batch of findEntries(inputOf(locate(), follows), query, report, { tail, context, signal })) {
        for (const entry of batch) {
          yield shownRecord(entry, query.fields, hide);
          signal?.throwIfAborted();
        }
      }
    } finally {
      report.finish();
    }
  }
  return records();
}

export async function aggregateLogs(paths: LogPaths, options: AggregateLogsOptions = {}): Promise<AggregateRow[]> {
  const { report, signal, locate } = readFileOptions('aggregateLogs', paths, options);
  const read = new OptionReader('aggregateLogs', options);
  const query = parseQuery(options, READ_DEFAULTS);
  const groups = new Groups(
    parseAggregation(read.strings('groupBy') ?? [], read.strings('measures') ?? [], 'aggregateLogs: measures'),
  );
  await tallyMatches(locate().all(), query, report, [groups], { signal });
  report.finish();
  return groups.rows(query, (message) => report.warn(message));
}
