// What `millrace` exports of the query engine. The engine itself is loaded at the first query.
import type { LogPaths, LogRecord, ReadLogsOptions } from './types';

export type { LogRecord, QueryOptions, ReadLogsOptions, StreamOptions } from './types';

/**
 * The records in files and folders, rotated and gzipped files included, merged by time.
 * By default it gives all of them, oldest first.
 */
export function readLogs(paths: LogPaths, options?: ReadLogsOptions): AsyncIterableIterator<LogRecord> {
  const engine: typeof import('./read-logs') = require('../on-demand').readLogs();
  return engine.readLogs(paths, options);
}
