// Values as `String` shows them.

import type { Fields } from '../core/record/info';
import { isError, readSafely, toText } from '../util/errors';
import { censorUrls } from './credentials';
import { cutToFit } from './oversized';
import { DEFAULT_SETTINGS, MAXIMUM_BYTES } from './settings';
import { summarize } from './summaries';

/** Whether `String(value)` is the object's own work. An Error's comes from its fields. */
export function hasOwnText(value: object): boolean {
  const method = readSafely(value, 'toString');
  return typeof method === 'function' && method !== Object.prototype.toString && !isError(value);
}

/** No more than the length of `String(value)`. It counts strings, Buffers and arrays, and stops once it is past `room`. */
function leastLength(value: unknown, room: number, ancestors: unknown[]): number {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return (value as string).length ?? 0;
  if (!Array.isArray(value) || ancestors.includes(value)) return 0;
  let { length } = value;
  ancestors.push(value);
  for (let i = 0; i < value.length && length <= room; i++) length += leastLength(value[i], room - length, ancestors);
  ancestors.pop();
  return length;
}

/** The value, or its start and a note if it is a string, Buffer or array whose text would be over the size limit. */
export function withinLimit(value: unknown): unknown {
  if (typeof value === 'string' && value.length <= MAXIMUM_BYTES) return value;
  try {
    return leastLength(value, MAXIMUM_BYTES, []) > MAXIMUM_BYTES ? cutToFit(value, DEFAULT_SETTINGS) : value;
  } catch {
    // What cannot be read here has no text either.
    return value;
  }
}

/**
 * `String(given)` within the size limit, with the URLs censored if the value, or an item of it, is one that can hold
 * credentials.
 */
export function textOf(given: unknown): string {
  const value = withinLimit(given);
  if (typeof value === 'string') return value;
  try {
    return Array.isArray(value) && value.some(hasSummary)
      ? value.map((item) => itemText(item ?? '')).join()
      : itemText(value);
  } catch {
    // A revoked proxy, or an item's getter.
    return toText(value);
  }
}

const hasSummary = (value: unknown): boolean => !Object.is(summarize(value), value);

function itemText(value: unknown): string {
  if (!hasSummary(value)) return toText(value);
  // The text of axios's headers lists them all. That of a URLSearchParams is a query without its question mark.
  const isHeaders = (value as Fields)[Symbol.toStringTag] === 'AxiosHeaders';
  return isHeaders ? JSON.stringify(summarize(value)) : censorUrls(`?${toText(value)}`).slice(1);
}
