// `transports`: a plain object that other packages add to, and whose type they extend at this path.
import type * as backtrace from '../transports/backtrace';
import type * as consoleTransport from '../transports/console';
import type * as file from '../transports/file/file';
import type * as fileSettings from '../transports/file/settings';
import type * as stream from '../transports/stream';

declare namespace transports {
  interface Transports {
    Backtrace: typeof backtrace.Backtrace;
    Console: typeof consoleTransport.Console;
    File: typeof file.File;
    Stream: typeof stream.Stream;
  }
  interface BacktraceTransportOptions extends backtrace.BacktraceTransportOptions {}
  interface ConsoleTransportOptions extends consoleTransport.ConsoleTransportOptions {}
  interface FileTransportOptions extends fileSettings.FileTransportOptions {}
  interface StreamTransportOptions extends stream.StreamTransportOptions {}
  type BacktraceTransportInstance = backtrace.Backtrace;
  type ConsoleTransportInstance = consoleTransport.Console;
  type FileTransportInstance = file.File;
  type StreamTransportInstance = stream.Stream;
}

/** Each is loaded when it is first used. */
const LOADERS: Record<string, () => unknown> = {
  Backtrace: () => require('../transports/backtrace').Backtrace,
  Console: () => require('../transports/console').Console,
  File: () => require('../transports/file/file').File,
  Stream: () => require('../transports/stream').Stream,
};

const transports = {} as transports.Transports;
for (const [name, load] of Object.entries(LOADERS)) {
  const set = (value: unknown): void => void Object.defineProperty(transports, name, { value, writable: true });
  Object.defineProperty(transports, name, { get: load, set, enumerable: true, configurable: true });
}

export = transports;
