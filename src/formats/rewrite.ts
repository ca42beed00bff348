// What `redact` and `escape` share: a value stands both among a record's fields and among its arguments.

import { type Info, SPLAT } from '../core/record/info';
import { originOf, replaceArguments } from '../core/record/origin';
import { isError, readSafely } from '../util/errors';

/** Whether `String(value)` is the object's own work. An Error's comes from its fields. */
export function hasOwnText(value: object): boolean {
  const method = readSafely(value, 'toString');
  return typeof method === 'function' && method !== Object.prototype.toString && !isError(value);
}

/** The fields to rewrite. `colorize` may have painted the level, which is never a user's text. */
export function keysToRewrite(info: Info): string[] {
  return (isError(info) ? Object.getOwnPropertyNames(info) : Object.keys(info)).filter((key) => key !== 'level');
}

/** Changes a record's arguments and its origin, so that no later format brings back what was there before. */
export function rewriteArguments(info: Info, change: (value: unknown) => unknown): void {
  const present = info[SPLAT];
  if (!Array.isArray(present)) return;
  const origin = originOf(info);
  const values = origin.values.map((value) => change(value));
  const mend = (value: unknown): unknown => change(origin.rewrite ? origin.rewrite(value) : value);
  replaceArguments(info, values.slice(0, present.length), { values, rewrite: mend });
}
