import { logPrinted } from '../integrations/printed';
import { type BridgeTarget, isLogger } from '../integrations/target';
import { isError, thrownMarker, toText } from '../util/errors';
import { invalidOption, OptionReader } from '../util/options';
import { interpolate } from '../util/platform';
import { markEntry } from '../util/stack';
import { print, readDebugSetting, type TextStream } from './platform';
import { isSwitchedOn } from './switch';

/** Where debug output goes: a stream, several streams, or a logger. */
export type Destination = TextStream | TextStream[] | BridgeTarget;

/** The options of `debug(name, options)`. */
export interface DebugOptions {
  /** Default: on a terminal, unless `NO_COLOR` is set. */
  colors?: boolean;
  /** Default: what `debug.to` was last given, or else stdout. */
  stream?: Destination;
}

/** Prints its arguments under a namespace, or does nothing if that is off. */
export interface Debugger {
  (...values: unknown[]): void;
  readonly namespace: string;
  /** Lets a caller skip the work of preparing arguments. */
  readonly enabled: boolean;
}

const A_DESTINATION = 'a stream, an array of streams or a logger';

let defaultDestination: Destination | undefined;

function isDestination(value: unknown): boolean {
  return [value].flat().every((each) => typeof (each as Partial<TextStream> | undefined)?.write === 'function');
}

function textOf(values: unknown[]): string {
  const [first, ...others] = values;
  try {
    if (isError(first) && first.stack) return interpolate('%s', first.stack, ...others);
    return typeof first === 'string' ? interpolate(first, ...others) : interpolate('', ...values).slice(1);
  } catch (thrown) {
    return `${toText(first)} ${thrownMarker(thrown)}`;
  }
}

function createPrinter(namespace: string, colors?: boolean, stream?: Destination): (...values: unknown[]) => void {
  // Our own diagnostics come from inside transports, and so must not go into a logger.
  const isOwn = namespace.startsWith('millrace:');
  return markEntry('debug', (...values: unknown[]) => {
    const destination = stream ?? defaultDestination;
    if (!isLogger(destination)) for (const each of [destination].flat()) print(each, namespace, textOf(values), colors);
    else if (isOwn) print(undefined, namespace, textOf(values), colors);
    else logPrinted(destination, 'debug', values, { namespace });
  });
}

/** A function that prints under this name if the name is switched on now, and is empty otherwise. */
export function debug(namespace: string, options: DebugOptions = {}): Debugger {
  if (typeof namespace !== 'string') throw invalidOption('debug', 'name', namespace, 'a string');
  const read = new OptionReader('debug', options);
  const colors = read.boolean('colors');
  const stream = read.check('stream', A_DESTINATION, isDestination);
  const enabled = isSwitchedOn(readDebugSetting(), namespace);
  return Object.assign(enabled ? createPrinter(namespace, colors, stream) : () => {}, { namespace, enabled });
}

/** Sets where debuggers without a `stream` of their own write, those made earlier too. With no argument, stdout. */
debug.to = (destination?: Destination): void => {
  if (destination !== undefined && !isDestination(destination)) {
    throw invalidOption('debug.to', 'its argument', destination, A_DESTINATION);
  }
  defaultDestination = destination;
};
