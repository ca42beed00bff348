// biome-ignore-all lint/suspicious/noExplicitAny: code written for winston's types relies on `any` in these places

import type { QueueOptions } from './queue-options';
import type { Format } from './record/info';
import type { Levels } from './record/levels';
import type { TransportLike } from './transport';

export interface LogEntry {
  level: string;
  message: string;
  [field: string]: any;
}

export interface LogCall<Result> {
  /** Logs a message at a level. The fields of an object after it join the record. */
  (level: string, message: string, ...meta: any[]): Result;
  /** Logs an object that has `level` and `message`, with its other fields. */
  (entry: LogEntry): Result;
  /** Logs an Error, an object's fields or any other value at a level. */
  (level: string, message: any, ...meta: any[]): Result;
}

export interface LevelCall<Result> {
  /** Logs a message at this level. The fields of an object after it join the record. */
  (message: string, ...meta: any[]): Result;
  /** Logs an Error, an object with a `message`, or any other value at this level. */
  (message?: any, ...meta: any[]): Result;
}

/** The levels of the presets. As in winston's types, every logger is said to have methods for them. */
export type PresetLevel =
  | ('error' | 'warn' | 'info' | 'http' | 'verbose' | 'debug' | 'silly' | 'trace')
  | ('emerg' | 'alert' | 'crit' | 'warning' | 'notice')
  | ('help' | 'data' | 'prompt' | 'input');

/** `audit()` and `isAuditEnabled()` for a level named `audit`. */
export type LevelMethods<Name extends string, Result> = { [Level in Name]: LevelCall<Result> } & {
  [Level in Name as `is${Capitalize<Level>}Enabled`]: LevelTest;
};

interface LevelTest {
  /** Whether some transport takes this level. */
  // biome-ignore lint/style/useShorthandFunctionType: only a call signature carries hover text
  (): boolean;
}

export type ExitOnError = boolean | ((error: any) => unknown) | NonNullable<Parameters<typeof Reflect.apply>[0]>;

export interface LoggerOptions<LevelSet extends Levels = Levels> {
  /** The least severe level that is logged. Default `'info'`. */
  level?: string;
  /** Default npm's levels and `trace`. */
  levels?: LevelSet;
  /** Default `format.json()`. */
  format?: Format;
  /** Where records go. Default none: the newest 1024 records then wait for the first that is added. */
  transports?: TransportLike | TransportLike[];
  /** Fields for every record. */
  defaultMeta?: any;
  /** Set it to log nothing. */
  silent?: boolean;
  /** The default for this logger's transports. */
  queue?: QueueOptions;
  /** Whether the process ends after a crash has been logged. Default true. */
  exitOnError?: ExitOnError;
  /** Transports that take nothing but uncaught exceptions. */
  exceptionHandlers?: any;
  /** Transports that take nothing but unhandled rejections. */
  rejectionHandlers?: any;
  /** Without effect, as in winston. Set it on a transport. */
  handleExceptions?: boolean;
  /** Without effect, as in winston. Set it on a transport. */
  handleRejections?: boolean;
}

export interface ShutdownOptions {
  /** Milliseconds to wait for slow transports. What is left then counts as failed. Default 30,000. */
  timeout?: number;
}

/** Why records were dropped: a full queue, a call after the end, or a transport that logs about its own logging. */
export type DropReason = 'overflow' | 'closed' | 'recursion';

/** The first argument of a logger's `'drop'` event. The second is the transport. */
export interface Drop {
  name: string;
  count: number;
  reason: DropReason;
}

/** The listeners for a logger's own events. */
export interface LoggerEvents {
  error: (error: Error, transport: TransportLike) => void;
  drop: (drop: Drop, transport: TransportLike) => void;
}

/** What has become of the records for one transport. */
export interface TransportStats {
  /**
   * The name, with a number from the second transport of that name on: `file`, `file-2`. It is unique within the logger
   * and the same in every run. It is not enumerable, so that code which loops over the counters finds only `name` beside them.
   */
  readonly id: string;
  name: string;
  /** Always the sum of the four below. */
  accepted: number;
  written: number;
  /** Waiting in the queue, gathered in a batch, or sent and not yet confirmed. */
  queued: number;
  dropped: number;
  failed: number;
}

export interface LoggerStats {
  /** Records that a format rejected, or that no transport was there for. A level that is off is not counted. */
  filtered: number;
  transports: TransportStats[];
}

export type Meta = any;
