// Steps over JSON values in bytes, checking them as JSON.parse would but building nothing.
//
// Each function takes the position of a value and returns the position after it, or -1. That means "invalid, or
// unusual enough to leave to JSON.parse": the only white space known here is the space. The bytes must end with a line
// feed and then PADDING more, so that no loop needs to look out for their end. `| 0` lets V8 keep a position as a
// plain integer, with no check for overflow.

export const PADDING = 256;

export const SPACE = 0x20;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const DOT = 0x2e;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const OPENING_BRACE = 0x7b;
export const CLOSING_BRACE = 0x7d;
export const BACKSLASH = 0x5c;
const PLUS = 0x2b;
const OPENING_BRACKET = 0x5b;

/** The letters `true`, `null` and `alse` as little-endian words. */
const TRUE = 0x65757274;
const NULL = 0x6c6c756e;
const ALSE = 0x65736c61;
const DEEPEST = 32;

const byteSet = (characters: string): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => Number(characters.includes(String.fromCharCode(byte))));
const SHORT_ESCAPES = byteSet('"\\/bfnrt');
const HEX_DIGITS = byteSet('0123456789abcdefABCDEF');

export function skipSpaces(view: DataView, start: number): number {
  let at = start | 0;
  while (view.getUint8(at) === SPACE) at++;
  return at;
}

function skipEscape(view: DataView, start: number): number {
  const letter = view.getUint8(start + 1);
  if (SHORT_ESCAPES[letter]) return start + 2;
  if (letter !== 0x75) return -1;
  for (let at = start + 2; at < start + 6; at++) if (!HEX_DIGITS[view.getUint8(at)]) return -1;
  return start + 6;
}

export function skipString(view: DataView, start: number): number {
  for (let at = (start + 1) | 0; ; ) {
    // Four bytes at a time. A byte that is a quote, a backslash or a control character goes below zero in one of the
    // subtractions, which sets its top bit. That can also mark later bytes, so only the first mark is used.
    const word = view.getInt32(at, true);
    // Flipping the second bit makes the quote 0x20, so one subtraction finds it along with the control characters.
    const borrows = ((word ^ 0x02020202) - 0x21212121) | ((word ^ 0x5c5c5c5c) - 0x01010101);
    const marks = borrows & ~word & 0x80808080;
    if (marks === 0) {
      at = (at + 4) | 0;
      continue;
    }
    // Branches, not arithmetic: the processor guesses them and goes on, and a field's length seldom changes.
    if ((marks & 0x8080) === 0) at = (at + ((marks & 0x800000) === 0 ? 3 : 2)) | 0;
    else if ((marks & 0x80) === 0) at = (at + 1) | 0;
    const byte = view.getUint8(at);
    if (byte === QUOTE) return (at + 1) | 0;
    if (byte !== BACKSLASH) return -1;
    at = skipEscape(view, at);
    if (at < 0) return -1;
  }
}

/** Needs one digit or more. */
function skipDigits(view: DataView, start: number): number {
  let at = start | 0;
  while ((view.getUint8(at) - ZERO) >>> 0 < 10) at = (at + 1) | 0;
  return at === start ? -1 : at;
}

function skipFractionAndExponent(view: DataView, start: number): number {
  const at = view.getUint8(start) === DOT ? skipDigits(view, start + 1) : start;
  if (at < 0 || (view.getUint8(at) | 0x20) !== 0x65) return at;
  const sign = view.getUint8(at + 1);
  return skipDigits(view, sign === PLUS || sign === MINUS ? at + 2 : at + 1);
}

function skipUnsigned(view: DataView, start: number): number {
  const at = skipDigits(view, start);
  if (at < 0 || (at - start > 1 && view.getUint8(start) === ZERO)) return -1;
  return view.getUint8(at) === COMMA ? at : skipFractionAndExponent(view, at);
}

/** Steps over `"name":`, and the spaces before the colon. */
export function skipKey(view: DataView, start: number): number {
  const end = view.getUint8(start) === QUOTE ? skipString(view, start) : -1;
  if (end < 0) return -1;
  const colon = skipSpaces(view, end);
  return view.getUint8(colon) === COLON ? colon + 1 : -1;
}

function skipObjectOrArray(view: DataView, start: number, depth: number): number {
  const opening = view.getUint8(start);
  // In ASCII each closing bracket is two after its opening one.
  const closing = opening + 2;
  let at = skipSpaces(view, start + 1);
  if (view.getUint8(at) === closing) return at + 1;
  if (depth > DEEPEST) return -1;
  for (;;) {
    if (opening === OPENING_BRACE) at = skipKey(view, at);
    if (at >= 0) at = skipValue(view, skipSpaces(view, at), depth + 1);
    if (at < 0) return -1;
    at = skipSpaces(view, at);
    const byte = view.getUint8(at);
    if (byte !== COMMA) return byte === closing ? at + 1 : -1;
    at = skipSpaces(view, at + 1);
  }
}

function skipOther(view: DataView, start: number, depth: number): number {
  const first = view.getUint8(start);
  if (first === OPENING_BRACE || first === OPENING_BRACKET) return skipObjectOrArray(view, start, depth);
  if (first === MINUS) return skipUnsigned(view, start + 1);
  if (first === 0x66) return view.getInt32(start + 1, true) === ALSE ? start + 5 : -1;
  const word = view.getInt32(start, true);
  return word === TRUE || word === NULL ? start + 4 : -1;
}

/** The common cases are apart from the others, so that this is small enough to be inlined. */
export function skipValue(view: DataView, start: number, depth: number): number {
  const first = view.getUint8(start);
  if (first === QUOTE) return skipString(view, start);
  return (first - ZERO) >>> 0 < 10 ? skipUnsigned(view, start) : skipOther(view, start, depth);
}
