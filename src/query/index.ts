// What `millrace` exports of the query engine. The engine itself is loaded at the first query.
import type { AggregateLogsOptions, AggregateRow, LogPaths, LogRecord, ReadLogsOptions } from './types';

export type {
  AggregateLogsOptions,
  AggregateRow,
  FieldMap,
  LogRecord,
  QueryOptions,
  ReadLogsOptions,
  StreamOptions,
} from './types';

/**
 * The records in files and folders, rotated and gzipped files included, merged by time.
 * By default it gives all of them, oldest first.
 */
export function readLogs(paths: LogPaths, options?: ReadLogsOptions): AsyncIterableIterator<LogRecord> {
  const engine: typeof import('./read-logs') = require('../on-demand').readLogs();
  return engine.readLogs(paths, options);
}

/**
 * Groups the records in files and folders, and measures each group. The rows come largest first.
 * @example await aggregateLogs('app.log', { groupBy: ['path'], measures: ['count', 'p99(ms)'] })
 */
export function aggregateLogs(paths: LogPaths, options?: AggregateLogsOptions): Promise<AggregateRow[]> {
  const engine: typeof import('./read-logs') = require('../on-demand').readLogs();
  return engine.aggregateLogs(paths, options);
}
