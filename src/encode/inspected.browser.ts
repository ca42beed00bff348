// A browser inspects an object as JSON.

import { isObject } from '../util/copy';
import { isError, toText } from '../util/errors';
import { withinLimit } from './oversized';
import { summarize } from './summaries';
import { nativeSettings, tokenJson } from './token-json';

const SETTINGS = /* @__PURE__ */ nativeSettings(summarize);

/** Something that is inspected as the value is, but within the size limit and with summaries in place of credentials. */
export function forInspection(value: unknown): unknown {
  const shown = summarize(value);
  if (!isObject(shown) || isError(shown)) return shown;
  return { toJSON: () => JSON.parse(tokenJson(shown, SETTINGS)), toString: () => toText(withinLimit(shown)) };
}
