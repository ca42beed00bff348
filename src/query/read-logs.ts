// `readLogs` and `aggregateLogs`: their options, and the rest is run.ts.
import { fileURLToPath } from 'node:url';
import { invalidOption, OptionReader } from '../util/options';
import { closestName } from '../util/spelling';
import { parseAggregation } from './aggregate/aggregation';
import { Groups } from './aggregate/groups';
import { isCount, parseQuery, type Query, READ_DEFAULTS } from './query';
import { Report } from './report';
import { findEntries, type Input, tallyMatches } from './run';
import { shownRecord } from './shown-record';
import { Locations } from './sources/locate';
import type { Source } from './sources/source';
import type {
  AggregateLogsOptions,
  AggregateRow,
  LogFilesOptions,
  LogPaths,
  LogRecord,
  QueryOptions,
  ReadLogsOptions,
} from './types';

const SHARED_OPTIONS = 'from until level levels search grep where map start limit rows recursive signal onWarning';
const OPTIONS = {
  readLogs: `${SHARED_OPTIONS} fields order follow tail context hide`.split(' '),
  aggregateLogs: `${SHARED_OPTIONS} groupBy measures`.split(' '),
};

/** A misspelt condition would otherwise give every record. */
function mentionUnknownOptions(owner: keyof typeof OPTIONS, options: object, report: Report): void {
  for (const [name, value] of Object.entries(options)) {
    if (value == null || OPTIONS[owner].includes(name)) continue;
    const meant = name === 'since' ? 'from' : closestName(name, OPTIONS[owner]);
    report.warn(`${owner} has no option ${name}, and ignores it${meant ? `. Did you mean ${meant}?` : ''}`);
  }
}

/** Checks what both functions take. No file is looked at until `locate` or `sources` is called. */
function readFileOptions(
  owner: keyof typeof OPTIONS,
  paths: LogPaths,
  options: LogFilesOptions & QueryOptions,
): { query: Query; report: Report; signal?: AbortSignal; locate(): Locations; sources(): Source[] } {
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
  const query = parseQuery(options, READ_DEFAULTS);
  mentionUnknownOptions(owner, options, report);
  if ((query.from ?? -Infinity) > (query.until ?? Infinity))
    report.warn('from is later than until, so nothing matches');
  const locate = (): Locations => new Locations(checkedPaths, { recursive, report });
  const sources = (): Source[] => {
    const all = locate().all();
    if (all.length === 0) report.warn(`no log files in ${checkedPaths.join(', ') || 'an empty list of paths'}`);
    return all;
  };
  return { query, report, signal, locate, sources };
}

function followed(locations: Locations): Input {
  const [stream] = locations.streams;
  if (stream) throw invalidOption('readLogs', 'paths', stream.name, 'files or folders with follow');
  return () => locations.files();
}

/** Checks the options at once. Nothing is opened until the first record is asked for. */
export function readLogs(paths: LogPaths, options: ReadLogsOptions = {}): AsyncIterableIterator<LogRecord> {
  const { query, report, signal, locate, sources } = readFileOptions('readLogs', paths, options);
  const read = new OptionReader('readLogs', options);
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
      const input = follows ? followed(locate()) : sources();
      for await (const batch of findEntries(input, query, report, { tail, context, hide, signal })) {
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
  const { query, report, signal, sources } = readFileOptions('aggregateLogs', paths, options);
  const read = new OptionReader('aggregateLogs', options);
  const groups = new Groups(
    parseAggregation(read.strings('groupBy') ?? [], read.strings('measures') ?? [], 'aggregateLogs: measures'),
  );
  await tallyMatches(sources(), query, report, [groups], { signal });
  report.finish();
  return groups.rows(query, (message) => report.warn(message));
}
