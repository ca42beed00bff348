// From the arguments of a call like `console.log` to a record.

import { type Fields, SPLAT } from '../core/record/info';
import { noteOrigin } from '../core/record/origin';
import { nearestLevel } from '../core/record/severity';
import { fillTokens } from '../core/record/tokens';
import { summarize } from '../encode/summaries';
import { assignFields, isObject } from '../util/copy';
import { isError, readSafely, thrownMarker, toText } from '../util/errors';
import { markEntry } from '../util/stack';
import type { BridgeTarget } from './target';

function givesFields(value: unknown): value is Fields {
  if (typeof value !== 'object' || value === null) return false;
  if (isError(value)) return true;
  // A record has no place for a second level, nor for a message that is not text.
  if ('level' in value || isObject(readSafely(value, 'message'))) return false;
  const prototype = Object.getPrototypeOf(value);
  // Compared by depth, since a test runner's objects have another `Object.prototype`.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Gives every argument that belongs in the message a token of its own, and sets a trailing object aside. */
function sortArguments(args: unknown[]): { template: string; values: unknown[]; trailing?: Fields } {
  const rest = [...args];
  const values: unknown[] = [];
  const parts: string[] = [];
  const takeValue = (token: string): string => {
    if (token === '%%' || rest.length === 0) return token;
    const value = rest.shift();
    if (token === '%c') return '';
    values.push(value);
    return token;
  };
  if (typeof rest[0] === 'string') parts.push((rest.shift() as string).replace(/%[sdifjoOc%]/g, takeValue));
  const trailing = givesFields(rest.at(-1)) ? (rest.pop() as Fields) : undefined;
  while (rest.length > 0) parts.push(takeValue(typeof rest[0] === 'string' ? '%s' : '%O'));
  return { template: parts.join(' '), values, trailing };
}

function recordOf(args: unknown[]): Fields & { message: string } {
  const { template, values, trailing } = sortArguments(args);
  const filled = fillTokens(template, values);
  const fields: Fields = {};
  const shown = summarize(trailing);
  assignFields(fields, shown);
  for (const key of isError(shown) ? ['name', 'message', 'stack', 'cause', 'errors'] : []) {
    const value = readSafely(shown as Error, key);
    if (value !== undefined) fields[key] = value;
  }
  // `format.splat` finds nothing left to do, and `format.redact` can still reach the values in the message.
  const spent = noteOrigin([], { template, values: trailing ? [...values, trailing] : values, filled });
  const message = [filled, toText(fields.message ?? '')].filter(Boolean).join(' ');
  return Object.assign(fields, { message, [SPLAT]: spent });
}

/**
 * Logs at the level nearest to `wanted`. The message is what the console would print, except that a trailing plain
 * object or Error gives fields, and adds only its own `message`.
 */
export const logPrinted = markEntry(
  'printed',
  (logger: BridgeTarget, wanted: string, args: unknown[], own?: Fields) => {
    const level = nearestLevel(logger.levels, wanted);
    if (!logger.isLevelEnabled(level)) return;
    let record: { message: string };
    try {
      record = recordOf(args);
    } catch (thrown) {
      record = { message: `${toText(args[0])} ${thrownMarker(thrown)}` };
    }
    logger.log({ ...record, ...own, level });
  },
);
