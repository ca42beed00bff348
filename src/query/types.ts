// biome-ignore-all lint/suspicious/noExplicitAny: records that are read back have whatever fields were logged
import type { Readable } from 'node:stream';

/** A record as it was written. */
export type LogRecord = Record<string, any>;

/** Where records keep the three known fields, for logs that use other names. Each is a name or a dotted path. */
export interface FieldMap {
  level?: string;
  message?: string;
  time?: string;
}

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
  /** A condition on fields, such as `'status >= 500 and not exists(user.id)'`. */
  where?: string;
  /** The names or dotted paths to keep. */
  fields?: readonly string[] | null;
  /** How many matches to skip. */
  start?: number;
  /** The most matches to give. */
  limit?: number;
  /** winston's other name for `limit`. */
  rows?: number;
  order?: 'asc' | 'ascending' | 'desc' | 'descending';
}

/** With a callback, options of a transport's own are passed on to it. */
export interface CallbackQueryOptions extends QueryOptions {
  [option: string]: any;
}

export type LogPaths = string | URL | ReadonlyArray<string | URL>;

export interface ReadLogsOptions extends QueryOptions {
  /** Goes on with records as they are written, until the loop is left or `signal` aborts. Default false. */
  follow?: boolean;
  /** Ends the iteration with the signal's reason. */
  signal?: AbortSignal;
  /** Hears of what could not be read. By default that goes to `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

/** One group: its fields of `groupBy` and its measures, each under the name that it was asked for by. */
export type AggregateRow = Record<string, any>;

export type QueryCallback = (error: any, results: any) => void;

export interface QueryMethod {
  (callback: QueryCallback): void;
  (options: CallbackQueryOptions | undefined, callback: QueryCallback): void;
  (options?: QueryOptions): Promise<LogRecord[]>;
}

export interface StreamOptions extends Pick<QueryOptions, 'from' | 'until' | 'levels' | 'search' | 'where' | 'fields'> {
  /** How many matches of the current file to skip, or -1 for only those written from now on. Default 0. */
  start?: number;
  [option: string]: any;
}

/** An object-mode stream of records that also emits 'log' for each. `destroy()` ends it. */
export type LogStream = Readable;
