// The module-level calls. Each acts on whichever logger is global at the time.
import type { TransportLike } from '../core/transport';
import { markEntry } from '../util/stack';
import type { Logger } from '../winston/stream-logger';
import { globalLogger } from './global-logger';
import { callNearest } from './named-loggers';

function forward<Name extends keyof Logger & string>(name: Name): OmitThisParameter<Logger[Name]> {
  return markEntry(name, (...args: unknown[]) => callNearest(globalLogger(), name, args)) as never;
}

export const error = forward('error');
export const warn = forward('warn');
export const info = forward('info');
export const http = forward('http');
export const verbose = forward('verbose');
export const debug = forward('debug');
export const silly = forward('silly');
export const trace = forward('trace');
export const log = forward('log');

export const add = forward('add');
export const remove = forward('remove');
export const clear = forward('clear');
export const configure = forward('configure');
export const child = forward('child');
export const profile = forward('profile');
export const startTimer = forward('startTimer');
export const query = forward('query');
export const stream = forward('stream');
export const flush = forward('flush');
export const close = forward('close');
export const shutdown = forward('shutdown');

export const handleExceptions = forward('handleExceptions');
export const unhandleExceptions = forward('unhandleExceptions');
export const handleRejections = (...transports: Array<TransportLike | TransportLike[]>): void =>
  globalLogger().rejections.handle(...transports);
export const unhandleRejections = (): void => globalLogger().rejections.unhandle();
