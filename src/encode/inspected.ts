// `util.inspect` would print the credentials in requests and the like. So before a value is inspected, those objects are
// replaced by their summaries (see summaries.ts). It also prints an object again wherever that is shared, which can
// make gigabytes of a small graph. So past a limit, such repeats are replaced by markers.

import type { Fields } from '../core/record/info';
import { isObject, setField } from '../util/copy';
import { isError, readSafely } from '../util/errors';
import { summarize } from './summaries';
import { CIRCULAR } from './values';

/** What an object became when it was walked `depth` levels deep, and the size of its text. */
interface Result {
  depth: number;
  shown: unknown;
  size: number;
}

const CUSTOM_INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** What `util.inspect` shows of a collection and of a string. */
const SHOWN_ITEMS = 100;
const SHOWN_CHARACTERS = 10_000;
/** A longer array, which may be sparse, is cut down to the items that are shown. */
const LONGEST_ARRAY = 1_000_000;
/** About how many characters a value takes with its key and indentation, apart from a string's own. */
const VALUE_SIZE = 64;
/** Once the text is this long, a repeated object is shown only if it is small. */
const LARGEST_SIZE = 1 << 21;
const SMALL_SIZE = 1024;
/** `util.inspect` follows every path through shared objects that have cycles. Beyond this size it gets a copy with none. */
const LARGEST_WITH_CYCLES = 1 << 16;

/** One pass over a value. It copies the objects on the way to a summary or a marker, and calls no getter. */
class InspectionWalk {
  /** Whether the result has to be shown in the place of the original. */
  isNeeded = false;
  private hasCycle = false;
  /** About how many characters the values so far will take. */
  private size = 0;
  private readonly results = new Map<object, Result>();

  /** `depth` is how many more levels of objects will have their members shown. */
  value(given: unknown, depth: number): unknown {
    this.size += VALUE_SIZE + (typeof given === 'string' ? Math.min(given.length, SHOWN_CHARACTERS) : 0);
    if (!isObject(given) || ArrayBuffer.isView(given)) return given;
    const known = this.results.get(given);
    if (known && known.depth >= depth) return this.repeat(known);
    const summary = summarize(given);
    if (summary !== given) {
      this.isNeeded = true;
      return summary;
    }
    if (depth < 0) return given;
    // A copy that led back to the original would lead to its credentials.
    this.results.set(given, { depth, shown: CIRCULAR, size: 0 });
    const start = this.size;
    const shown = this.members(given, depth - 1);
    this.results.set(given, { depth, shown, size: this.size - start });
    return shown;
  }

  private repeat({ shown, size }: Result): unknown {
    if (shown === CIRCULAR) this.hasCycle = true;
    else if (size > SMALL_SIZE && this.size + size > LARGEST_SIZE) {
      this.isNeeded = true;
      return Array.isArray(shown) ? '[Array]' : '[Object]';
    } else this.isNeeded ||= this.hasCycle && this.size > LARGEST_WITH_CYCLES;
    this.size += size;
    return shown;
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
    if (Array.isArray(given) && given.length > LONGEST_ARRAY) {
      this.isNeeded = true;
      // A sparse array of the same length, with the first items and the last. `util.inspect` lays out its columns by
      // one more item than it shows.
      const first = this.items(given.slice(0, SHOWN_ITEMS + 1), depth) as unknown[];
      return Object.assign(first, { [given.length - 1]: this.value(given.at(-1), depth) });
    }
    // By position, where a Map's keys and values count in turn. A large collection is copied only if it has to be.
    const changes = new Map<number, unknown>();
    let at = 0;
    const visit = (item: unknown): void => {
      const { size } = this;
      const shown = this.value(item, depth);
      if (!Object.is(shown, item)) changes.set(at, shown);
      // Later items are not shown, and so take no room.
      if (++at > 2 * SHOWN_ITEMS) this.size = size;
    };
    given.forEach((item: unknown, key: unknown) => {
      if (given instanceof Map) visit(key);
      visit(item);
    });
    if (changes.size === 0) return given;
    at = 0;
    const change = (item: unknown): unknown => changes.get(at++) ?? item;
    if (Array.isArray(given)) return given.map(change);
    if (given instanceof Set) return new Set([...given].map(change));
    return new Map([...given].map(([key, item]) => [change(key), change(item)]));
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

/** The value, or a copy of it that is safe to inspect down to `depth` levels below it. */
export function forInspection(value: unknown, depth: number): unknown {
  if (!isObject(value)) return value;
  const walk = new InspectionWalk();
  const shown = walk.value(value, depth);
  return walk.isNeeded ? shown : value;
}
