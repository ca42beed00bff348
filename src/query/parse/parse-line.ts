import { setField } from '../../util/copy';
import type { LogRecord } from '../types';
import { Entry } from './entry';
import { LONGEST_REPAIRED, parseExactJson } from './exact-json';
import { levelIn, messageIn, timeIn } from './fields';

/** A prefix may have braces of its own. So many of them are tried as the start of the record. */
const MOST_STARTS = 4;
const STRING_OR_NON_FINITE = /"(?:[^"\\]|\\.)*"?|-?Infinity|NaN/g;
/** What docker compose (`web-1 | `, perhaps coloured) or kubectl (`[pod/web/app] `) puts first, and then their time. */
const PREFIX = /^(?:(?:\x1b\[[\d;]*m)?[\w.-]+ +\| ?(?:\x1b\[0?m)? *|\[[\w./-]+\] +)?(?:\d{4}-\d\d-\d\dT[\d:.Z+-]+ +)?/;
const KEY = /[^\s="]+/y;
const BARE_VALUE = /\S*/y;
const BLANKS = /\s*/y;

function parseJson(text: string): LogRecord | undefined {
  try {
    return parseExactJson(text);
  } catch {
    return undefined;
  }
}

/** Python writes NaN and Infinity bare, which JSON forbids. They are read as text. */
function parseWithNonFinite(line: string): LogRecord | undefined {
  if (line.length > LONGEST_REPAIRED || !/NaN|Infinity/.test(line)) return undefined;
  return parseJson(line.replace(STRING_OR_NON_FINITE, (token) => (token[0] === '"' ? token : `"${token}"`)));
}

function endOf(pattern: RegExp, line: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(line) ? pattern.lastIndex : start;
}

/** Past the line's end if the quote is never closed. */
function endOfQuoted(line: string, start: number): number {
  let at = start + 1;
  while (at < line.length && line[at] !== '"') at += line[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** A bare value is a number only if that number is spelled the same: `007` and long ids stay text. */
function logfmtValue(text: string): unknown {
  if (text[0] === '"') return (text.includes('\\') ? parseJson(text) : undefined) ?? text.slice(1, -1);
  if (text === 'true' || text === 'false' || text === 'null') return JSON.parse(text);
  const number = Number(text);
  return Number.isFinite(number) && `${number}` === text ? number : text;
}

/**
 * A line is logfmt if it starts with a pair and has more pairs than lone words. So that `PORT=80` in a banner is no
 * record, it also needs a level, a message, a time or three pairs.
 */
function parseLogfmt(line: string): LogRecord | undefined {
  // Lines that end in CR alone would otherwise melt into one record.
  if (line.includes('\r')) return undefined;
  const record: LogRecord = {};
  let pairs = 0;
  let words = 0;
  for (let at = 0; at < line.length; at = endOf(BLANKS, line, at)) {
    const keyEnd = endOf(KEY, line, at);
    const isPair = line[keyEnd] === '=';
    if (keyEnd === at || (!isPair && pairs === 0)) return undefined;
    let end = keyEnd;
    if (isPair) end = line[keyEnd + 1] === '"' ? endOfQuoted(line, keyEnd + 1) : endOf(BARE_VALUE, line, keyEnd + 1);
    if (end > line.length) return undefined;
    setField(record, line.slice(at, keyEnd), isPair ? logfmtValue(line.slice(keyEnd + 1, end)) : true);
    if (isPair) pairs++;
    else words++;
    at = end;
  }
  return pairs > words && (pairs >= 3 || saysSomething(record) || timeIn(record) !== undefined) ? record : undefined;
}

const saysSomething = (record: LogRecord): boolean => levelIn(record) !== undefined || messageIn(record) !== undefined;

/** It needs a level or a message, or else the fields of `info: saved {"id":7}` would pass for the whole record. */
function parsePrefixed(line: string): Entry | undefined {
  if (!line.endsWith('}')) return undefined;
  for (let start = line.indexOf('{"'), tries = 0; start > 0 && tries < MOST_STARTS; tries++) {
    const record = parseJson(line.slice(start));
    if (record) return saysSomething(record) ? new Entry(record, line, start) : undefined;
    start = line.indexOf('{"', start + 1);
  }
  return undefined;
}

function parseJsonLine(line: string): Entry | undefined {
  const record = parseJson(line);
  if (record) return new Entry(record, line, 0);
  const repaired = parseWithNonFinite(line);
  return repaired && new Entry(repaired, line);
}

function parseOtherLine(line: string): Entry | undefined {
  const prefixEnd = PREFIX.exec(line)![0].length;
  const record = parseLogfmt(line.slice(prefixEnd));
  return record ? new Entry(record, line, -1, prefixEnd) : parsePrefixed(line);
}

/** Undefined for a blank line. Any other gives a record or a stray. */
export function parseLine(written: string): Entry | undefined {
  // `trim` takes a byte-order mark too. NULs are what a file gets when it is truncated under its writer.
  const line = (written.charCodeAt(0) === 0 ? written.replace(/^\0+/, '') : written).trim();
  if (line === '') return undefined;
  return (
    (line[0] === '{' ? parseJsonLine(line) : parseOtherLine(line)) ??
    Entry.stray(written.replace(/^[\0\ufeff]+|\r$/g, ''))
  );
}
