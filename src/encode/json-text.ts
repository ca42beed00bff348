// JSON as a string, with every option of `format.json`. json-bytes.ts gives the same output faster for the defaults.

import { isObject } from '../util/copy';
import { readSafely, thrownMarker } from '../util/errors';
import { plural } from '../util/plural';
import { type JsonSettings, TOO_LARGE } from './settings';
import { applyToJson, contentsOf } from './values';

const leftOut = (count: number): string => `${plural(count, 'item')} not stringified`;

/** `JSON.stringify` has a fixed cost of several times this test. */
const quote = (text: string): string => (/["\\\0-\x1f\ud800-\udfff]/.test(text) ? JSON.stringify(text) : `"${text}"`);

export function byteLength(text: string): number {
  return /[^\0-\x7f]/.test(text) ? new TextEncoder().encode(text).length : text.length;
}

class TextWriter {
  private readonly ancestors: object[] = [];
  /** Never more than the bytes so far, so that a huge record is given up early. */
  private spent = 0;

  constructor(private readonly settings: JsonSettings) {}

  member(holder: object, key: string, margin: string): string | undefined {
    const { replacer, bigint } = this.settings;
    let value = readSafely(holder, key);
    // Each byte becomes a number and a comma. That is known before `toJSON` makes an array of them.
    if (ArrayBuffer.isView(value)) this.checkRoom(2 * ((value as Uint8Array).length ?? 0));
    if (isObject(value)) value = applyToJson(value, key);
    if (typeof replacer === 'function') value = replacer.call(holder, key, value);
    if (isObject(value)) return this.container(value, margin);
    if (typeof value === 'bigint') return { string: `"${value}"`, digits: `${value}`, omit: undefined }[bigint];
    if (typeof value === 'boolean' || Number.isInteger(value)) return `${value}`;
    if (typeof value !== 'string') return typeof value === 'function' ? undefined : JSON.stringify(value);
    this.spend(value.length);
    return quote(value);
  }

  private checkRoom(count: number): void {
    if (this.spent + count > this.settings.maximumBytes) throw TOO_LARGE;
  }

  private spend(count: number): void {
    this.checkRoom(count);
    this.spent += count;
  }

  private container(value: object, margin: string): string | undefined {
    const { circularValue, indent, maximumDepth } = this.settings;
    if (this.ancestors.includes(value)) {
      if (typeof circularValue === 'function') throw new TypeError('Converting circular structure to JSON');
      return JSON.stringify(circularValue);
    }
    const contents = contentsOf(value, this.settings);
    const keys = typeof contents === 'string' ? contents : this.keysOf(contents);
    if (typeof keys === 'string') return JSON.stringify(keys);
    const [open, close] = keys ? '{}' : '[]';
    if ((keys ?? (contents as unknown[])).length === 0) return open + close;
    if (this.ancestors.length >= maximumDepth) return keys ? '"[Object]"' : '"[Array]"';

    const inner = margin + indent;
    this.ancestors.push(value);
    const parts = keys ? this.fields(contents as object, keys, inner) : this.items(contents as unknown[], inner);
    this.ancestors.pop();
    if (!indent || parts.length === 0) return open + parts.join(',') + close;
    return `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${margin}${close}`;
  }

  /** The keys in order, undefined for an array, or a marker if they cannot be read. */
  private keysOf(contents: object): string[] | string | undefined {
    const { replacer, deterministic } = this.settings;
    try {
      if (Array.isArray(contents)) return undefined;
      if (Array.isArray(replacer)) return [...new Set(replacer.map(String))];
      const keys = Object.keys(contents);
      if (!deterministic || ArrayBuffer.isView(contents)) return keys;
      return keys.sort(deterministic === true ? undefined : deterministic);
    } catch (thrown) {
      return thrownMarker(thrown);
    }
  }

  private items(items: unknown[], margin: string): string[] {
    const shown = Math.min(items.length, this.settings.maximumBreadth);
    const parts: string[] = [];
    for (let i = 0; i < shown; i++) {
      this.spend(2);
      parts.push(this.member(items, String(i), margin) ?? 'null');
    }
    // One short of the true number, as winston has it.
    const hidden = items.length - shown - 1;
    if (hidden > 0) parts.push(`"... ${leftOut(hidden)}"`);
    return parts;
  }

  private fields(holder: object, keys: string[], margin: string): string[] {
    const { indent, maximumBreadth } = this.settings;
    const colon = indent ? ': ' : ':';
    const parts: string[] = [];
    for (const key of keys.slice(0, maximumBreadth)) {
      const text = this.member(holder, key, margin);
      if (text === undefined) continue;
      this.spend(key.length + 4);
      parts.push(quote(key) + colon + text);
    }
    if (keys.length > maximumBreadth) parts.push(`"..."${colon}"${leftOut(keys.length - maximumBreadth)}"`);
    return parts;
  }
}

/** Throws a RangeError past the size limit. */
export function toJsonText(value: unknown, settings: JsonSettings): string {
  const text = new TextWriter(settings).member({ '': value }, '', '') ?? 'null';
  if (text.length * 3 > settings.maximumBytes && byteLength(text) > settings.maximumBytes) throw TOO_LARGE;
  return text;
}
