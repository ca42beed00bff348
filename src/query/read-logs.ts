import { fileURLToPath } from 'node:url';
import { invalidOption, OptionReader } from '../util/options';
import type { Batches } from './parse/entry';
import { pickFields } from './parse/fields';
import { parseQuery, type Query, READ_DEFAULTS } from './query';
import { Report } from './report';
import { Scanner } from './scanner';
import { Follower } from './sources/follow';
import { Locations } from './sources/locate';
import { search } from './sources/search';
import type { LogPaths, LogRecord, ReadLogsOptions } from './types';

function checkPaths(paths: LogPaths): string[] {
  return [paths].flat().map((path) => {
    if (path instanceof URL) return fileURLToPath(path);
    if (typeof path === 'string' && path !== '') return path;
    throw invalidOption('readLogs', 'paths', paths, 'a path or an array of them');
  });
}

async function* follow(locations: Locations, query: Query, scanner: Scanner, signal?: AbortSignal): Batches {
  const [stream] = locations.streams;
  if (stream) throw invalidOption('readLogs', 'paths', stream.name, 'files or folders with follow');
  const follower = new Follower(() => locations.files(), query, scanner);
  const stop = (): void => follower.stop();
  signal?.addEventListener('abort', stop);
  try {
    yield* follower.batches();
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

/** Checks the options at once. Nothing is opened until the first record is asked for. */
export function readLogs(paths: LogPaths, options: ReadLogsOptions = {}): AsyncIterableIterator<LogRecord> {
  const read = new OptionReader('readLogs', options);
  const checkedPaths = checkPaths(paths);
  const query = parseQuery(options, READ_DEFAULTS);
  const signal = read.check('signal', 'an AbortSignal', (value) => 'throwIfAborted' in Object(value));
  const follows = read.boolean('follow');
  if (follows && query.order === 'desc') throw invalidOption('readLogs', 'order', options.order, '"asc" with follow');
  const scanner = new Scanner(query, new Report(read.function('onWarning')));

  async function* records(): AsyncIterableIterator<LogRecord> {
    signal?.throwIfAborted();
    const locations = new Locations(checkedPaths);
    const batches = follows ? follow(locations, query, scanner, signal) : search(locations.all(), query, scanner);
    try {
      for await (const batch of batches) {
        signal?.throwIfAborted();
        for (const { record } of batch) {
          yield pickFields(record, query.fields);
          signal?.throwIfAborted();
        }
      }
      signal?.throwIfAborted();
    } finally {
      scanner.report.finish();
    }
  }
  return records();
}
