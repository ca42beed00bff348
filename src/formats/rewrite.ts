// Helpers for formats that rewrite values. A logged value is both in the record's fields and in `info[SPLAT]`, so
// `redact` and `escape` have to change it in both.

import { type Fields, type Info, SPLAT } from '../core/record/info';
import { notedOrigin, replaceArguments } from '../core/record/origin';
import { setField } from '../util/copy';
import { isError } from '../util/errors';
import { hasHiddenFields, isHiddenField } from '../util/hidden-fields';

type Change = (value: unknown) => unknown;

/** Sets a field of a new plain object. Only `__proto__` needs more than an assignment. */
export function putField(fields: Fields, key: string, value: unknown): void {
  if (key === '__proto__') setField(fields, key, value);
  else fields[key] = value;
}

/** The keys of a record, with an Error's `message`, `stack` and the like. */
export function keysOfRecord(info: Info): string[] {
  if (info.constructor === Object || !isError(info)) return Object.keys(info);
  const keys = Object.getOwnPropertyNames(info);
  return hasHiddenFields(info) ? keys.filter((key) => !isHiddenField(info, key)) : keys;
}

/** Changes a record's arguments and its origin, so that no later format brings back what was there before. */
export function rewriteArguments(info: Info, change: Change): void {
  const present = info[SPLAT];
  if (!Array.isArray(present)) return;
  const origin = notedOrigin(present);
  if (origin === undefined) {
    info[SPLAT] = present.length === 1 ? [change(present[0])] : present.map((value) => change(value));
    return;
  }
  const values = origin.values.map((value) => change(value));
  const rewrite: Change = (value) => change(origin.rewrite ? origin.rewrite(value) : value);
  replaceArguments(info, values.slice(0, present.length), { values, rewrite });
}
