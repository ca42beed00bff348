import type { LoggerOptions } from '../core/types';
import { createLogger, type Logger } from './stream-logger';

/** Loggers by id. */
export class Container {
  readonly loggers = new Map<string, Logger>();

  /** `options` are for the loggers that are made without their own. */
  constructor(public options: LoggerOptions = {}) {}

  /** The logger with this id, made if there is none. */
  add(id: string, options: LoggerOptions = this.options): Logger {
    const known = this.loggers.get(id);
    if (known) return known;
    const transports = [options?.transports || this.options?.transports || []].flat();
    const logger = createLogger({ ...(options || this.options), transports });
    logger.on('close', () => this.loggers.get(id) === logger && this.loggers.delete(id));
    this.loggers.set(id, logger);
    return logger;
  }

  /** The same as `add`. */
  get(id: string, options?: LoggerOptions): Logger {
    return this.add(id, options);
  }

  /** Whether there is a logger with this id. */
  has(id: string): boolean {
    return this.loggers.has(id);
  }

  /** Closes and forgets one logger, or all. */
  close(id?: string): void {
    for (const each of id ? [id] : [...this.loggers.keys()]) this.loggers.get(each)?.close();
  }
}
