// Reads `key=value` pairs: whole lines of logfmt, and the pairs with which `format.pretty()` ends a line.

import { emptyRecord } from '../../util/empty-record';
import type { LogRecord } from '../types';
import { parseExactJson } from './exact-json';
import { putField } from './fields';

const KEY = /[^\s="]+/y;
const BARE_VALUE = /\S*/y;
const BLANKS = /\s*/y;

const SPACE = 0x20;
const QUOTE = 0x22;
const NINE = 0x39;
const EQUALS_SIGN = 0x3d;
const BACKSLASH = 0x5c;
const DELETE = 0x7f;
const MOST_KEPT_KEYS = 64;

/** The keys of earlier lines, by their place in the line. V8 sets a field much faster by a string that it has seen as a key. */
const recentKeys: string[] = [];

const isVisibleAscii = (code: number): boolean => code > SPACE && code < DELETE;

function endOf(pattern: RegExp, line: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(line) ? pattern.lastIndex : start;
}

/** Past the line's end if the quote is never closed. */
function endOfQuoted(line: string, start: number): number {
  let at = start + 1;
  while (at < line.length && line.charCodeAt(at) !== QUOTE) at += line.charCodeAt(at) === BACKSLASH ? 2 : 1;
  return at + 1;
}

/** Past the line's end if the bracket is never closed. */
function endOfBracketed(line: string, start: number): number {
  let depth = 0;
  for (let at = start; at < line.length; at = line[at] === '"' ? endOfQuoted(line, at) : at + 1) {
    if (line[at] === '{' || line[at] === '[') depth++;
    else if ((line[at] === '}' || line[at] === ']') && --depth === 0) return at + 1;
  }
  return line.length + 1;
}

function endOfValue(line: string, start: number): number {
  return line.charCodeAt(start) === QUOTE ? endOfQuoted(line, start) : endOf(BARE_VALUE, line, start);
}

function endOfBlanks(line: string, start: number): number {
  if (start >= line.length) return start;
  const isOneSpace = line.charCodeAt(start) === SPACE && isVisibleAscii(line.charCodeAt(start + 1));
  return isOneSpace ? start + 1 : endOf(BLANKS, line, start);
}

/** The key or lone word at `start`, which is the line's field number `place`. Empty if there is none. */
function keyAt(line: string, start: number, place: number): string {
  const recent = recentKeys[place];
  if (
    recent &&
    line.charCodeAt(start + recent.length) === EQUALS_SIGN &&
    line.slice(start, start + recent.length) === recent
  )
    return recent;
  const key = line.slice(start, endOf(KEY, line, start));
  if (place < MOST_KEPT_KEYS && line[start + key.length] === '=') recentKeys[place] = key;
  return key;
}

function jsonOr(text: string, fallback: string): unknown {
  try {
    return parseExactJson(text);
  } catch {
    return fallback;
  }
}

/** A bare value is a number only if that number is spelled the same: `007` and long ids stay text. */
function typedValue(text: string): unknown {
  if (text[0] === '"') return text.includes('\\') ? jsonOr(text, text.slice(1, -1)) : text.slice(1, -1);
  if (text === 'true' || text === 'false' || text === 'null') return JSON.parse(text);
  // Only a digit or a minus sign, which comes before the digits in ASCII, can start a number.
  if (text.charCodeAt(0) > NINE) return text;
  const number = Number(text);
  return Number.isFinite(number) && `${number}` === text ? number : text;
}

/** A line is logfmt if it starts with a pair and has more pairs than lone words. A lone word is a field that is true. */
export function parseLogfmt(line: string): { record: LogRecord; pairs: number } | undefined {
  // Lines that end in CR alone would otherwise melt into one record.
  if (line.includes('\r')) return undefined;
  const record: LogRecord = emptyRecord();
  let pairs = 0;
  let words = 0;
  for (let at = 0; at < line.length; at = endOfBlanks(line, at)) {
    const key = keyAt(line, at, pairs + words);
    const keyEnd = at + key.length;
    const isPair = line[keyEnd] === '=';
    if (keyEnd === at || (!isPair && pairs === 0)) return undefined;
    const end = isPair ? endOfValue(line, keyEnd + 1) : keyEnd;
    if (end > line.length) return undefined;
    putField(record, key, isPair ? typedValue(line.slice(keyEnd + 1, end)) : true);
    if (isPair) pairs++;
    else words++;
    at = end;
  }
  return pairs > words ? { record, pairs } : undefined;
}

/** The unbroken run of pairs with which a text ends, and where it starts. Here a value may also be JSON. */
export function trailingPairs(text: string): { fields: LogRecord; start: number } | undefined {
  if (!text.includes('=')) return undefined;
  let found: ReturnType<typeof trailingPairs>;
  for (let at = 0; at < text.length; at = endOf(BLANKS, text, at)) {
    const keyEnd = endOf(KEY, text, at);
    if (keyEnd === at || text[keyEnd] !== '=') {
      found = undefined;
      at = endOf(BARE_VALUE, text, at);
      continue;
    }
    const isJson = text[keyEnd + 1] === '{' || text[keyEnd + 1] === '[';
    const end = (isJson ? endOfBracketed : endOfValue)(text, keyEnd + 1);
    if (end > text.length) return undefined;
    const value = text.slice(keyEnd + 1, end);
    found ??= { fields: {}, start: at };
    putField(found.fields, text.slice(at, keyEnd), isJson ? jsonOr(value, value) : typedValue(value));
    at = end;
  }
  return found;
}
