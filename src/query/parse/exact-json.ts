// JSON.parse rounds integers beyond 2^53, which are mostly ids. They are read as text, as logfmt's are.
import type { LogRecord } from '../types';

/** Rewriting a longer line could overflow the stack of the RegExp engine. */
export const LONGEST_REPAIRED = 1 << 20;
const DEEPEST = 64;
const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;
const LONG_INTEGER = /^-?\d{16,}$/;
const STRING_OR_NON_FINITE = /"(?:[^"\\]|\\.)*"?|-?Infinity|NaN/g;
const MOST_STARTS = 8;

/** Looking at the parsed values is much cheaper than searching the line. */
function mayBeRounded(object: LogRecord, depth: number): boolean {
  for (const key in object) {
    const value = object[key];
    if (typeof value === 'number' ? isHuge(value) : typeof value === 'object' && holdsHuge(value, depth)) return true;
  }
  return false;
}

const isHuge = (value: number): boolean => value > Number.MAX_SAFE_INTEGER || value < Number.MIN_SAFE_INTEGER;

function holdsHuge(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return isHuge(value);
  if (typeof value !== 'object' || value === null) return false;
  if (depth >= DEEPEST) return true;
  return Array.isArray(value) ? value.some((item) => holdsHuge(item, depth + 1)) : mayBeRounded(value, depth + 1);
}

const quoteIfHuge = (token: string): string =>
  LONG_INTEGER.test(token) && isHuge(Number(token)) ? `"${token}"` : token;

/** Throws as JSON.parse does. */
export function parseExactJson(text: string): LogRecord {
  const record = JSON.parse(text);
  if (!holdsHuge(record, 0) || text.length > LONGEST_REPAIRED) return record;
  return JSON.parse(text.replace(STRING_OR_NUMBER, quoteIfHuge));
}

/** Undefined unless the text is one JSON object. It has no space around it. */
export function parseJsonObject(text: string): LogRecord | undefined {
  // An exception costs far more than this look.
  if (text[0] !== '{' || text[text.length - 1] !== '}') return undefined;
  try {
    return parseExactJson(text);
  } catch {
    return undefined;
  }
}

/** The JSON object with which a text ends, and where it starts. Text before it may have a few braces of its own. */
export function trailingJson(text: string): { fields: LogRecord; start: number } | undefined {
  if (!text.endsWith('}')) return undefined;
  const opening = /\{\s*"|\{\}$/g;
  for (let tries = 0; tries < MOST_STARTS; tries++) {
    const start = opening.exec(text)?.index;
    if (start === undefined) break;
    const fields = parseJsonObject(text.slice(start));
    if (fields) return { fields, start };
  }
  return undefined;
}

/** Python writes NaN and Infinity bare, which JSON forbids. They are read as text. */
export function parseWithNonFinite(text: string): LogRecord | undefined {
  if (text.length > LONGEST_REPAIRED || !/NaN|Infinity/.test(text)) return undefined;
  return parseJsonObject(text.replace(STRING_OR_NON_FINITE, (token) => (token[0] === '"' ? token : `"${token}"`)));
}
