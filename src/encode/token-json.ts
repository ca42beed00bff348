// The JSON of the `%j` token: what `JSON.stringify` gives, but within the size limit, and with summaries in the place of
// values that can hold credentials.

import type { Fields } from '../core/record/info';
import { isObject } from '../util/copy';
import { readSafely } from '../util/errors';
import { largeBufferJson } from './buffers';
import { toJson } from './json';
import { CYCLE_MESSAGE } from './json-text';
import { cutToFit } from './oversized';
import { DEFAULT_SETTINGS, type JsonSettings, TOO_LARGE } from './settings';
import { summarize } from './summaries';
import { CIRCULAR, contentsOf } from './values';

const BOXES = [Number, String, Boolean, BigInt];

/** Unlike in a record, a getter or `toJSON` may throw, and a BigInt does. */
function read(holder: object, key: string): unknown {
  let value = (holder as Fields)[key];
  if (Object(value) !== value && typeof value !== 'bigint') return value;
  if (summarize(value) !== value) return value;
  const { toJSON } = value as Fields;
  if (typeof toJSON === 'function') value = largeBufferJson(value as object) ?? toJSON.call(value, key);
  if (isObject(value) && BOXES.some((box) => value instanceof box)) value = value.valueOf();
  if (typeof value === 'bigint') throw new TypeError('Do not know how to serialize a BigInt');
  return value;
}

function rawText(value: { rawJSON?: string }): string | undefined {
  return (JSON as { isRawJSON?(value: object): boolean }).isRawJSON?.(value) ? value.rawJSON : undefined;
}

/** The settings that follow `JSON.stringify`. A function, so that a bundle that has no use for them can leave them out. */
const nativeSettings = (): JsonSettings => ({
  ...DEFAULT_SETTINGS,
  dialect: {
    read,
    rawText,
    contentsOf: (value) => (summarize(value) === value ? value : contentsOf(value)),
    nothing: 'undefined',
  },
  compact: false,
  deterministic: false,
  circularValue: TypeError,
  maximumDepth: Infinity,
});

const TOKEN_SETTINGS = /* @__PURE__ */ nativeSettings();

/** Throws what `util.format` throws for `%j`. A value that is too large is cut as a record's field would be. */
export function tokenJson(value: unknown): string {
  try {
    return toJson(value, TOKEN_SETTINGS);
  } catch (thrown) {
    if (isObject(thrown) && readSafely(thrown, 'message') === CYCLE_MESSAGE) return CIRCULAR;
    if (thrown !== TOO_LARGE) throw thrown;
    const unsorted = { ...DEFAULT_SETTINGS, deterministic: false };
    return toJson(cutToFit(value, unsorted), unsorted);
  }
}
