// Which fields of a record come from an argument of the call.

import type { Fields, Info } from '../core/record/info';
import { contentsOf } from '../encode/values';
import { isObject, spreadable } from '../util/copy';
import { readSafely } from '../util/errors';

/** The fields of an argument, including an Error's non-enumerable ones such as `message` and `stack`. */
export const fieldsOf = (extra: unknown): Fields => Object(spreadable(isObject(extra) ? contentsOf(extra) : extra));

/** Whether the record's field is the one of `fields`, rather than one that a format has put in its place. */
export function isMergedFrom(fields: Fields, info: Info, key: string): boolean {
  // A getter or a lazy value may give something new each time, and `redact` and `escape` copy objects.
  if (Object.getOwnPropertyDescriptor(fields, key)?.get) return true;
  const value = readSafely(fields, key);
  return (
    Object.is(value, info[key]) || (isObject(value) && (isObject(info[key]) || Symbol.for('millrace.lazy') in value))
  );
}
