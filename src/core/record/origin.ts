import { type Fields, type Info, SPLAT } from './info';

/** What a log call was given, before logger and formats merged it into the record. */
export interface Origin {
  /** The message as it was passed. */
  template: unknown;
  /** Every argument after the message. */
  values: unknown[];
  /** What the arguments' fields may have displaced: those of `defaultMeta`, the context, children and formats. */
  inherited?: Fields;
  /** The message that `splat` made of the template. */
  filled?: string;
  /** What `redact` and `escape` have done to the record and to `values`, and not yet to the members above. */
  mend?: (value: unknown) => unknown;
  /** The path to the arguments that `captureMeta` has put in the record. */
  capturedAt?: string[];
}

/**
 * Origins by the array in `info[SPLAT]`, which copies of a record share.
 * Nothing is noted until a format that needs them has been made.
 */
export const origins: { byArguments: WeakMap<object, Origin> | undefined } = { byArguments: undefined };

export function keepOrigins(): void {
  origins.byArguments ??= new WeakMap();
}

/** The origin as noted, or else as far as the record shows it. */
export function originOf(info: Info): Origin {
  const values = info[SPLAT];
  if (!Array.isArray(values)) return { template: info.message, values: [] };
  return origins.byArguments?.get(values) ?? { template: info.message, values };
}

/** Replaces a record's arguments, and keeps the way back to its origin, which copies of the record still share. */
export function replaceArguments(info: Info, values: unknown[], changes: Partial<Origin>): void {
  origins.byArguments?.set(values, Object.assign({}, originOf(info), changes));
  info[SPLAT] = values;
}
