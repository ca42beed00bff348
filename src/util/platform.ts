// What the lower layers need from Node. The browser build takes platform.browser.ts instead.
import { setImmediate } from 'node:timers';
import { format, inspect as inspectWith, promisify } from 'node:util';

export const environment: Record<string, string | undefined> = process.env;

/** Replaces `%s`, `%d`, `%j` and the other tokens of `util.format`. */
export const interpolate: (template: string, ...values: unknown[]) => string = format;

export function inspect(value: unknown, options?: { depth?: number | null; colors?: boolean }): string {
  return inspectWith(value, options);
}

export function stdoutIsTerminal(): boolean {
  return process.stdout.isTTY === true;
}

/** Fake timers replace `setImmediate` in its module too, but no fake has this getter. */
const isReal = Object.getOwnPropertyDescriptor(setImmediate, promisify.custom)?.get !== undefined;

/** Runs `task` when this turn of the event loop ends, whether or not a test has faked or removed the timers. */
export const afterTurn: (task: () => void) => void = isReal
  ? setImmediate
  : (task) =>
      void (require('node:timers/promises') as typeof import('node:timers/promises')).scheduler.yield().then(task);

export interface AsyncStorage<Value> {
  getStore(): Value | undefined;
  run<Result>(value: Value, task: () => Result): Result;
}

export function createAsyncStorage<Value>(): AsyncStorage<Value> {
  const { AsyncLocalStorage }: typeof import('node:async_hooks') = require('node:async_hooks');
  return new AsyncLocalStorage<Value>();
}

/** Calls `onIdle` whenever the event loop runs dry, and `onExit` as the process ends. */
export function watchProcess(onIdle: () => void, onExit: () => void): void {
  if ((process as { _exiting?: boolean })._exiting) onExit();
  // First, since a listener that calls `process.exit` cuts off those after it.
  else process.prependListener('beforeExit', onIdle).prependListener('exit', onExit);
}
