import type { Fields } from '../core/record/info';
import { cutToFit, withinLimit } from '../encode/oversized';
import { DEFAULT_SETTINGS, MAXIMUM_BYTES } from '../encode/settings';
import { summarize } from '../encode/summaries';
import { hasOwnText } from '../encode/text';
import { applyToJson, errorFields } from '../encode/values';
import { escapeControls, hasControls } from '../util/controls';
import { isEnumerable, isObject, setField } from '../util/copy';
import { isError, readSafely, thrownMarker, toText } from '../util/errors';
import { addHiddenFields, hasHiddenFields } from '../util/hidden-fields';
import { defineFormat } from './format';
import { keysOfRecord, rewriteArguments } from './rewrite';

const MAX_DEPTH = 8;
const MAX_VALUES = 10_000;
const PIECE = 8192;

/** What is left for one field: how many objects may be searched, and how many characters its escaped copies may take. */
interface Budget {
  values: number;
  characters: number;
}

/** An escape takes up to six characters, so a long text is measured piece by piece, and cut if it does not fit. */
function escapedText(text: string, budget: Budget): string {
  if (!hasControls(text)) return text;
  const room = budget.characters;
  for (let at = 0; text.length > PIECE && at < text.length; at += PIECE) {
    budget.characters -= escapeControls(text.slice(at, at + PIECE)).length;
    if (budget.characters < 0)
      return escapeControls(cutToFit(text, { ...DEFAULT_SETTINGS, maximumBytes: Math.max(room, 256) }) as string);
  }
  return escapeControls(text);
}

/** The value, or a copy if it has text to escape, as deep as a template is likely to reach. */
function escaped(
  given: unknown,
  depth = 0,
  budget: Budget = { values: MAX_VALUES, characters: MAXIMUM_BYTES },
): unknown {
  if (typeof given === 'string') return escapedText(given, budget);
  if (!isObject(given) || depth >= MAX_DEPTH || --budget.values < 0) return given;
  try {
    return escapedObject(withinLimit(given), depth, budget);
  } catch (thrown) {
    // Such as a revoked proxy.
    return escapeControls(thrownMarker(thrown));
  }
}

function escapedObject(value: unknown, depth: number, budget: Budget): unknown {
  if (!isObject(value)) return value;
  if (Array.isArray(value)) return escapedItems(value, depth + 1, budget);
  const summary = summarize(value);
  if (summary !== value) {
    const shown = escaped(summary, depth, budget);
    if (shown === summary) return value;
    if (isObject(shown)) addHiddenFields(shown, value, (field) => escaped(field));
    return shown;
  }
  const text = hasOwnText(value) ? toText(value) : '';
  const shownText = escapedText(text, budget);
  let isChanged = shownText !== text;
  if (ArrayBuffer.isView(value)) return isChanged ? shownText : value;
  const fields = isError(value) ? errorFields(value) : value;
  const keys = Object.keys(fields);
  const shownFields = keys.map((key) => {
    const field = readSafely(fields, key);
    const shown = escaped(field, depth + 1, budget);
    isChanged ||= !Object.is(shown, field);
    return shown;
  });
  if (!isChanged) return value;
  const copy: Fields = Object.create(Object.getPrototypeOf(value));
  for (const [i, key] of keys.entries()) setField(copy, key, shownFields[i], isEnumerable(value, key));
  // The copy lacks private fields, so its text and JSON come from the original.
  if (text) setField(copy, 'toString', () => shownText, false);
  if (typeof value.toJSON === 'function') setField(copy, 'toJSON', () => escaped(applyToJson(value, '')), false);
  return copy;
}

function escapedItems(items: unknown[], depth: number, budget: Budget): unknown[] {
  let copy: unknown[] | undefined;
  items.forEach((item, i) => {
    const shown = escaped(item, depth, budget);
    if (Object.is(shown, item)) return;
    copy ??= items.slice();
    copy[i] = shown;
  });
  return copy ?? items;
}

/** Neutralises line breaks and terminal codes in the message and fields. It goes before `simple` or `printf`. */
export const escapeText = /* @__PURE__ */ defineFormat((info) => {
  // `colorize` may have painted the level, which is never a user's text.
  for (const key of keysOfRecord(info)) if (key !== 'level') info[key] = escaped(info[key]);
  if (hasHiddenFields(info)) addHiddenFields(info, info, (value) => escaped(value));
  rewriteArguments(info, escaped);
  return info;
});
