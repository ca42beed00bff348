// JSON with sorted keys, written straight into a transport's buffer. One value is encoded at a time: see `encoder`.
import type { ByteBuffer } from '../util/bytes';
import { assignFields } from '../util/copy';
import { thrownMarker } from '../util/errors';
import { appendAscii, appendBoolean, appendNumber, appendString } from './scalars';
import { DEFAULT_SETTINGS, type JsonSettings, TOO_LARGE } from './settings';
import { NO_KEYS, type Shape } from './shapes';
import { applyToJson, CIRCULAR, contentsOf, isOmitted } from './values';

const COMMA = 0x2c;
const LONGEST_REMEMBERED_TEXT = 80;
const KEPT_SLOTS = 1024;
const hasOwn = Object.prototype.hasOwnProperty;

/** The field values of the objects being written. Each object has the slots from its `base` on, in key order. */
const slots: unknown[] = new Array(KEPT_SLOTS).fill(null);
/** The objects being written, by depth. */
const ancestors: unknown[] = new Array(DEFAULT_SETTINGS.maximumDepth).fill(null);
/** `isBusy` inside a getter or `toJSON` that the encoder called. Whatever is logged from there takes another way. */
export const encoder = { isBusy: false, settings: DEFAULT_SETTINGS, limit: 0 };

/** Puts the fields of `source` in the slots after those of `known`. Throws what a getter throws. */
function gather(source: object, known: Shape, base: number): Shape {
  let shape = known;
  for (const key in source) {
    if (!hasOwn.call(source, key)) continue;
    slots[base + shape.size] = source[key as keyof object];
    shape = shape.with(key);
  }
  return shape;
}

/** Writes gathered fields as an object, whose members are at `depth`. */
function appendGathered(out: ByteBuffer, shape: Shape, base: number, depth: number): void {
  const members = shape.members ?? shape.sort();
  const objectStart = out.end;
  for (let i = 0; i < members.length; i++) {
    const member = members[i];
    const value = slots[base + member.slot];
    // Level, message, time and a child's fields mostly are what they were in the last record of this shape.
    const isRepeat = typeof value === 'string' && value === member.text;
    const isKnown = isRepeat && member.fieldLength > 0;
    const length = isKnown ? member.fieldLength : member.keyLength;
    const start = out.end;
    if (start + length + 8 > out.size) out.reserve(length + 8);
    const { view } = out;
    const { words } = member;
    for (let at = 0; at < length; at += 8) view.setFloat64(start + at, words[at >> 3], true);
    out.end = start + length;
    if (isKnown) continue;

    if (length === 0) {
      out.appendByte(COMMA);
      appendString(out, member.key);
      out.appendByte(0x3a);
      if (shape.isKept) member.keyLength = member.capture(out, start);
    }
    if (typeof value === 'string' && value.length <= LONGEST_REMEMBERED_TEXT) {
      appendString(out, value);
      member.text = value;
      member.fieldLength = isRepeat ? member.capture(out, start) : 0;
    } else if (typeof value === 'number') appendNumber(out, value);
    else if (typeof value === 'boolean') appendBoolean(out, value);
    else if (value === undefined || !appendValue(out, value, member.key, base + shape.size, depth)) out.end = start;
  }
  // Every member is written with a comma before it. The first comma becomes the opening brace.
  if (out.end === objectStart) out.appendByte(COMMA);
  if (out.end === out.size) out.reserve(1);
  out.bytes[objectStart] = 0x7b;
  out.bytes[out.end++] = 0x7d;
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
  if (depth >= encoder.settings.maximumDepth && shape.size > 0) appendAscii(out, '"[Object]"');
  else appendGathered(out, shape, base, depth + 1);
}

/** An array, or with `indexed` a typed array, which JSON shows as an object with its indexes as keys. */
function appendItems(out: ByteBuffer, items: unknown[], indexed: boolean, base: number, depth: number): void {
  const length = items.length ?? 0;
  if (depth >= encoder.settings.maximumDepth && length > 0) {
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
  if (length === 0) out.appendByte(COMMA);
  out.bytes[start] = indexed ? 0x7b : 0x5b;
  out.appendByte(indexed ? 0x7d : 0x5d);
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
function appendValue(out: ByteBuffer, given: unknown, key: string | number, base: number, depth: number): boolean {
  const value = typeof given === 'object' && given !== null ? applyToJson(given, key) : given;
  if (out.end + (typeof value === 'string' ? value.length : 0) > encoder.limit) throw TOO_LARGE;
  if (typeof value === 'string') appendString(out, value);
  else if (typeof value === 'number') appendNumber(out, value);
  else if (typeof value === 'boolean') appendBoolean(out, value);
  else if (value === null) appendAscii(out, 'null');
  else if (typeof value === 'object') appendContainer(out, value, base, depth);
  else if (isOmitted(value)) return false;
  else appendAscii(out, encoder.settings.bigint === 'digits' ? `${value}` : `"${value}"`);
  return true;
}

function begin(out: ByteBuffer, settings: JsonSettings): void {
  encoder.isBusy = true;
  encoder.settings = settings;
  encoder.limit = out.end + settings.maximumBytes;
}

/** Takes back what was written from `start` on. */
function giveUp(out: ByteBuffer, start: number): false {
  encoder.isBusy = false;
  ancestors.fill(null);
  out.end = start;
  return false;
}

function finish(out: ByteBuffer, start: number): boolean {
  encoder.isBusy = false;
  if (slots.length > KEPT_SLOTS) slots.length = KEPT_SLOTS;
  return out.end <= encoder.limit || giveUp(out, start);
}

/** Appends a value, or returns false and leaves `out` as it was if the value is too large. Needs compact settings. */
export function appendJson(out: ByteBuffer, value: unknown, settings: JsonSettings): boolean {
  const start = out.end;
  begin(out, settings);
  try {
    if (!appendValue(out, value, '', 0, 0)) appendAscii(out, 'null');
  } catch {
    return giveUp(out, start);
  }
  return finish(out, start);
}

/** The parts of a record. Of a field that several sources have, the later counts. */
export interface Parts {
  sources: unknown[];
  count: number;
  level: string;
  message: string;
  timestamp: string | undefined;
}

/**
 * Appends the record that the parts would make, without making it. Returns false, and leaves `out` as it was,
 * if that takes more than merging them: for a field with a meaning of its own, a getter that throws, or too many bytes.
 */
export function appendParts(out: ByteBuffer, parts: Parts, settings: JsonSettings): boolean {
  const start = out.end;
  begin(out, settings);
  try {
    let shape = NO_KEYS;
    for (let i = 0; i < parts.count; i++) shape = gather(parts.sources[i] as object, shape, 0);
    if (shape.hasSpecialKey) return giveUp(out, start);
    slots[shape.size] = parts.level;
    slots[shape.size + 1] = parts.message;
    slots[shape.size + 2] = parts.timestamp;
    appendGathered(out, shape.completed ?? shape.complete(), 0, 1);
  } catch {
    return giveUp(out, start);
  }
  return finish(out, start);
}
