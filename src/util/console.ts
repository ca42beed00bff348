export type ConsoleMethod = (...values: unknown[]) => void;

/** On a method that `captureConsole` installed: the method it replaced. */
export const REPLACED: unique symbol = Symbol.for('millrace.replaced');

/** A console method that prints, even while the console is captured by a logger. */
export function uncaptured(name: 'log' | 'info' | 'debug' | 'warn' | 'error'): ConsoleMethod {
  let method: ConsoleMethod & { [REPLACED]?: ConsoleMethod } = console[name];
  while (method[REPLACED]) method = method[REPLACED];
  return method.bind(console);
}

/** Tells the developer something on stderr. */
export function notice(message: string): void {
  uncaptured('error')(`[millrace] ${message}`);
}
