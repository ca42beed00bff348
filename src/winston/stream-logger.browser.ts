// A browser's logger is the core's, without winston's stream, crash handlers and queries.
import { CoreLogger } from '../core/logger';
import { channelOf, ObjectChannel } from '../core/object-channel';
import type { QueueSettings } from '../core/queue-options';
import type { AnyTransport } from '../core/transport';
import type { LoggerOptions } from '../core/types';

/** A page may be closed at any moment, so a record does not wait for the one before it. */
class EagerChannel extends ObjectChannel {
  override configure({ concurrency = 10_000 }: QueueSettings): void {
    this.concurrency = concurrency;
  }
}

export class Logger extends CoreLogger {
  constructor(options?: LoggerOptions) {
    super(Logger.prototype);
    this.configure(options);
  }

  override _channelOf(transport: AnyTransport): ObjectChannel {
    return channelOf(transport, EagerChannel);
  }
}

export function createLogger(options?: LoggerOptions): Logger {
  return new Logger(options ?? undefined);
}
