// Gathers the text of a line's fields as bytes. Most values can be copied from the log just as they are written.
import { DOT, QUOTE, ZERO } from '../query/scan/json-bytes';

const CAPACITY = 64 * 1024;
const LONGEST_EXACT_NUMBER = 15;

/** What a byte in a string means for how the string is shown. */
const IS_TEXT = 1;
const NEEDS_QUOTES = 2;
const NEEDS_DECODING = 4;

const TRAITS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  if (byte >= 0x7f || character === '\\') return NEEDS_DECODING;
  if (character === ' ' || character === '=') return NEEDS_QUOTES;
  return /[\d.e+-]/.test(character) ? 0 : IS_TEXT;
});

/** The first four letters of `true`, `null` and `false`. */
const KEYWORDS = ['true', 'null', 'fals'].map((word) => Buffer.from(word).readInt32LE());

/** Whether JavaScript would write a number just as it stands here. */
function isPlainNumber(view: DataView, start: number, end: number): boolean {
  if (end - start > LONGEST_EXACT_NUMBER) return false;
  for (let at = start; at < end; at++) {
    const byte = view.getUint8(at);
    const isPlainDot = byte === DOT && view.getUint8(start) !== ZERO && view.getUint8(end - 1) !== ZERO;
    if ((byte - ZERO) >>> 0 >= 10 && !isPlainDot) return false;
  }
  return true;
}

/** Text that is written often, ready to be copied. */
export interface Label {
  view: DataView;
  length: number;
}

export function labelOf(text: string): Label {
  const padded = Buffer.from(`${text}   `);
  return { view: new DataView(padded.buffer, padded.byteOffset), length: padded.length - 3 };
}

export class PairWriter {
  private readonly bytes = Buffer.allocUnsafeSlow(CAPACITY + 4);
  private readonly view = new DataView(this.bytes.buffer);
  /** It goes on counting past the capacity, where nothing is stored. */
  private length = 0;

  clear(): void {
    this.length = 0;
  }

  /** Undefined if there was too much. */
  text(): string | undefined {
    return this.length > CAPACITY ? undefined : this.bytes.toString(undefined, 0, this.length);
  }

  addLabel({ view, length }: Label): void {
    this.copy(view, 0, length);
  }

  addText(text: string): void {
    const fits = this.length + 3 * text.length <= CAPACITY;
    this.length += fits ? this.bytes.write(text, this.length) : CAPACITY + 1;
  }

  /**
   * Copies a JSON value that needs no decoding, and otherwise returns false. With `dropsQuotes`, a string loses them
   * where `quoteIfNeeded` would not add them.
   */
  addValue(view: DataView, start: number, end: number, dropsQuotes: boolean): boolean {
    let margin = 0;
    if (view.getUint8(start) === QUOTE) {
      let traits = 0;
      for (let at = start + 1; at < end - 1; at++) traits |= TRAITS[view.getUint8(at)];
      const mayLookTyped = traits === 0 || (end - start <= 7 && KEYWORDS.includes(view.getInt32(start + 1, true)));
      if (traits & NEEDS_DECODING || (dropsQuotes && mayLookTyped)) return false;
      if (dropsQuotes && !(traits & NEEDS_QUOTES)) margin = 1;
    } else if (!isPlainNumber(view, start, end) && !KEYWORDS.includes(view.getInt32(start, true))) return false;
    this.copy(view, start + margin, end - margin);
    return true;
  }

  /** Four bytes at a time, so it may read and write three too many. */
  private copy(source: DataView, start: number, end: number): void {
    const { view, length } = this;
    this.length += end - start;
    if (this.length > CAPACITY) return;
    for (let at = start; at < end; at += 4) view.setInt32(length + at - start, source.getInt32(at, true), true);
  }
}
