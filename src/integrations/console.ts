import { AsyncLocalStorage } from 'node:async_hooks';
import { shared } from '../core/record/shared';
import { type ConsoleMethod, REPLACED } from '../util/console';
import { invalidOption } from '../util/options';
import { markEntry } from '../util/stack';
import { logPrinted } from './printed';
import { type BridgeTarget, isLogger } from './target';

/** Node's other methods, such as `table`, `assert` and `timeEnd`, print through these. */
const LEVELS = { error: 'error', warn: 'warn', info: 'info', log: 'info', debug: 'debug', trace: 'debug' };

type Name = keyof typeof LEVELS;
type Installed = ConsoleMethod & { [REPLACED]?: ConsoleMethod };

/** The methods whose capture has been undone. While a later capture wraps one, it stays and passes calls on. */
const undone = new WeakSet<Installed>();
let isLogging = false;

function stackOfCall(method: Installed): { stack?: string } {
  const trace = { name: 'Trace', stack: '' };
  Error.captureStackTrace(trace, method);
  return { stack: trace.stack };
}

function install(name: Name, logger: BridgeTarget): Installed {
  const replaced = console[name];
  const method: Installed = markEntry(name, (...args: unknown[]) => {
    // What a format or a transport prints is not captured, since logging it would loop.
    if (undone.has(method) || isLogging || shared.transportScope?.getStore()) return replaced.apply(console, args);
    isLogging = true;
    try {
      logPrinted(logger, LEVELS[name], args, name === 'trace' ? stackOfCall(method) : undefined);
    } finally {
      isLogging = false;
    }
  });
  method[REPLACED] = replaced;
  console[name] = method;
  return method;
}

function removeUndone(name: Name): void {
  while (undone.has(console[name])) console[name] = (console[name] as Installed)[REPLACED]!;
}

/** Sends what `console` would print through `logger`. Returns a function that undoes it. */
export function captureConsole(logger: BridgeTarget): () => void {
  if (!isLogger(logger)) throw invalidOption('captureConsole', 'its argument', logger, 'a logger');
  shared.transportScope ??= new AsyncLocalStorage<true>();
  const names = Object.keys(LEVELS) as Name[];
  const methods = names.map((name) => install(name, logger));
  return () => {
    for (const method of methods) undone.add(method);
    names.forEach(removeUndone);
  };
}
