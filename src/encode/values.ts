// What stands in a record for values that JSON has no form for. Every encoder, and `redact`, goes by these rules.

import type { Fields } from '../core/record/info';
import { assignFields, setField } from '../util/copy';
import { isError, readSafely, thrownMarker } from '../util/errors';

export const CIRCULAR = '[Circular]';

/** What an object says of itself through `toJSON`: the object if it has none, a marker if it throws. */
export function applyToJson(value: object, key: string | number): unknown {
  try {
    const { toJSON } = value as { toJSON?: unknown };
    return typeof toJSON === 'function' ? toJSON.call(value, String(key)) : value;
  } catch (thrown) {
    return thrownMarker(thrown);
  }
}

/** An Error's name, message, stack, own fields, `cause` and `errors`. */
export function errorFields(error: Error): Fields {
  const fields: Fields = {
    name: readSafely(error, 'name'),
    message: readSafely(error, 'message'),
    stack: readSafely(error, 'stack'),
  };
  assignFields(fields, error);
  if ('cause' in error) fields.cause = readSafely(error, 'cause');
  if ('errors' in error) fields.errors = readSafely(error, 'errors');
  return fields;
}

/** An object if the keys make distinct field names, or else a list of pairs. */
function mapContents(map: Map<unknown, unknown>): object {
  const fields: Fields = {};
  for (const [key, value] of map) {
    const isName = (typeof key === 'string' || typeof key === 'number') && !Object.hasOwn(fields, key);
    if (!isName) return [...map];
    setField(fields, key, value);
  }
  return fields;
}

/**
 * The array or object whose members are written for `value`: its contents for an Error, Map or Set, and itself for
 * all else. A marker if it cannot be looked at.
 */
export function contentsOf(value: object): object | string {
  try {
    if (value.constructor === Object || Array.isArray(value)) return value;
    if (isError(value)) return errorFields(value);
    // By tag, not by class, so that those of another realm count.
    const tag = (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
    if (tag === 'Map') return mapContents(value as Map<unknown, unknown>);
    return tag === 'Set' ? [...(value as Set<unknown>)] : value;
  } catch (thrown) {
    return thrownMarker(thrown);
  }
}

/** Whether JSON leaves out a field with this value. */
export function isOmitted(value: unknown): boolean {
  return value === undefined || typeof value === 'function' || typeof value === 'symbol';
}
