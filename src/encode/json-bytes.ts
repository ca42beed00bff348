// JSON with sorted keys, written straight into a transport's buffer. One value is encoded at a time: see `isEncoding`.
import type { ByteBuffer } from '../record/bytes';
import { assignFields } from '../record/copy';
import { thrownMarker } from '../record/errors';
import { appendAscii, appendNumber, appendString } from './scalars';
import { DEFAULT_SETTINGS, type JsonSettings, TOO_LARGE } from './settings';
import { type Member, NO_KEYS, type Shape } from './shapes';
import { Snippet } from './snippet';
import { applyToJson, CIRCULAR, contentsOf, isOmitted } from './values';

const COMMA = 0x2c;
const LONGEST_REMEMBERED_TEXT = 80;
const KEPT_SLOTS = 1024;
const hasOwn = Object.prototype.hasOwnProperty;

/** The field values of the objects being written. Each object has the slots from its `base` on, in key order. */
const slots: unknown[] = new Array(KEPT_SLOTS).fill(null);
/** The objects being written, by depth. */
const ancestors: unknown[] = new Array(DEFAULT_SETTINGS.maximumDepth).fill(null);
const current = { busy: false, settings: DEFAULT_SETTINGS, limit: 0 };

/** True inside a getter or `toJSON` that the encoder called. Whatever is logged from there takes another way. */
export function isEncoding(): boolean {
  return current.busy;
}

/** Puts the fields of `source` in the slots after those of `known`. Throws what a getter throws. */
export function gather(source: object, known: Shape, base: number): Shape {
  let shape = known;
  for (const key in source) {
    if (!hasOwn.call(source, key)) continue;
    slots[base + shape.size] = source[key as keyof object];
    shape = shape.with(key);
  }
  return shape;
}

/** Puts one more field after those of `known`, in the outermost object. */
export function gatherOne(key: string, value: unknown, known: Shape): Shape {
  slots[known.size] = value;
  return known.with(key);
}

function appendHead(out: ByteBuffer, member: Member, isKept: boolean): void {
  const start = out.end;
  out.appendByte(COMMA);
  appendString(out, member.key);
  out.appendByte(0x3a);
  if (!isKept) return;
  member.head = new Snippet();
  member.head.capture(out, start);
}

/** Every member is written with a comma before it. This turns the first comma into the opening bracket. */
function enclose(out: ByteBuffer, start: number, open: number, close: number): void {
  if (out.end === start) out.appendByte(open);
  else out.bytes[start] = open;
  out.appendByte(close);
}

/** Writes gathered fields as an object, whose members are at `depth`. */
export function appendGathered(out: ByteBuffer, shape: Shape, base: number, depth: number): void {
  const { members } = shape;
  const objectStart = out.end;
  for (let i = 0; i < members.length; i++) {
    const member = members[i];
    const value = slots[base + member.slot];
    // Level, message, time and a child's fields mostly are what they were in the last record of this shape.
    const isRepeat = typeof value === 'string' && value === member.text;
    if (isRepeat && member.field !== undefined && member.field.length > 0) {
      member.field.appendTo(out);
      continue;
    }
    const start = out.end;
    if (member.head !== undefined) member.head.appendTo(out);
    else appendHead(out, member, shape.isKept);
    if (typeof value === 'string' && value.length <= LONGEST_REMEMBERED_TEXT) {
      appendString(out, value);
      member.noteText(value, isRepeat)?.capture(out, start);
    } else if (typeof value === 'number') appendNumber(out, value);
    else if (!appendValue(out, value, member.key, base + shape.size, depth)) out.end = start;
  }
  enclose(out, objectStart, 0x7b, 0x7d);
}

function appendObject(out: ByteBuffer, value: object, base: number, depth: number): void {
  let shape: Shape;
  try {
    shape = gather(value, NO_KEYS, base);
  } catch {
    const readable = {};
    assignFields(readable, value);
    shape = gather(readable, NO_KEYS, base);
  }
  if (depth >= current.settings.maximumDepth && shape.size > 0) appendAscii(out, '"[Object]"');
  else appendGathered(out, shape, base, depth + 1);
}

/** An array, or with `indexed` a typed array, which JSON shows as an object with its indexes as keys. */
function appendItems(out: ByteBuffer, items: unknown[], indexed: boolean, base: number, depth: number): void {
  const length = items.length ?? 0;
  if (depth >= current.settings.maximumDepth && length > 0) {
    appendAscii(out, indexed ? '"[Object]"' : '"[Array]"');
    return;
  }
  const start = out.end;
  for (let i = 0; i < length; i++) {
    out.appendByte(COMMA);
    if (indexed) appendAscii(out, `"${i}":`);
    let item: unknown;
    try {
      item = items[i];
    } catch (thrown) {
      item = thrownMarker(thrown);
    }
    if (!appendValue(out, item, i, base, depth + 1)) appendAscii(out, 'null');
  }
  enclose(out, start, indexed ? 0x7b : 0x5b, indexed ? 0x7d : 0x5d);
}

function appendContainer(out: ByteBuffer, value: object, base: number, depth: number): void {
  for (let i = 0; i < depth; i++) {
    if (ancestors[i] === value) {
      appendString(out, CIRCULAR);
      return;
    }
  }
  ancestors[depth] = value;
  const contents = contentsOf(value);
  if (typeof contents === 'string') appendString(out, contents);
  else if (Array.isArray(contents)) appendItems(out, contents, false, base, depth);
  else if (ArrayBuffer.isView(contents)) appendItems(out, contents as unknown as unknown[], true, base, depth);
  else appendObject(out, contents, base, depth);
  ancestors[depth] = null;
}

/** Returns false, having written nothing, for a value that JSON leaves out. */
export function appendValue(
  out: ByteBuffer,
  given: unknown,
  key: string | number,
  base: number,
  depth: number,
): boolean {
  const value = typeof given === 'object' && given !== null ? applyToJson(given, key) : given;
  if (out.end + (typeof value === 'string' ? value.length : 0) > current.limit) throw TOO_LARGE;
  if (typeof value === 'string') appendString(out, value);
  else if (typeof value === 'number') appendNumber(out, value);
  else if (typeof value === 'boolean') appendAscii(out, value ? 'true' : 'false');
  else if (value === null) appendAscii(out, 'null');
  else if (typeof value === 'object') appendContainer(out, value, base, depth);
  else if (isOmitted(value)) return false;
  else appendAscii(out, current.settings.bigint === 'digits' ? `${value}` : `"${value}"`);
  return true;
}

/** Claims the encoder for one value that starts at the end of `out`. `endEncoding` must follow, whatever happens. */
export function beginEncoding(out: ByteBuffer, settings: JsonSettings): void {
  current.busy = true;
  current.settings = settings;
  current.limit = Math.min(out.end + settings.maximumBytes, 0x3fffffff) | 0;
}

/** Returns whether the value kept within the size limit. */
export function endEncoding(out: ByteBuffer): boolean {
  current.busy = false;
  if (slots.length > KEPT_SLOTS) slots.length = KEPT_SLOTS;
  return out.end <= current.limit;
}

/** Forgets the objects of an encoding that was broken off. */
export function abandonEncoding(): void {
  ancestors.fill(null);
}

/** Appends a value, or returns false and leaves `out` as it was if the value is too large. Needs compact settings. */
export function appendJson(out: ByteBuffer, value: unknown, settings: JsonSettings): boolean {
  const start = out.end;
  let isWhole = true;
  beginEncoding(out, settings);
  try {
    if (!appendValue(out, value, '', 0, 0)) appendAscii(out, 'null');
  } catch {
    abandonEncoding();
    isWhole = false;
  }
  if (endEncoding(out) && isWhole) return true;
  out.end = start;
  return false;
}
