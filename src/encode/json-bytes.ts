// JSON, written into the scratch buffer as UTF-8 without making a string.
import type { ByteBuffer } from '../util/bytes';
import { assignFields } from '../util/copy';
import { thrownMarker } from '../util/errors';
import { appendDate } from './dates';
import { writeJsonText } from './json-text';
import { scalarWriter } from './scalars';
import { scratch } from './scratch';
import { DEFAULT_SETTINGS, type JsonSettings, TOO_LARGE } from './settings';
import { type Member, NO_KEYS, NO_KEYS_UNSORTED, type Shape, TOO_WIDE } from './shapes';
import { applyToJson, CIRCULAR, contentsOf, isOmitted, isPlainData } from './values';

const COMMA = 0x2c;
const KEPT_SLOTS = 1024;
const hasOwn = Object.prototype.hasOwnProperty;

/** What a logger adds to a call's fields. */
interface Inherited {
  defaultMeta?: unknown;
  _bindings: readonly object[];
}

/** Whether an object is an array or plain data that is written as it is. */
function isOrdinary(value: object): boolean {
  try {
    return (
      (value as { toJSON?: unknown }).toJSON === undefined && (value.constructor === Object || Array.isArray(value))
    );
  } catch {
    return false;
  }
}

function isPlainBuffer(value: object): boolean {
  return ArrayBuffer.isView(value) && (value as Buffer).toJSON === Buffer.prototype.toJSON;
}

/** A closure for speed, as `scalarWriter` is. */
function encoderInto(out: ByteBuffer) {
  const { appendAscii, appendBoolean, appendNumber, appendString } = scalarWriter(out);
  /** The field values of the objects being written. Each object has the slots from its `base` on, in key order. */
  const slots: unknown[] = new Array(KEPT_SLOTS).fill(null);
  /** The objects being written, by depth. */
  const ancestors: unknown[] = new Array(DEFAULT_SETTINGS.maximumDepth).fill(null);
  /** One value is encoded at a time. `isBusy` shows inside a getter or `toJSON` that the encoder has called. */
  const encoder = { isBusy: false, settings: DEFAULT_SETTINGS, limit: 0 };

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

  /** Encodes a key, and keeps its bytes if the member will be used again. */
  function appendNewKey(member: Member, isKept: boolean): void {
    const start = out.end;
    out.appendByte(COMMA);
    appendString(member.key);
    out.appendByte(0x3a);
    if (isKept) member.keyLength = member.capture(out, start);
  }

  /** Writes gathered fields as an object, whose members are at `depth`, and empties their slots. */
  function appendGathered(shape: Shape, base: number, depth: number): void {
    const members = shape.members ?? shape.sort();
    const objectStart = out.end;
    const top = base + shape.size;
    // The count wraps, so that V8 can keep it as a small integer.
    shape.uses = (shape.uses + 1) & 0x3fffffff;
    for (let i = 0; i < members.length; i++) {
      const member = members[i];
      const value = slots[base + member.slot];
      const start = out.end;
      // Level, message, time and a child's fields mostly are what they were in the last record of this shape.
      const length = typeof value === 'string' && value === member.text ? member.fieldLength : member.keyLength;
      if (length > 0) member.appendTo(out, length);
      else appendNewKey(member, shape.isKept);
      // The remembered bytes included the value.
      if (length > member.keyLength) continue;
      if (typeof value === 'string') {
        if (start + value.length > encoder.limit) throw TOO_LARGE;
        appendString(value);
        if (--member.missesLeft === 0) member.remember(value, out, start, shape.uses);
      } else if (typeof value === 'number') appendNumber(value);
      else if (typeof value === 'boolean') appendBoolean(value);
      else if (value === undefined || !appendValue(value, member.key, top, depth)) out.end = start;
    }
    for (let i = base; i < top; i++) slots[i] = null;
    // Every member is written with a comma before it. The first comma becomes the opening brace.
    if (out.end === objectStart) out.appendByte(COMMA);
    out.appendByte(0x7d);
    out.bytes[objectStart] = 0x7b;
  }

  function appendObject(value: object, base: number, depth: number): void {
    const root = encoder.settings.deterministic ? NO_KEYS : NO_KEYS_UNSORTED;
    let shape: Shape;
    try {
      shape = gather(value, root, base);
    } catch (thrown) {
      if (thrown === TOO_WIDE) throw thrown;
      const readable = {};
      assignFields(readable, value);
      shape = gather(readable, root, base);
    }
    if (depth < encoder.settings.maximumDepth || shape.size === 0) appendGathered(shape, base, depth + 1);
    else {
      slots.fill(null, base, base + shape.size);
      appendAscii('"[Object]"');
    }
  }

  /** An array, or with `indexed` a typed array, which JSON shows as an object with its indexes as keys. */
  function appendItems(items: unknown[], indexed: boolean, base: number, depth: number): void {
    const length = items.length ?? 0;
    if (depth >= encoder.settings.maximumDepth && length > 0) {
      appendAscii(indexed ? '"[Object]"' : '"[Array]"');
      return;
    }
    const start = out.end;
    if (start + 2 * length > encoder.limit) throw TOO_LARGE;
    for (let i = 0; i < length; i++) {
      out.appendByte(COMMA);
      if (indexed) appendAscii(`"${i}":`);
      let item: unknown;
      try {
        item = items[i];
      } catch (thrown) {
        item = thrownMarker(thrown);
      }
      if (!appendValue(item, i, base, depth + 1)) appendAscii('null');
    }
    if (length === 0) out.appendByte(COMMA);
    out.bytes[start] = indexed ? 0x7b : 0x5b;
    out.appendByte(indexed ? 0x7d : 0x5d);
  }

  /** `contents` is what `value` has to show. */
  function appendContainer(value: object, contents: object, base: number, depth: number): void {
    for (let i = 0; i < depth; i++) {
      if (ancestors[i] === value) {
        appendString(CIRCULAR);
        return;
      }
    }
    ancestors[depth] = value;
    if (Array.isArray(contents)) appendItems(contents, false, base, depth);
    else if (ArrayBuffer.isView(contents)) appendItems(contents as unknown as unknown[], true, base, depth);
    else appendObject(contents, base, depth);
    ancestors[depth] = null;
  }

  /** Returns false, having written nothing, for a value that JSON leaves out. */
  function appendValue(given: unknown, key: string | number, base: number, depth: number): boolean {
    let value = given;
    if (out.end > encoder.limit) throw TOO_LARGE;
    if (typeof given === 'object' && given !== null) {
      if (isOrdinary(given)) {
        appendContainer(given, given, base, depth);
        return true;
      }
      if (appendDate(out, given)) return true;
      if (isPlainBuffer(given) && depth + 1 < encoder.settings.maximumDepth) {
        // What its `toJSON` gives, without the array of eight times its size.
        const { deterministic } = encoder.settings;
        appendAscii(deterministic ? '{"data":' : '{"type":"Buffer","data":');
        appendItems(given as unknown as unknown[], false, base, depth + 1);
        appendAscii(deterministic ? ',"type":"Buffer"}' : '}');
        return true;
      }
      value = applyToJson(given, key);
      if (typeof value === 'object' && value !== null) {
        const contents = contentsOf(value, encoder.settings);
        if (typeof contents === 'string') appendString(contents);
        else appendContainer(value, contents, base, depth);
        return true;
      }
    }
    if (typeof value === 'string') {
      if (out.end + value.length > encoder.limit) throw TOO_LARGE;
      appendString(value);
    } else if (typeof value === 'number') appendNumber(value);
    else if (typeof value === 'boolean') appendBoolean(value);
    else if (value === null) appendAscii('null');
    else if (isOmitted(value)) return false;
    else appendAscii(encoder.settings.bigint === 'digits' ? `${value}` : `"${value}"`);
    return true;
  }

  /** Forgets the values of a record that was given up. */
  function forgetValues(): void {
    slots.length = KEPT_SLOTS;
    slots.fill(null);
    ancestors.fill(null);
  }

  /** The text encoder serves while this one is busy, and for objects with too many keys for a shape. */
  function appendAsText(value: unknown, settings: JsonSettings): boolean {
    const start = out.end;
    try {
      writeJsonText(value, settings, out);
      return true;
    } catch {
      out.end = start;
      return false;
    }
  }

  /** Appends a value, or returns false and leaves `out` as it was if the value is too large. Needs compact settings. */
  function appendJson(value: unknown, settings: JsonSettings): boolean {
    if (encoder.isBusy) return appendAsText(value, settings);
    const start = out.end;
    try {
      encoder.isBusy = true;
      encoder.settings = settings;
      encoder.limit = start + settings.maximumBytes;
      if (!appendValue(value, '', 0, 0)) appendAscii('null');
      if (out.end > encoder.limit) throw TOO_LARGE;
      if (slots.length > KEPT_SLOTS) slots.length = KEPT_SLOTS;
      return true;
    } catch (thrown) {
      out.end = start;
      forgetValues();
      return thrown === TOO_WIDE && appendAsText(value, settings);
    } finally {
      encoder.isBusy = false;
    }
  }

  /**
   * Appends the record that the parts would make, without making it. Of a field that several have, the later counts.
   * `isWholeRecord` is for `log({ message, ...fields })`: `meta` is that object, and may have `level` and `message`.
   * Returns false or throws, and may leave a part of a line, if that takes more than merging them: for a field with a
   * meaning of its own, a getter that throws, or too many keys or bytes.
   */
  function appendParts(
    settings: JsonSettings,
    { defaultMeta: defaults, _bindings: bindings }: Inherited,
    context: object | undefined,
    meta: unknown,
    isWholeRecord: boolean,
    label: object | undefined,
    level: string,
    message: string,
    timestamp: string | undefined,
  ): boolean {
    if (encoder.isBusy || (meta !== undefined && !isPlainData(meta as object))) return false;
    // A `message` among the fields is added to the call's, even an inherited one, which `gather` does not see.
    if (meta !== undefined && !isWholeRecord && (meta as { message?: unknown }).message !== undefined) return false;
    if (defaults && !isPlainData(defaults)) return false;
    encoder.isBusy = true;
    encoder.settings = settings;
    encoder.limit = out.end + settings.maximumBytes;
    try {
      let shape = NO_KEYS;
      if (defaults) shape = gather(defaults, shape, 0);
      if (context !== undefined) shape = gather(context, shape, 0);
      for (let i = 0; i < bindings.length; i++) shape = gather(bindings[i], shape, 0);
      if (meta !== undefined) shape = gather(meta as object, shape, 0);
      if (label !== undefined) shape = gather(label, shape, 0);
      if (shape.hasSpecialKey || (shape.hasLevelOrMessage && !isWholeRecord)) {
        for (let i = 0; i < shape.size; i++) slots[i] = null;
        return false;
      }
      const { size } = shape;
      slots[size] = level;
      slots[size + 1] = message;
      slots[size + 2] = timestamp;
      appendGathered(shape.completed ?? shape.complete(), 0, 1);
      if (slots.length > KEPT_SLOTS) slots.length = KEPT_SLOTS;
      return out.end <= encoder.limit;
    } catch (thrown) {
      forgetValues();
      throw thrown;
    } finally {
      encoder.isBusy = false;
    }
  }

  return { appendJson, appendParts };
}

export const { appendJson, appendParts } = encoderInto(scratch);
