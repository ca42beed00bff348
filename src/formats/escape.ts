import type { Fields } from '../core/record/info';
import { summarize } from '../encode/summaries';
import { hasOwnText } from '../encode/text';
import { applyToJson, errorFields } from '../encode/values';
import { escapeControls } from '../util/controls';
import { isEnumerable, isObject, setField } from '../util/copy';
import { isError, readSafely, toText } from '../util/errors';
import { addHiddenFields, hasHiddenFields } from '../util/hidden-fields';
import { defineFormat } from './format';
import { keysOfRecord, rewriteArguments } from './rewrite';

const MAX_DEPTH = 8;
const MAX_VALUES = 10_000;

/** The value, or a copy if it has text to escape, as deep as a template is likely to reach. */
function escaped(value: unknown, depth = 0, budget = { left: MAX_VALUES }): unknown {
  if (typeof value === 'string') return escapeControls(value);
  if (!isObject(value) || depth >= MAX_DEPTH || --budget.left < 0) return value;
  if (Array.isArray(value)) return value.map((item) => escaped(item, depth + 1, budget));
  const summary = summarize(value);
  if (summary !== value) {
    const shown = escaped(summary, depth, budget);
    if (shown === summary) return value;
    if (isObject(shown)) addHiddenFields(shown, value, (field) => escaped(field));
    return shown;
  }
  const text = hasOwnText(value) ? toText(value) : '';
  const shownText = escapeControls(text);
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

/** Neutralises line breaks and terminal codes in the message and fields. It goes before `simple` or `printf`. */
export const escapeText = /* @__PURE__ */ defineFormat((info) => {
  // `colorize` may have painted the level, which is never a user's text.
  for (const key of keysOfRecord(info)) if (key !== 'level') info[key] = escaped(info[key]);
  if (hasHiddenFields(info)) addHiddenFields(info, info, (value) => escaped(value));
  rewriteArguments(info, escaped);
  return info;
});
