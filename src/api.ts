// Everything that `millrace` exports by name.
import { Container } from './logger/container';
import { Logger } from './logger/logger';
import type { Profiler as ProfilerOf } from './logger/profiler';
import { Transport } from './transports/transport';

export type { Overflow, QueueOptions } from './core/queue-options';
export type { Format, Info } from './core/record/info';
export { type Lazy, lazy } from './core/record/lazy';
export type { AddOptions, TransportLike } from './core/transport';
export type { DropReason } from './delivery/courier';
export type { Drop, TransportStats } from './delivery/outlet';
export { format } from './formats';
export type { ChainableFormat } from './formats/format';
export { TokenBucket, type TokenBucketOptions } from './formats/token-bucket';
export * from './integrations';
export { withContext } from './logger/context';
export { ExceptionHandler, RejectionHandler } from './logger/crash-handler';
export { init } from './logger/global';
export * from './logger/global-calls';
export { createLogger, type LeveledLogMethod, type LoggerWith, type LogMethod } from './logger/logger';
export { getLogger, setLevel } from './logger/named';
export type { LogEntry, LoggerOptions, LoggerStats, ShutdownOptions } from './logger/types';
export { addColors } from './logger/winston-colors';
export * from './query';
export type { TransportOptions } from './transports/transport';
export type * as Logform from './winston/logform';
export type { Transport as transport };
export type Profiler = ProfilerOf<Logger>;
export { Container, Logger, Transport };

/** The container for loggers that a whole application shares. */
export const loggers: Container = new Container();

export const version: string = BUILD.version;
