import { ADOPT_BACKLOG, TAKE_BACKLOG } from '../core/backlog';
import { shared } from '../core/record/shared';
import { invalidOption } from '../util/options';
import { createLogger, type Logger } from '../winston/stream-logger';

/** On a logger that stands for the global one, and so cannot be it. */
export const FOLLOWS_GLOBAL: unique symbol = Symbol.for('millrace.followsGlobal');

/** The logger that the module-level calls act on. It may come from another copy of millrace. */
export function globalLogger(): Logger {
  shared.logger ??= createLogger();
  return shared.logger as Logger;
}

/** Makes `logger` the global logger, and gives it what the last one held for want of transports. */
export function init<Given extends Logger>(logger: Given): Given {
  if (typeof logger?.child !== 'function' || FOLLOWS_GLOBAL in logger) {
    throw invalidOption('init', 'its argument', logger, 'a logger from createLogger');
  }
  const previous = shared.logger as Logger | undefined;
  shared.logger = logger;
  const held = previous?.[TAKE_BACKLOG]?.();
  if (held) logger[ADOPT_BACKLOG]?.(held);
  return logger;
}
