// `util.inspect` would print the credentials in requests and the like. So before a value is inspected, those objects are
// replaced by their summaries (see summaries.ts).

import type { Fields } from '../core/record/info';
import { isObject, setField } from '../util/copy';
import { isError, readSafely } from '../util/errors';
import { summarize } from './summaries';
import { CIRCULAR, markerIfHuge } from './values';

const CUSTOM_INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** One pass over a value. It copies the objects on the way to a summary, and calls no getter. */
class SummaryWalk {
  hasSummarized = false;
  private readonly results = new Map<object, { depth: number; result: unknown }>();

  /** `depth` is how many more levels of objects will have their members shown. */
  value(given: unknown, depth: number): unknown {
    if (!isObject(given) || ArrayBuffer.isView(given)) return given;
    const known = this.results.get(given);
    if (known && known.depth >= depth) return known.result;
    const summary = summarize(given);
    if (summary !== given) {
      this.hasSummarized = true;
      return summary;
    }
    if (depth < 0) return given;
    // A copy that led back to the original would lead to its credentials.
    this.results.set(given, { depth, result: CIRCULAR });
    const result = this.members(given, depth - 1);
    this.results.set(given, { depth, result });
    return result;
  }

  private members(given: object, depth: number): unknown {
    try {
      // It decides for itself what is shown, and may need private fields that a copy lacks.
      if (CUSTOM_INSPECT in given) return given;
      if (given instanceof Map || given instanceof Set || Array.isArray(given)) return this.items(given, depth);
      let copy: Fields | undefined;
      for (const key of Reflect.ownKeys(given)) {
        const { value, enumerable } = Object.getOwnPropertyDescriptor(given, key)!;
        const shown = this.value(value, depth);
        if (Object.is(shown, value)) continue;
        copy ??= copyOf(given);
        setField(copy, key, shown, enumerable);
      }
      return copy ?? given;
    } catch {
      // A proxy that cannot be read here cannot be read by whoever shows it.
      return given;
    }
  }

  private items(given: Map<unknown, unknown> | Set<unknown> | unknown[], depth: number): unknown {
    let isChanged = false;
    const visit = (item: unknown): unknown => {
      const shown = this.value(item, depth);
      isChanged ||= !Object.is(shown, item);
      return shown;
    };
    const items = Array.isArray(given)
      ? given.map(visit)
      : given instanceof Set
        ? new Set([...given].map(visit))
        : new Map([...given].map(([key, item]) => [visit(key), visit(item)]));
    return isChanged ? items : given;
  }
}

/** A copy of the same class, whose fields can be replaced even if the original is frozen. */
function copyOf(given: object): Fields {
  const copy = Object.setPrototypeOf(isError(given) ? new Error() : {}, Object.getPrototypeOf(given));
  for (const key of Reflect.ownKeys(given)) {
    Object.defineProperty(copy, key, { ...Object.getOwnPropertyDescriptor(given, key), configurable: true });
  }
  // An engine may keep the stack outside the fields.
  if (isError(given)) setField(copy, 'stack', readSafely(given, 'stack'), false);
  return copy;
}

/** The value, or a copy in which summaries stand for what can hold credentials, down to `depth` levels below it. */
export function withSummaries(value: unknown, depth: number): unknown {
  if (!isObject(value)) return value;
  const walk = new SummaryWalk();
  const shown = walk.value(value, depth);
  return walk.hasSummarized ? shown : value;
}

/**
 * The object, or a copy with markers for its huge Buffers. For a replacer of `JSON.stringify`, which is shown a Buffer
 * only after `toJSON` has made an array of eight times its size.
 */
export function withBufferMarkers(holder: object): object {
  const shown = (value: unknown): unknown => markerIfHuge(value) ?? value;
  if (Array.isArray(holder)) return holder.some(markerIfHuge) ? holder.map(shown) : holder;
  // By the descriptor, so that no getter runs twice.
  const isHuge = (key: string): unknown => markerIfHuge(Object.getOwnPropertyDescriptor(holder, key)?.value);
  if (ArrayBuffer.isView(holder) || !Object.keys(holder).some(isHuge)) return holder;
  return Object.fromEntries(Object.entries(holder).map(([key, value]) => [key, shown(value)]));
}
