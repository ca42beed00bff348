import { type Fields, type Info, SPLAT } from './info';

/** What a log call was given, before logger and formats merged it into the record. */
export interface Origin {
  /** The message as it was passed. */
  template: unknown;
  /** Every argument after the message. */
  values: unknown[];
  /** The fields from `defaultMeta`, the context and child loggers. */
  inherited?: Fields;
  /** The message that `splat` made of the template. */
  filled?: string;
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

/** Replaces a record's arguments, and keeps the way back to its origin. */
export function replaceArguments(info: Info, values: unknown[], origin: Origin): void {
  origins.byArguments?.set(values, origin);
  info[SPLAT] = values;
}
