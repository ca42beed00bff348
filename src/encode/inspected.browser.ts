// A browser inspects an object as JSON.

import { isObject } from '../util/copy';
import { isError } from '../util/errors';
import { DEFAULT_SETTINGS } from './settings';
import { stringify } from './stringify';
import { summarize } from './summaries';

/** Something that is inspected as the value would be written in a record, but with its keys in their own order. */
export function forInspection(value: unknown): unknown {
  const shown = summarize(value);
  if (!isObject(shown) || isError(shown)) return shown;
  return { toJSON: () => JSON.parse(stringify(shown, { ...DEFAULT_SETTINGS, deterministic: false })) };
}
