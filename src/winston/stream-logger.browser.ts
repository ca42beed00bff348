// A browser's logger is the core's, without winston's stream, crash handlers and queries.
import { CoreLogger } from '../core/logger';
import type { LoggerOptions } from '../core/types';

export class Logger extends CoreLogger {
  constructor(options?: LoggerOptions) {
    super(Logger.prototype);
    this.configure(options);
  }
}

export function createLogger(options?: LoggerOptions): Logger {
  return new Logger(options ?? undefined);
}
