// Strings and numbers as JSON bytes: what `JSON.stringify` gives, in UTF-8.
import type { ByteBuffer, DirectBuffer } from '../util/bytes';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const TRUE = Buffer.from('true').readInt32LE();
const FALS = Buffer.from('fals').readInt32LE();
/** From this length on, the native UTF-8 encoder and a scan by words beat a loop over the characters. */
const LONG_STRING = 28;
/** Long strings are encoded in pieces of this many characters. */
const PIECE = 8192;

/** For each ASCII code: the letter after the backslash that escapes it, or 0 if it stands for itself. */
const ESCAPES = new Uint8Array(128).fill('u'.charCodeAt(0), 0, 0x20);
for (const character of '\b\t\n\f\r"\\') ESCAPES[character.charCodeAt(0)] = JSON.stringify(character).charCodeAt(2);

const HEX = Buffer.from('0123456789abcdef');

function putUnicodeEscape(bytes: Buffer, at: number, code: number): number {
  bytes[at] = BACKSLASH;
  bytes[at + 1] = 0x75;
  bytes[at + 2] = HEX[code >> 12];
  bytes[at + 3] = HEX[(code >> 8) & 15];
  bytes[at + 4] = HEX[(code >> 4) & 15];
  bytes[at + 5] = HEX[code & 15];
  return at + 6;
}

function putEscape(bytes: Buffer, at: number, code: number): number {
  const letter = ESCAPES[code];
  if (letter === 0x75) return putUnicodeEscape(bytes, at, code);
  bytes[at] = BACKSLASH;
  bytes[at + 1] = letter;
  return at + 2;
}

/** Any characters, from index `from` on. Needs room for six bytes each. */
function putCharacters(bytes: Buffer, start: number, text: string, from: number): number {
  let at = start;
  for (let i = from; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x80) {
      if (ESCAPES[code] === 0) bytes[at++] = code;
      else at = putEscape(bytes, at, code);
    } else if (code < 0x800) {
      bytes[at++] = 0xc0 | (code >> 6);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else if (code < 0xd800 || code > 0xdfff) {
      bytes[at++] = 0xe0 | (code >> 12);
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else {
      const point = text.codePointAt(i)!;
      if (point === code) {
        at = putUnicodeEscape(bytes, at, code);
        continue;
      }
      bytes[at++] = 0xf0 | (point >> 18);
      bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
      bytes[at++] = 0x80 | (point & 0x3f);
      i++;
    }
  }
  return at;
}

/** Whether any of four bytes of UTF-8 is a control code, a quote or a backslash. */
function needsEscape(word: number): boolean {
  const borrows = (word - 0x20202020) | ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101);
  return (borrows & ~word & 0x80808080) !== 0;
}

/** Four bytes of UTF-8, of which some need an escape. */
function putEscapedWord(bytes: Buffer, start: number, word: number): number {
  let at = start;
  for (let shift = 0; shift < 32; shift += 8) {
    const code = (word >> shift) & 0xff;
    if (code >= 0x80 || ESCAPES[code] === 0) bytes[at++] = code;
    else at = putEscape(bytes, at, code);
  }
  return at;
}

/** The three digits of each number below 1000, as the low bytes of a word: four bytes, written in one step. */
function digitTable(): Int32Array {
  const words = new Int32Array(1000);
  for (let n = 0; n < 1000; n++)
    words[n] = 0x303030 + ((n / 100) | 0) + ((((n / 10) | 0) % 10) << 8) + ((n % 10) << 16);
  return words;
}

/** Functions that append a value to one buffer. */
export interface ScalarWriter {
  appendString(text: string): void;
  /** Short text that is known to be ASCII, without quotes. */
  appendAscii(text: string): void;
  appendBoolean(value: boolean): void;
  appendNumber(value: number): void;
}

/**
 * This is a closure for speed. A bundler turns a module's constants into variables, which V8 has to load and check at
 * every use. What a function declares stays constant, and is compiled in.
 */
export function scalarWriter(out: ByteBuffer): ScalarWriter {
  const digits = digitTable();
  const piece = Buffer.allocUnsafeSlow(PIECE * 3 + 4) as DirectBuffer;
  const pieceView = new DataView(piece.buffer);

  function appendPiece(text: string): void {
    out.reserve(text.length * 6 + 4);
    const length = piece.utf8Write(text, 0, PIECE * 3);
    // The native encoder replaces half of a surrogate pair, where JSON escapes it.
    if (length !== text.length && !text.isWellFormed()) {
      out.end = putCharacters(out.bytes, out.end, text, 0);
      return;
    }
    // Bytes are read four at a time, so the last four are padded with spaces. `-length & 3` is how many to take off.
    piece[length] = piece[length + 1] = piece[length + 2] = 0x20;
    let at = out.end;
    for (let i = 0; i < length; i += 4) {
      const word = pieceView.getInt32(i, true);
      if (needsEscape(word)) at = putEscapedWord(out.bytes, at, word);
      else {
        out.view.setInt32(at, word, true);
        at += 4;
      }
    }
    out.end = at - (-length & 3);
  }

  function appendLongString(text: string): void {
    out.appendByte(QUOTE);
    for (let from = 0; from < text.length; ) {
      let to = Math.min(from + PIECE, text.length);
      if (to < text.length && text.codePointAt(to - 1)! > 0xffff) to--;
      appendPiece(text.slice(from, to));
      from = to;
    }
    out.appendByte(QUOTE);
  }

  function appendString(text: string): void {
    const { length } = text;
    if (length >= LONG_STRING) {
      appendLongString(text);
      return;
    }
    out.reserve(length * 6 + 2);
    const { bytes } = out;
    let at = out.end;
    bytes[at++] = QUOTE;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) {
        at = putCharacters(bytes, at, text, i);
        break;
      }
      bytes[at++] = code;
    }
    bytes[at] = QUOTE;
    out.end = at + 1;
  }

  function appendAscii(text: string): void {
    out.reserve(text.length);
    const { bytes, end } = out;
    for (let i = 0; i < text.length; i++) bytes[end + i] = text.charCodeAt(i);
    out.end = end + text.length;
  }

  function appendBoolean(value: boolean): void {
    out.reserve(5);
    const { end } = out;
    out.view.setInt32(end, value ? TRUE : FALS, true);
    out.bytes[end + 4] = 0x65;
    out.end = end + (value ? 4 : 5);
  }

  /** The first `length` bytes of a word. */
  function appendWord(word: number, length: number): void {
    out.reserve(4);
    out.view.setInt32(out.end, word, true);
    out.end += length;
  }

  /** A whole number from 0 to 10^15. */
  function appendDigits(value: number): void {
    if (value >= 1000) {
      const thousands = Math.floor(value / 1000);
      appendDigits(thousands);
      appendWord(digits[(value - thousands * 1000) | 0], 3);
      return;
    }
    const leadingZeros = +(value < 100) + +(value < 10);
    appendWord(digits[value | 0] >> (8 * leadingZeros), 3 - leadingZeros);
  }

  /** Anything but a small whole number. */
  function appendOtherNumber(value: number): void {
    const size = Math.abs(value);
    const whole = Math.floor(size);
    const thousandths = Math.round(size * 1000);
    // The digit table serves whole numbers, and those with up to three decimals, such as durations and prices. A double
    // keeps any 15 digits, so within these limits the result is also the shortest form, which JSON.stringify gives.
    if (!(size === whole ? size < 1e15 : size < 2e9 && thousandths / 1000 === size)) {
      // A template string would go through V8's cache of numbers, which doubles the cost of one that never comes again.
      appendAscii(JSON.stringify(value));
      return;
    }
    if (value < 0) out.appendByte(0x2d);
    appendDigits(whole);
    if (size === whole) return;
    const decimals = (thousandths - whole * 1000) | 0;
    // The point and three digits, less any zeros at the end.
    appendWord((digits[decimals] << 8) | 0x2e, decimals % 100 === 0 ? 2 : decimals % 10 === 0 ? 3 : 4);
  }

  function appendNumber(value: number): void {
    if ((value | 0) === value && value >= 0) appendDigits(value | 0);
    else appendOtherNumber(value);
  }

  return { appendString, appendAscii, appendBoolean, appendNumber };
}
