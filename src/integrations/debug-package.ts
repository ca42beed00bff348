import { invalidOption, OptionReader } from '../util/options';
import { markEntry } from '../util/stack';
import { logPrinted } from './printed';
import { type BridgeTarget, isLevelName, isLogger } from './target';

/** The options of `captureDebug`. */
export interface CaptureDebugOptions {
  /** The level of the records. Default `'debug'`. */
  level?: string;
}

/** One namespace's function. It prints through its own `log`, if it has been given one. */
type Debugger = ((...args: unknown[]) => void) & { namespace: string; log?: unknown };

/** The parts of the `debug` package that are meant to be replaced. */
interface Hooks {
  log(this: Debugger, ...args: unknown[]): void;
  /** Adds the time, the namespace and colours. */
  formatArgs(this: Debugger, args: unknown[]): void;
  formatters: Record<string, unknown>;
}

function hooksInto(logger: BridgeTarget, level: string, original: Hooks): Hooks {
  // Objects have to arrive as objects, or `format.redact` could not look into them.
  const { o: _oneLine, O: _manyLines, ...formatters } = original.formatters;
  return {
    formatters,
    formatArgs(args) {
      if (this.log) original.formatArgs.call(this, args);
    },
    log: markEntry('debug', function (this: Debugger, template: unknown, ...values: unknown[]) {
      if (this.name === 'debug') markEntry('debug', this);
      // To `util.format`, `%o` means hidden properties too.
      const args = [String(template).replace(/%[%o]/g, (token) => token.toUpperCase()), ...values];
      logPrinted(logger, level, args, { namespace: this.namespace });
    }),
  };
}

/** Sends what the `debug` package would print through `logger`. Returns a function that undoes it. */
export function captureDebug(
  createDebug: (namespace: string) => unknown,
  logger: BridgeTarget,
  options: CaptureDebugOptions = {},
): () => void {
  const hooks = createDebug as unknown as Hooks;
  if (typeof hooks?.formatArgs !== 'function') {
    throw invalidOption('captureDebug', 'its first argument', createDebug, 'the export of the debug package');
  }
  if (!isLogger(logger)) throw invalidOption('captureDebug', 'its second argument', logger, 'a logger');
  const isLevel = (name: unknown): boolean => isLevelName(logger.levels, name);
  const level = new OptionReader('captureDebug', options).check('level', "one of the logger's levels", isLevel);
  const original: Hooks = { log: hooks.log, formatArgs: hooks.formatArgs, formatters: hooks.formatters };
  const installed = hooksInto(logger, level ?? 'debug', original);
  Object.assign(hooks, installed);
  return () => {
    if (hooks.log !== installed.log) return;
    Object.assign(original.formatters, installed.formatters);
    Object.assign(hooks, original);
  };
}
