// `splat`, `redact` and `captureMeta` work in any order, so each may need to know what a log call was given before the
// logger and the other formats merged it into the record. That is noted on the array in `info[SPLAT]`, which every copy
// of a record shares.

import { Existing } from '../../util/existing';
import { type Fields, type Info, SPLAT } from './info';

/** What a log call was given. */
export interface Origin {
  /** The message as it was passed. */
  template: unknown;
  /** Every argument after the message. */
  values: unknown[];
  /** What the arguments' fields may have replaced: those of `defaultMeta`, the context, children and formats. */
  inherited?: Fields;
  /** The message that was made by filling in the template. */
  filled?: string;
  /** What `redact` and `escape` have done to the record and to `values`, and not yet to the members above. */
  rewrite?: (value: unknown) => unknown;
  /** The path to the arguments that `captureMeta` has put in the record. */
  capturedAt?: string[];
}

/** Only `captureMeta` needs the logger to note origins, so the logger notes none until one has been made. */
export const origins: { areWanted: boolean } = { areWanted: false };

/** A private field is as invisible to transports and `util.inspect` as an entry in a WeakMap, and much cheaper. */
class NotedArguments extends Existing {
  readonly #origin: Origin;

  constructor(values: unknown[], origin: Origin) {
    super(values);
    this.#origin = origin;
  }

  static originOf(values: object): Origin | undefined {
    return #origin in values ? values.#origin : undefined;
  }
}

/** Notes the origin on a new array for `info[SPLAT]`, and returns the array. An array can take only one. */
export function noteOrigin(values: unknown[], origin: Origin): unknown[] {
  new NotedArguments(values, origin);
  return values;
}

/** The origin that was noted on an array, if any. */
export const notedOrigin: (values: unknown[]) => Origin | undefined = NotedArguments.originOf;

/** The origin as noted, or else as far as the record shows it. */
export function originOf(info: Info): Origin {
  const values = info[SPLAT];
  if (!Array.isArray(values)) return { template: info.message, values: [] };
  return notedOrigin(values) ?? { template: info.message, values };
}

/** Gives the record a copy of `values` as its arguments, with a changed origin. Other copies of the record keep theirs. */
export function replaceArguments(info: Info, values: unknown[], changes: Partial<Origin>): void {
  info[SPLAT] = noteOrigin([...values], Object.assign({}, originOf(info), changes));
}
