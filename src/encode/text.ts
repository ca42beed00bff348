// Values as `String` and the `%` tokens show them.

import type { Fields } from '../core/record/info';
import { isObject } from '../util/copy';
import { isError, readSafely, thrownMarker, toText } from '../util/errors';
import { interpolate } from '../util/platform';
import { censorUrls } from './credentials';
import { forInspection } from './inspected';
import { withinLimit } from './oversized';
import { summarize } from './summaries';
import { tokenJson } from './token-json';

/** How deep `util.inspect` looks into an object for each token. */
const DEPTHS: Record<string, number> = { '%s': 0, '%O': 2, '%o': 4 };

/** Whether `String(value)` is the object's own work. An Error's comes from its fields. */
export function hasOwnText(value: object): boolean {
  const method = readSafely(value, 'toString');
  return typeof method === 'function' && method !== Object.prototype.toString && !isError(value);
}

/**
 * `String(given)`, with the URLs censored if the value, or an item of it, is one that can hold credentials. An array or
 * Buffer is cut to the size limit first.
 */
export function textOf(given: unknown): string {
  if (typeof given === 'string') return given;
  const value = withinLimit(given);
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

/** A value as a token of `util.format` shows it, within the size limit. Never throws. */
export function tokenText(token: string, value: unknown): string {
  try {
    return formatValue(token, value);
  } catch (thrown) {
    // Such as a BigInt under `%j`. The rest of the record is still worth having.
    return `${token} ${thrownMarker(thrown)}`;
  }
}

function formatValue(token: string, value: unknown): string {
  if (token === '%j') return tokenJson(value);
  if (!isObject(value)) return interpolate(token, value);
  const isOwnText = token === '%s' && hasOwnText(value) && !Array.isArray(value);
  if (isOwnText && summarize(value) !== value) return textOf(value);
  // The tokens for numbers make text of an object too, and then read that.
  return interpolate(token, token in DEPTHS && !isOwnText ? forInspection(value, DEPTHS[token]) : withinLimit(value));
}
