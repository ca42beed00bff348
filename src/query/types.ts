// biome-ignore-all lint/suspicious/noExplicitAny: records that are read back have whatever fields were logged
import type { Readable } from 'node:stream';

/** A record as it was written. */
export type LogRecord = Record<string, any>;

/** Where records keep the three known fields, for logs that use other names. Each is a name or a dotted path. */
export interface FieldMap {
  /** The field that holds the level. */
  level?: string;
  /** The field that holds the message. */
  message?: string;
  /** The field that holds the time. */
  time?: string;
}

/** Which records to give. A record must meet every condition that is set. */
export interface QueryOptions {
  /** The earliest time, included: a Date, ISO 8601, an epoch number, an age such as `'15m'`, or `'yesterday 9am'`. */
  from?: Date | string | number;
  /** The latest time, included. It takes the same forms as `from`. */
  until?: Date | string | number;
  /** Only records at one of these levels. */
  levels?: readonly string[];
  /** Only records at exactly this level, as in winston. */
  level?: string;
  /** Text, in any case, or a pattern to find in the message. */
  search?: string | RegExp;
  /** Text to find in any value of the record, in any case. */
  grep?: string;
  /** A condition on fields, such as `'status >= 500 and not exists(user.id)'`. */
  where?: string;
  /** Other names for the level, the message and the time, such as `{ level: 'sev' }`. */
  map?: FieldMap;
  /** The names or dotted paths to keep. */
  fields?: readonly string[] | null;
  /** How many matches to skip. */
  start?: number;
  /** The most matches to give. */
  limit?: number;
  /** winston's other name for `limit`. */
  rows?: number;
  /** `asc` is oldest first, and `desc` newest first. */
  order?: 'asc' | 'ascending' | 'desc' | 'descending';
}

/** With a callback, options of a transport's own are passed on to it. */
export interface CallbackQueryOptions extends QueryOptions {
  [option: string]: any;
}

export type LogPaths = string | URL | ReadonlyArray<string | URL>;

/** The options of both `readLogs` and `aggregateLogs`. */
export interface LogFilesOptions {
  /** Whether the subfolders of a folder are read too. Default false. */
  recursive?: boolean;
  /** Ends the work, with the signal's reason as the error. */
  signal?: AbortSignal;
  /** Hears of what could not be read or found. By default that goes to `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

export interface ReadLogsOptions extends QueryOptions, LogFilesOptions {
  /** Goes on with records as they are written, until the loop is left or `signal` aborts. Default false. */
  follow?: boolean;
  /** Only the last so many matches, oldest first. It takes the place of `limit` and `order`. */
  tail?: number;
  /** Also gives this many records before and after each match. Default 0. */
  context?: number;
  /** The names or dotted paths to leave out. */
  hide?: readonly string[];
}

export interface AggregateLogsOptions extends Omit<QueryOptions, 'fields' | 'order' | 'rows'>, LogFilesOptions {
  /** The names or dotted paths whose values make a group. Without any, all matches are one group. */
  groupBy?: readonly string[];
  /** Any of `count`, and `count`, `distinct`, `sum`, `min`, `max`, `avg` or `pNN` of a field: `'p99(ms)'`. Default `['count']`. */
  measures?: readonly string[];
  /** How many rows to skip. */
  start?: number;
  /** The most rows to give. */
  limit?: number;
}

/** One group: its fields of `groupBy` and its measures, each under the name that it was asked for by. */
export type AggregateRow = Record<string, any>;

export type QueryCallback = (error: any, results: any) => void;

export interface QueryMethod {
  /** Searches the logs, and calls back with winston's shape and defaults. */
  (callback: QueryCallback): void;
  /** Searches the logs, and calls back with winston's shape and defaults. */
  (options: CallbackQueryOptions | undefined, callback: QueryCallback): void;
  /** Searches the logs, and resolves to the records that match. */
  (options?: QueryOptions): Promise<LogRecord[]>;
}

export interface StreamOptions
  extends Pick<QueryOptions, 'from' | 'until' | 'levels' | 'search' | 'grep' | 'where' | 'map' | 'fields'> {
  /** How many matches of the current file to skip, or -1 for only those written from now on. Default 0. */
  start?: number;
  [option: string]: any;
}

/** An object-mode stream of records that also emits 'log' for each. `destroy()` ends it. */
export type LogStream = Readable;
