// Values as `String` shows them.

import type { Fields } from '../core/record/info';
import { isError, readSafely, toText } from '../util/errors';
import { censorUrls } from './credentials';
import { summarize } from './summaries';

/** Whether `String(value)` is the object's own work. An Error's comes from its fields. */
export function hasOwnText(value: object): boolean {
  const method = readSafely(value, 'toString');
  return typeof method === 'function' && method !== Object.prototype.toString && !isError(value);
}

/** `String(value)`, with the URLs censored if the value, or an item of it, is one that can hold credentials. */
export function textOf(value: unknown): string {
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
