// Brings a record that is over `maximumBytes` under it. Large fields are cut, to leave room for the small ones.

import { isObject } from '../util/copy';
import { readSafely } from '../util/errors';
import { plural } from '../util/plural';
import { toJson } from './json';
import { byteLength } from './json-text';
import { DEFAULT_SETTINGS, type JsonSettings, MAXIMUM_BYTES } from './settings';
import { applyToJson, contentsOf } from './values';

/** How much is kept of a text or a list that does not fit. */
const KEPT_BYTES = 4096;
/** Room for the note on what was cut. */
const NOTE_BYTES = 48;
/** Finding that a value is too large costs as much as writing a whole record. After this many, less is tried. */
const MOST_MISFITS = 8;
/** About the most that a value takes when only such a note is left of it. */
const MARKER_BYTES = 34;
/** A value up to this size, such as an id, is kept whole if there is room for it. */
const SMALL_BYTES = 128;
const MOST_FIELDS = 10_000;
/** Kept however many fields come before them. */
const MAIN_FIELDS = ['level', 'message', 'timestamp'];
const DEEPEST = 8;

interface Field {
  key: string;
  value: unknown;
  size: number;
  /** Its place among the small fields, or among the large ones. */
  place: number;
  /** The bytes that are set aside for its value. Undefined if there is no room for the field. */
  reserved?: number;
}

/** The main fields go first, and the items of an array that was spread into the record last. */
const rankOf = (key: string): number => (MAIN_FIELDS.includes(key) ? 0 : /^\d+$/.test(key) ? 2 : 1);

/** Sets room aside, and returns what is left. Small and large fields take turns, so that neither kind crowds out the other. */
function reserve(fields: Field[], room: number): number {
  let left = room;
  for (const field of fields.toSorted((a, b) => rankOf(a.key) - rankOf(b.key) || a.place - b.place)) {
    const { key, size } = field;
    const isMain = rankOf(key) === 0;
    const free = left - byteLength(JSON.stringify(key)) - 2;
    const isWhole = size <= Math.min(free, isMain ? Math.min(KEPT_BYTES, room / 2) : SMALL_BYTES);
    const reserved = isWhole ? size : Math.min(size, MARKER_BYTES);
    if (reserved > free && !isMain) continue;
    field.reserved = reserved;
    left = free - reserved;
  }
  return left;
}

class Cutter {
  private misfits = 0;

  constructor(private readonly settings: JsonSettings) {}

  /** Something of at most about `room` bytes to stand for a value that is larger. */
  cut(given: unknown, room: number, depth: number): unknown {
    if (ArrayBuffer.isView(given)) return `[${given.constructor.name}: ${given.byteLength} bytes]`;
    const shown = isObject(given) ? applyToJson(given, '') : given;
    const value = isObject(shown) ? contentsOf(shown, this.settings) : shown;
    const kept = Math.max(0, Math.min(room - NOTE_BYTES, KEPT_BYTES));
    if (typeof value === 'string') return this.cutText(value, kept);
    if (!isObject(value)) return value;
    if (Array.isArray(value)) return this.cutList(value, kept, depth);
    return depth < DEEPEST && room > NOTE_BYTES ? this.cutFields(value, room - NOTE_BYTES, depth) : '[Object]';
  }

  /** The bytes of a value's JSON at `depth`, or Infinity if they are more than `room`. */
  private measure(given: unknown, room: number, depth = 0): number {
    let value = given;
    // Each of its lines is indented by its depth.
    for (let i = 0; i < depth && this.settings.indent; i++) value = [value];
    const maximumBytes = this.misfits < MOST_MISFITS ? room : Math.min(room, KEPT_BYTES);
    try {
      return byteLength(toJson(value, { ...this.settings, maximumBytes }));
    } catch {
      if (maximumBytes > KEPT_BYTES) this.misfits++;
      return Infinity;
    }
  }

  private cutText(text: string, room: number): string {
    let length = Math.min(text.length, Math.floor(room));
    while (length > 0 && this.measure(text.slice(0, length), room) === Infinity) length >>= 1;
    // Not between the two halves of a character.
    if (text.codePointAt(length - 1)! > 0xffff) length--;
    return length === text.length
      ? text
      : `${text.slice(0, length)}... [${plural(text.length - length, 'more character')}]`;
  }

  private cutList(items: unknown[], room: number, depth: number): unknown[] {
    const kept: unknown[] = [];
    for (let left = room; kept.length < items.length && left > 0; ) {
      const item = readSafely(items, kept.length);
      const size = this.measure(item, left, depth + 1);
      if (size < Infinity) kept.push(item);
      else if (kept.length === 0 || left > 2 * NOTE_BYTES) kept.push(this.cut(item, left, depth + 1));
      left -= size + 1;
    }
    return kept.length < items.length ? [...kept, `... [${plural(items.length - kept.length, 'more item')}]`] : kept;
  }

  /** From the smallest field up, each may add an equal share of the room that is left, or more if the rest are cut. */
  private cutFields(source: object, room: number, depth: number): object {
    const keys = Object.keys(source);
    const first = new Set(keys.toSorted((a, b) => rankOf(a) - rankOf(b)).slice(0, MOST_FIELDS));
    let smallCount = 0;
    let largeCount = 0;
    const measured = keys
      .filter((key) => first.has(key))
      .map((key): Field => {
        const value = readSafely(source, key);
        const size = this.measure(value, room, depth + 1);
        return { key, value, size, place: size > SMALL_BYTES ? largeCount++ : smallCount++ };
      });
    let left = Math.max(0, reserve(measured, room));
    const fields = measured.filter(({ reserved }) => reserved !== undefined);
    fields
      .toSorted((a, b) => (a.size < b.size ? -1 : +(a.size > b.size)))
      .forEach((field, i) => {
        const reserved = field.reserved!;
        const others = fields.length - i - 1;
        const share = reserved + left / (others + 1);
        if (field.size > Math.max(share, reserved + left - others * KEPT_BYTES)) {
          field.value = this.cut(field.value, share, depth + 1);
          field.size = Math.min(share, this.measure(field.value, share, depth + 1));
        }
        left -= field.size - reserved;
      });
    const leftOut = keys.length - fields.length;
    const entries = fields.map(({ key, value }) => [key, value]);
    if (leftOut > 0) entries.push(['...', `[${plural(leftOut, 'more field')}]`]);
    return Object.fromEntries(entries);
  }
}

export function cutToFit(value: unknown, settings: JsonSettings): unknown {
  return new Cutter(settings).cut(value, settings.maximumBytes, 0);
}

/** No more than the length of `String(value)`. It counts strings, Buffers and arrays, and stops once it is past `room`. */
function leastLength(value: unknown, room: number, ancestors: unknown[]): number {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return (value as string).length ?? 0;
  if (!Array.isArray(value) || ancestors.includes(value)) return 0;
  let { length } = value;
  ancestors.push(value);
  for (let i = 0; i < value.length && length <= room; i++) length += leastLength(value[i], room - length, ancestors);
  ancestors.pop();
  return length;
}

/** The value, or its start and a note if it is a Buffer or array whose text would be over the size limit. */
export function withinLimit(value: unknown): unknown {
  try {
    return leastLength(value, MAXIMUM_BYTES, []) > MAXIMUM_BYTES ? cutToFit(value, DEFAULT_SETTINGS) : value;
  } catch {
    // What cannot be read here has no text either.
    return value;
  }
}
