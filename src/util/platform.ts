// What the lower layers need from Node. The browser build takes platform.browser.ts instead.
import { setImmediate } from 'node:timers';
import { format, inspect as inspectWith } from 'node:util';

export const environment: Record<string, string | undefined> = process.env;

/** Replaces `%s`, `%d`, `%j` and the other tokens of `util.format`. */
export const interpolate: (template: string, ...values: unknown[]) => string = format;

export function inspect(value: unknown, options?: { depth?: number | null; colors?: boolean }): string {
  return inspectWith(value, options);
}

export function stdoutIsTerminal(): boolean {
  return process.stdout.isTTY === true;
}

/** Runs `task` when this turn of the event loop ends. Taken from the module: test environments remove the global. */
export const afterTurn: (task: () => void) => void = setImmediate;

/** Calls `onIdle` whenever the event loop runs dry, and `onExit` as the process ends. */
export function watchProcess(onIdle: () => void, onExit: () => void): void {
  if ((process as { _exiting?: boolean })._exiting) onExit();
  // First, since a listener that calls `process.exit` cuts off those after it.
  else process.on('beforeExit', onIdle).prependListener('exit', onExit);
}
