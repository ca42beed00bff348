// A browser's logger is the core's, without winston's stream, crash handlers and queries.
import { CoreLogger } from '../core/logger';
import { channelOf, ObjectChannel } from '../core/object-channel';
import type { AnyTransport } from '../core/transport';
import type { LoggerOptions } from '../core/types';

/** A page may be closed at any moment, so a record does not wait for the one before it. */
const CONCURRENCY = 10_000;

export class Logger extends CoreLogger {
  constructor(options?: LoggerOptions) {
    super(Logger.prototype);
    this.configure(options);
  }

  override _channelOf(transport: AnyTransport): ObjectChannel {
    return channelOf(transport, () => new ObjectChannel(transport, CONCURRENCY));
  }
}

export function createLogger(options?: LoggerOptions): Logger {
  return new Logger(options ?? undefined);
}
