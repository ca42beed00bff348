// How values that JSON has no form for are written. Every encoder, and `redact`, converts an object in two steps:
// `applyToJson`, and then `contentsOf`.

import type { Fields } from '../core/record/info';
import { assignFields, setField } from '../util/copy';
import { isError, readSafely, thrownMarker } from '../util/errors';
import { largeBufferJson } from './buffers';
import type { NameTest } from './credentials';
import { hasRevealingToJson, summarize, summarizeCause } from './summaries';

export const CIRCULAR = '[Circular]';

/** Whether an object is written as it is, so that both steps can be skipped. May throw, for a proxy. */
export function isPlainData(value: object): boolean {
  return value.constructor === Object && (value as Fields).toJSON === undefined;
}

/**
 * The first step for an object: the result of its `toJSON`, or a marker if that throws. It is the object itself if it
 * has no `toJSON`, or one that shows credentials. A replacer and the check for cycles come before the second step.
 */
export function applyToJson(value: object, key: string | number): unknown {
  try {
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON !== 'function' || hasRevealingToJson(value)) return value;
    return largeBufferJson(value) ?? toJSON.call(value, String(key));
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
  if ('cause' in error) fields.cause = summarizeCause(readSafely(error, 'cause'));
  if ('errors' in error) fields.errors = readSafely(error, 'errors');
  return fields;
}

/** The fields of a record. For an Error, they include non-enumerable ones such as `message` and `stack`. */
export function recordFields(info: Fields): Fields {
  return info.constructor !== Object && isError(info) ? Object(contentsOf(info)) : info;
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
 * The second step: the array or object whose members are written, or the text to write in its place. That is the
 * contents of an Error, Map, Set or RegExp, the summary of a value that can hold credentials, and otherwise the object
 * itself. `settings` can change which names count as credentials.
 */
export function contentsOf(given: object, settings?: { isCredential: NameTest }): object | string {
  try {
    if (Array.isArray(given) || isPlainData(given)) return given;
    const value = summarize(given, settings?.isCredential) as object | string;
    if (isError(value)) return errorFields(value);
    if (value !== given) return value;
    if (typeof (value as RegExp).exec === 'function' && value.constructor?.name === 'RegExp') return String(value);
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
