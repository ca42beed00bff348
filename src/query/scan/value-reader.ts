// Turns the bytes of one valid JSON value into what `parseExactJson` gives for them.
import { parseExactJson } from '../parse/exact-json';
import { BACKSLASH, DOT, MINUS, QUOTE, ZERO } from './json-bytes';

/** Levels, messages and routes recur, so short strings are kept in a table of this many slots, by their bytes. */
const SLOT_BITS = 10;
const WORDS_PER_SLOT = 32;
/** A double holds this many digits exactly, and so dividing them by a power of ten rounds as JSON.parse does. */
const EXACT_DIGITS = 15;

/** NaN for what needs more care. */
function readShortNumber(view: DataView, start: number, end: number): number {
  const isNegative = view.getUint8(start) === MINUS;
  if (end - start > EXACT_DIGITS) return Number.NaN;
  let digits = 0;
  let divisor = 0;
  for (let at = isNegative ? start + 1 : start; at < end; at++) {
    const byte = view.getUint8(at);
    if (byte === DOT) divisor = 1;
    else if ((byte - ZERO) >>> 0 >= 10) return Number.NaN;
    else {
      digits = digits * 10 + (byte - ZERO);
      divisor *= 10;
    }
  }
  const size = divisor === 0 ? digits : digits / divisor;
  return isNegative ? -size : size;
}

export class ValueReader {
  private readonly strings = new Array<string>(1 << SLOT_BITS).fill('');
  /** For each slot: the length in bytes, and then the bytes in words, the last word first. */
  private readonly words = new Int32Array(WORDS_PER_SLOT << SLOT_BITS);

  /** `view` is of `bytes`, and the value follows a key. */
  read(bytes: Buffer, view: DataView, start: number, end: number): unknown {
    if (view.getUint8(start) === QUOTE) return this.readString(bytes, view, start, end);
    const number = readShortNumber(view, start, end);
    return Number.isNaN(number) ? parseExactJson(bytes.toString('utf8', start, end)) : number;
  }

  private readString(bytes: Buffer, view: DataView, start: number, end: number): string {
    const length = end - start;
    if (length > 4 * (WORDS_PER_SLOT - 1)) return decodeString(bytes, start, end);
    // Going back from the end, the last word read may take in up to three bytes of the key, which does no harm.
    let hash = length;
    for (let at = end; at > start; at -= 4) hash = Math.imul(hash ^ view.getInt32(at - 4, true), 0x9e3779b1);
    const slot = hash >>> (32 - SLOT_BITS);
    const { words } = this;
    let index = slot * WORDS_PER_SLOT;
    let isSame = words[index] === length;
    words[index] = length;
    for (let at = end; at > start; at -= 4) {
      const word = view.getInt32(at - 4, true);
      if (words[++index] === word) continue;
      words[index] = word;
      isSame = false;
    }
    if (!isSame) this.strings[slot] = decodeString(bytes, start, end);
    return this.strings[slot];
  }
}

/** An array for the character codes of each length of short string. */
const CODES = Array.from({ length: 24 }, (_, length) => Array.from({ length }, () => 0));

/** For a short string this is quicker than calling into the runtime. Undefined unless it is ASCII with no escape. */
function decodeShortString(bytes: Buffer, start: number, end: number): string | undefined {
  if (end - start >= CODES.length) return undefined;
  const codes = CODES[end - start];
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte >= 0x80 || byte === BACKSLASH) return undefined;
    codes[at - start] = byte;
  }
  return String.fromCharCode.apply(null, codes);
}

function decodeString(bytes: Buffer, start: number, end: number): string {
  const short = decodeShortString(bytes, start + 1, end - 1);
  if (short !== undefined) return short;
  const text = bytes.toString(undefined, start + 1, end - 1);
  return text.includes('\\') ? JSON.parse(`"${text}"`) : text;
}
