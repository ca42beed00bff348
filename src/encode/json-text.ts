// JSON as text, with every option of `format.json`. json-bytes.ts gives the same output faster for the defaults.

import { isObject } from '../util/copy';
import { readSafely, thrownMarker } from '../util/errors';
import { plural } from '../util/plural';
import { type Dialect, type JsonSettings, TOO_LARGE } from './settings';
import { applyToJson, contentsOf } from './values';

/** Text is passed on in pieces of about this many characters, so that the memory it takes is not spent on its parts. */
const PIECE = 8192;

/** The message of the error for a cycle, if `circularValue` asks for that. */
export const CYCLE_MESSAGE = 'Converting circular structure to JSON';

const USUAL: Dialect = {
  read: (holder, key) => {
    const value = readSafely(holder, key);
    return isObject(value) ? applyToJson(value, key) : value;
  },
  contentsOf,
  nothing: 'null',
};

const leftOut = (count: number): string => `${plural(count, 'item')} not stringified`;

/** `JSON.stringify` has a fixed cost of several times this test. */
const quote = (text: string): string => (/["\\\0-\x1f\ud800-\udfff]/.test(text) ? JSON.stringify(text) : `"${text}"`);

export function byteLength(text: string): number {
  return /[^\0-\x7f]/.test(text) ? new TextEncoder().encode(text).length : text.length;
}

/** Where the pieces of the text go. */
interface Output {
  appendText(text: string): void;
}

class TextWriter {
  private readonly ancestors: object[] = [];
  private readonly dialect: Dialect;
  /** The text that has not been passed on yet, and the bytes of that which has. */
  private pending = '';
  private spent = 0;

  constructor(
    private readonly settings: JsonSettings,
    private readonly out: Output,
  ) {
    this.dialect = settings.dialect ?? USUAL;
  }

  write(value: unknown): void {
    if (!this.member({ '': value }, '', '', '')) this.put(this.dialect.nothing);
    this.flush();
  }

  private checkRoom(count: number): void {
    if (this.spent + this.pending.length + count > this.settings.maximumBytes) throw TOO_LARGE;
  }

  private put(text: string): void {
    this.checkRoom(text.length);
    this.pending += text;
    if (this.pending.length > PIECE) this.flush();
  }

  private flush(): void {
    const { pending } = this;
    this.pending = '';
    this.spent += byteLength(pending);
    this.checkRoom(0);
    this.out.appendText(pending);
  }

  /** Writes `before` and the value. Returns false, having written nothing, for a value that JSON leaves out. */
  private member(holder: object, key: string, before: string, margin: string): boolean {
    const { replacer, bigint, circularValue } = this.settings;
    let value = this.dialect.read(holder, key);
    if (typeof replacer === 'function') value = replacer.call(holder, key, value);
    if (isObject(value)) {
      const raw = this.dialect.rawText?.(value);
      if (raw !== undefined) {
        this.put(before + raw);
        return true;
      }
      if (!this.ancestors.includes(value)) {
        this.put(before);
        this.container(value, margin);
        return true;
      }
      if (typeof circularValue === 'function') throw new TypeError(CYCLE_MESSAGE);
      value = circularValue;
    }
    if (typeof value === 'string') {
      this.string(before, value);
      return true;
    }
    let text: string | undefined;
    if (typeof value === 'bigint') text = { string: `"${value}"`, digits: `${value}`, omit: undefined }[bigint];
    else if (typeof value === 'boolean' || Number.isInteger(value)) text = `${value}`;
    else if (typeof value !== 'function') text = JSON.stringify(value);
    if (text !== undefined) this.put(before + text);
    return text !== undefined;
  }

  /** A long string is quoted piece by piece, since its escapes can make it six times as long. */
  private string(before: string, text: string): void {
    if (text.length <= PIECE) {
      this.put(before + quote(text));
      return;
    }
    this.checkRoom(text.length);
    this.put(`${before}"`);
    for (let from = 0, to = 0; from < text.length; from = to) {
      to = from + PIECE;
      if (text.codePointAt(to - 1)! > 0xffff) to--;
      this.put(quote(text.slice(from, to)).slice(1, -1));
    }
    this.put('"');
  }

  private container(value: object, margin: string): void {
    const { indent, maximumDepth, maximumBreadth } = this.settings;
    const contents = this.dialect.contentsOf(value, this.settings);
    const keys = typeof contents === 'string' ? contents : this.keysOf(contents);
    if (typeof keys === 'string') {
      this.string('', keys);
      return;
    }
    const isArray = Array.isArray(contents);
    const count = (keys ?? (contents as unknown[])).length ?? 0;
    if (count > 0 && this.ancestors.length >= maximumDepth) {
      this.put(isArray ? '"[Array]"' : '"[Object]"');
      return;
    }

    const inner = margin + indent;
    const lineStart = indent && `\n${inner}`;
    const colon = indent ? ': ' : ':';
    const comma = `,${lineStart}`;
    const shown = Math.min(count, maximumBreadth);
    if (isArray) this.checkRoom(shown * (comma.length + 1));
    let before = lineStart;
    this.put(isArray ? '[' : '{');
    this.ancestors.push(value);
    for (let i = 0; i < shown; i++) {
      const key = keys ? keys[i] : `${i}`;
      const start = isArray ? before : before + quote(key) + colon;
      const isWritten = this.member(contents as object, key, start, inner);
      if (isArray && !isWritten) this.put(`${before}null`);
      if (isArray || isWritten) before = comma;
    }
    this.ancestors.pop();
    // For an array it is one short of the true number, as winston has it.
    const hidden = count - shown - Number(isArray);
    if (hidden > 0) this.put(`${before}${isArray ? '"... ' : `"..."${colon}"`}${leftOut(hidden)}"`);
    if (indent && (before === comma || hidden > 0)) this.put(`\n${margin}`);
    this.put(isArray ? ']' : '}');
  }

  /** The keys in order, undefined if they are the indexes, or a marker if they cannot be read. */
  private keysOf(contents: object): string[] | string | undefined {
    const { replacer, deterministic } = this.settings;
    try {
      if (Array.isArray(contents)) return undefined;
      if (Array.isArray(replacer)) return [...new Set(replacer.map(String))];
      if (ArrayBuffer.isView(contents)) return undefined;
      const keys = Object.keys(contents);
      return deterministic ? keys.sort(deterministic === true ? undefined : deterministic) : keys;
    } catch (thrown) {
      return thrownMarker(thrown);
    }
  }
}

/** Appends JSON to `out`. Throws a RangeError past the size limit, and may leave a part of the text there. */
export function writeJsonText(value: unknown, settings: JsonSettings, out: Output): void {
  new TextWriter(settings, out).write(value);
}

/** Throws a RangeError past the size limit. */
export function toJsonText(value: unknown, settings: JsonSettings): string {
  let json = '';
  writeJsonText(value, settings, { appendText: (text) => (json += text) });
  return json;
}
