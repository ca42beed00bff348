// Everything that `millrace` exports by name.

import type { Profiler as ProfilerOf } from './core/profiler';
import { Transport } from './transports/transport';
import { Container } from './winston/logger-container';
import { Logger } from './winston/stream-logger';

export { withContext } from './core/context';
export type { Overflow, QueueOptions } from './core/queue-options';
export type { Format, Info } from './core/record/info';
export { type Lazy, lazy } from './core/record/lazy';
export type { AddOptions, TransportLike } from './core/transport';
export type {
  Drop,
  DropReason,
  LogEntry,
  LoggerOptions,
  LoggerStats,
  ShutdownOptions,
  TransportStats,
} from './core/types';
export { format } from './formats';
export type { ChainableFormat } from './formats/format';
export { TokenBucket, type TokenBucketOptions } from './formats/token-bucket';
export * from './global/calls';
export { init } from './global/global-logger';
export { getLogger, setLevel } from './global/named-loggers';
export * from './integrations';
export * from './query';
export type { TransportOptions } from './transports/transport';
export { addColors } from './winston/colors';
export { ExceptionHandler, RejectionHandler } from './winston/crash-handler';
export type * as Logform from './winston/logform';
export { createLogger, type LeveledLogMethod, type LoggerWith, type LogMethod } from './winston/stream-logger';
export type { Transport as transport };
export type Profiler = ProfilerOf<Logger>;
export { Container, Logger, Transport };

/** The container for loggers that a whole application shares. */
export const loggers: Container = new Container();

export const version: string = BUILD.version;
