import { escapeControls } from '../encode/controls';
import { errorFields } from '../encode/values';
import { isEnumerable, setField } from '../record/copy';
import { isError, readSafely } from '../record/errors';
import { type Fields, SPLAT } from '../record/info';
import { originOf, replaceArguments } from '../record/origin';
import { defineFormat } from './format';

const DEEPEST = 8;
const MOST_VALUES = 10_000;

/** A copy with its text escaped, as deep as a template is likely to reach. */
function escaped(value: unknown, depth: number, budget: { left: number }): unknown {
  if (typeof value === 'string') return escapeControls(value);
  if (typeof value !== 'object' || value === null || depth >= DEEPEST || --budget.left < 0) return value;
  if (Array.isArray(value)) return value.map((item) => escaped(item, depth + 1, budget));
  if (!isError(value) && value.constructor !== Object) return value;
  const fields = isError(value) ? errorFields(value) : (value as Fields);
  const copy: Fields = Object.create(Object.getPrototypeOf(value));
  for (const key of Object.keys(fields)) {
    const isVisible = isEnumerable(value, key);
    setField(copy, key, escaped(readSafely(fields, key), depth + 1, budget), isVisible);
  }
  return copy;
}

/** Neutralises line breaks and terminal codes in the message and fields. It goes before `simple` or `printf`. */
export const escapeText = defineFormat((info) => {
  const budget = { left: MOST_VALUES };
  for (const key of isError(info) ? Object.getOwnPropertyNames(info) : Object.keys(info)) {
    // `colorize` may have painted the level, which is never a user's text.
    if (key !== 'level') info[key] = escaped(info[key], 0, budget);
  }
  if (Array.isArray(info[SPLAT])) replaceArguments(info, escaped(info[SPLAT], 0, budget) as unknown[], originOf(info));
  return info;
});
