/** The level a record was logged at. Formats may change `info.level`; they leave this alone. */
export const LEVEL: unique symbol = Symbol.for('level');
/** The finished line, set by the last format. */
export const MESSAGE: unique symbol = Symbol.for('message');
/** The arguments that followed the message. */
export const SPLAT: unique symbol = Symbol.for('splat');

/** One record on its way from a log call to the transports. */
export interface Info {
  level: string;
  message: unknown;
  [key: string | symbol]: unknown;
}

/** Named values to put on a record. */
export type Fields = Record<string | symbol, unknown>;

/** Changes a record in place or returns another. A falsy result filters the record out. */
export interface Format {
  options?: object;
  transform(info: Info, options?: unknown): Info | boolean;
}

/** The level a record was logged at, whatever formats have done to `info.level`. */
export function levelOf(info: Info): string {
  return (info[LEVEL] as string | undefined) ?? info.level;
}
