// The log call only gives a record its identity. It is taken apart into a row when its batch is sent.
import { randomBytes } from 'node:crypto';
import { type Info, MESSAGE } from '../../../core/record/info';
import { stringify } from '../../../encode/stringify';
import { Entry } from '../../../query/parse/entry';
import { parseExactJson } from '../../../query/parse/exact-json';
import { numberOf, textOf } from '../../../query/parse/fields';
import type { LogRecord } from '../../../query/types';
import { ByteBuffer } from '../../../util/bytes';
import { clock } from '../../../util/clock';
import { putVarint } from '../varint';

const DAY = 86_400_000;
/** An object's text repeats all that is inside it, so deep nesting makes a row huge. Past this, no more is listed. */
const MOST_NESTED_TEXT = 16 * 1024 * 1024;
/** Deeper than `json()` writes by default. The time to list the fields grows with the cube of their depth. */
const DEEPEST = 128;
const STAMPED = /^(-?\d+) (\w+) (\d+) (.*)$/s;

const writer = randomBytes(8).toString('hex');
let sequence = 0;

/**
 * A record as it is queued and spooled: `<time of the call> <writer> <sequence> <JSON>`. The JSON is the record's line
 * if its format made JSON, and otherwise what `json()` would make of its fields.
 */
export function stamp(info: Info): Buffer {
  const line = info[MESSAGE];
  const json = typeof line === 'string' && /^\{\s*"/.test(line) ? line : stringify(info);
  return Buffer.from(`${Math.floor(clock.now())} ${writer} ${sequence++} ${json}`);
}

/** The record, and its JSON on one line. What only looked like a JSON object becomes a message. */
function parse(json: string): [LogRecord, string] {
  try {
    if (json[0] === '{') return [parseExactJson(json), json.replace(/[\r\n]/g, '')];
  } catch {
    // Falls through.
  }
  return [{ message: json }, JSON.stringify({ message: json })];
}

interface Field {
  path: string;
  value: unknown;
  text: string;
}

/** All that a `where` path can reach. Outer fields come first, and of two with one path the first counts. */
function fieldsOf(record: LogRecord): Field[] {
  const fields: Field[] = [];
  const objects: Array<[prefix: string, object: object, depth: number]> = [['', record, 1]];
  let nestedText = 0;
  for (const [prefix, object, depth] of objects) {
    for (const [key, value] of Object.entries(object)) {
      const hasDot = key.includes('.');
      if (hasDot && object !== record) continue;
      const field = { path: prefix + key, value, text: textOf(value) ?? '' };
      fields.push(field);
      if (object !== record) nestedText += field.path.length + field.text.length;
      if (nestedText > MOST_NESTED_TEXT) return fields;
      if (!hasDot && depth < DEEPEST && typeOf(value) === 'object') objects.push([`${field.path}.`, value, depth + 1]);
    }
  }
  return fields;
}

/** The three paths that also stand for other loggers' names. */
function aliasesOf(entry: Entry): Field[] {
  return ['level', 'message', 'timestamp'].flatMap((path) => {
    const value = Object.hasOwn(entry.record, path) ? undefined : entry.field(path);
    return value === undefined ? [] : { path, value, text: textOf(value) ?? '' };
  });
}

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : typeof value;
}

/** Empty where SQL's `lower` is enough. Its `lowerUTF8` differs from JavaScript's, and from version to version. */
const lowerOf = (text: string): string => (/[^\0-\x7f]/.test(text) ? text.toLowerCase() : '');

/** ClickHouse's RowBinary: exact for doubles, which its text formats are not. */
class RowWriter extends ByteBuffer {
  count(value: number): void {
    this.reserve(8);
    this.end = putVarint(this.bytes, this.end, value);
  }

  string(text: string): void {
    this.count(Buffer.byteLength(text));
    this.appendText(text);
  }

  strings(texts: string[]): void {
    this.count(texts.length);
    for (const text of texts) this.string(text);
  }

  /** A Date column holds days since the epoch. */
  date(time: number): void {
    this.reserve(2);
    this.end = this.bytes.writeUInt16LE(Math.max(0, Math.min(Math.floor(time / DAY), 0xffff)), this.end);
  }

  int64(value: number): void {
    this.reserve(8);
    this.end = this.bytes.writeBigInt64LE(BigInt(value), this.end);
  }

  doubles(values: number[]): void {
    this.count(values.length);
    this.reserve(8 * values.length);
    for (const value of values) this.end = this.bytes.writeDoubleLE(value, this.end);
  }
}

/** The body of an INSERT, from what `stamp` gave. */
export function toRows(stamped: Buffer[]): Buffer {
  const out = new RowWriter();
  for (const bytes of stamped) {
    const [, loggedAt, writer, sequence, json] = STAMPED.exec(bytes.toString())!;
    const [record, line] = parse(json);
    const entry = new Entry(record);
    const { time } = entry;
    const message = textOf(entry.message) ?? '';
    const fields = [...aliasesOf(entry), ...fieldsOf(record)];
    out.date(Number(loggedAt));
    out.int64(time ?? Number(loggedAt));
    out.appendByte(time === undefined ? 0 : 1);
    out.string(writer);
    out.int64(Number(sequence));
    out.string(entry.level ?? '');
    out.string(message);
    out.string(lowerOf(message));
    out.string(line);
    out.strings(fields.map(({ path }) => path));
    out.strings(fields.map(({ value }) => typeOf(value)));
    out.strings(fields.map(({ text }) => text));
    out.strings(fields.map(({ text }) => lowerOf(text)));
    out.doubles(fields.map(({ value }) => numberOf(value)));
  }
  return out.bytes.subarray(0, out.end);
}
