// A browser inspects an object by `JSON.stringify`, which has no depth limit, and whose replacer can put summaries in.

import type { Fields } from '../core/record/info';
import { isObject } from '../util/copy';
import { isError, toText } from '../util/errors';
import { summarize } from './summaries';

function replacer(this: Fields, key: string, value: unknown): unknown {
  const given = this[key];
  const summary = summarize(given);
  return summary === given ? summarize(value) : summary;
}

/** Something that is inspected as the value is, but with summaries for what can hold credentials. */
export function withSummaries(value: unknown): unknown {
  const shown = summarize(value);
  if (!isObject(shown) || isError(shown)) return shown;
  return { toJSON: () => JSON.parse(JSON.stringify(shown, replacer)), toString: () => toText(shown) };
}

/** A browser's typed arrays have no `toJSON`, so a replacer sees them in time. */
export function withBufferMarkers(holder: object): object {
  return holder;
}
