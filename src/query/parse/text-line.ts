// Reads lines that were laid out for people: a heading with a time, a level and labels in any order, then a message.
import { severityOf } from '../../core/record/severity';
import type { LogRecord } from '../types';
import { parseJsonObject, trailingJson } from './exact-json';
import { messageIn, putField } from './fields';
import { trailingPairs } from './logfmt';
import { lacksZone } from './times';

/** What the start of a text line says. */
export interface Heading {
  /** As written. It may be one that cannot be read, such as a time of day alone. */
  timestamp?: string;
  level?: string;
  label?: string;
  /** The rest of the line. */
  body: string;
  /** Whether the line is laid out as by `format.pretty()`, so that pairs at its end are fields. */
  endsInPairs: boolean;
}

const MONTH = '(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*';
const DAY_AND_MONTH = String.raw`(?:\d\d?[-/ ]${MONTH}|${MONTH}[- ]{1,2}\d\d?)`;
const DATE = [
  String.raw`\d{4}[-/.]\d\d?[-/.]\d\d?`,
  String.raw`\d\d?[-/.]\d\d?[-/.]\d{2,4}`,
  String.raw`(?:[A-Z][a-z]{2},? )?${DAY_AND_MONTH}(?:,?[-/ ]\d{4})?`,
].join('|');
const CLOCK = String.raw`\d\d?:\d\d(?::\d\d(?:[.,:]\d{1,9})?)?(?![.,:]?\d)(?:[ \u202f]?[AaPp][Mm]\b)?`;
/** A zone's abbreviation is taken too, so that a time in an unknown zone is unreadable rather than read as local. */
const ZONE = String.raw`(?:Z| ?(?:UTC|GMT)(?:[+-]\d\d:?\d\d(?: \([A-Za-z ]{1,50}\))?)?| ?[+-]\d\d(?::?\d\d)?(?: UTC)?| (?:[ECMP][SD]|[CEW]ES?|[BIJK]S|(?:AE|AC|AK|NZ)[SD]|HK|SG|BR)T| MSK)`;
const TIME = String.raw`(?:(?:${DATE})(?:[T_:]|,? {1,2}))?${CLOCK}(?:${ZONE}(?![\w.]))?`;
/** Finds a time, with its zone, anywhere in a text. Its date starts with the year, or has a month's name and a year. */
export const TIME_IN_PREFIX = new RegExp(
  String.raw`(?=\d{4}[-/.]\d\d?[-/.]\d|${DAY_AND_MONTH},?[-/ ]\d{4}[^-/.])${TIME}`,
);
/** What may stand between the parts of a heading. */
const GAP = String.raw`(?::\s*|\s+(?:[-|:]\s+)?|\|\s*|-(?=[a-z]+:)|$|(?<=\])|(?=\[))`;
/** The parts of a heading. A time and a level may share one pair of brackets: `[10:00:00 INF]`. */
const PARTS = [
  String.raw`\[(?<time>${TIME})\]`,
  String.raw`\[?(?<bareTime>${TIME})`,
  // syslog's `host name[pid]`.
  String.raw`(?<process>[\w.-]{1,80} [\w./-]{1,80}\[\d+\])`,
  String.raw`\[(?<bracketed>[^[\]]{0,80})\]`,
  String.raw`(?<word>[\w.$/()-]{1,80})\]?`,
];
const PART = new RegExp(`(?:${PARTS.join('|')})(?<gap>${GAP})`, 'y');
const MOST_PARTS = 6;
const PRETTY_TIME = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3}$/;
/** Levels that are seldom the first word of a sentence, and so need no bracket or colon to mark them. */
const CLEAR_LEVELS = /^(?:error|warn|warning|info|debug|verbose|silly|trace|fatal|critical|severe)$/i;
/** Levels that are also common as labels. */
const LABEL_LEVELS = /^(?:http|data|input|prompt|help)$/i;
/** What Python and Java call their loggers, as opposed to the first word of a sentence. */
const LOGGER_NAME = /\w[._]\w|^root$/;
const SHORT_LEVELS = new Map(
  Object.entries({
    VRB: 'verbose',
    TRC: 'trace',
    DBG: 'debug',
    INF: 'info',
    WRN: 'warn',
    ERR: 'error',
    FTL: 'fatal',
    LOG: 'info',
  }),
);

const levelNamed = (word: string): string | undefined =>
  SHORT_LEVELS.get(word) ?? (severityOf(word) === undefined ? undefined : word.toLowerCase());

const startsWithDate = (line: string, at: number): boolean => /^\[?\d{4}-\d\d-/.test(line.slice(at, at + 10));

/** `Error: no room` starts a stack and `HTTP server is up` is a sentence, so a bare word must be written as a level is. */
function levelOfWord(word: string, gap: string, isBesideTime: boolean): string | undefined {
  const isUpper = word === word.toUpperCase();
  if (!isUpper && word !== word.toLowerCase()) return undefined;
  const isMarked = gap !== ' ' && gap !== '';
  const isClear = CLEAR_LEVELS.test(word) ? isUpper || isBesideTime : isUpper && isBesideTime && word !== 'HTTP';
  return isMarked || isClear ? levelNamed(word) : undefined;
}

/** Whether another level comes next, which makes `http` a label in `[http] error: refused`. Leaves `PART` where it is. */
function isLevelNext(line: string): boolean {
  const at = PART.lastIndex;
  const { word, bracketed = '', gap } = PART.exec(line)?.groups ?? {};
  PART.lastIndex = at;
  return (word ? levelOfWord(word, gap, false) : levelNamed(bracketed.trim())) !== undefined;
}

/** Undefined unless the line starts with a time or a level, perhaps after labels in brackets. */
export function parseHeading(line: string): Heading | undefined {
  let timestamp: string | undefined;
  let level: string | undefined;
  let heading: Heading | undefined;
  const labels: string[] = [];
  PART.lastIndex = 0;
  for (let count = 0; count < MOST_PARTS && !(timestamp && level); count++) {
    const part = PART.exec(line)?.groups;
    if (!part) break;
    const { word, gap } = part;
    const bracketed = part.bracketed?.trim() ?? part.process;
    const time = part.time ?? part.bareTime;
    const hasTime = timestamp !== undefined;
    const named =
      time || level
        ? undefined
        : word
          ? levelOfWord(word, gap, hasTime || startsWithDate(line, PART.lastIndex))
          : levelNamed(bracketed);
    // After a level only a time with a date is part of the heading: `info: 10:30 is free` has none.
    if (level && !(time && /\d{4}/.test(time))) break;
    // The time that `docker logs -t` or kubectl puts first has a zone, and the program's may not.
    if (time && hasTime && lacksZone(time) && !lacksZone(timestamp)) continue;
    if (time) timestamp = time;
    else if (named && !(bracketed && LABEL_LEVELS.test(named) && gap[0] !== ':' && isLevelNext(line))) level = named;
    else {
      // A bare word is a label only in a column of its own, as in `time - name - LEVEL`, or as in `time app.db LEVEL`.
      const isLabel = count > 0 && (/[-|\t]/.test(gap) || (LOGGER_NAME.test(word ?? '') && isLevelNext(line)));
      if (word && !isLabel) break;
      labels.push(word ?? bracketed);
      continue;
    }
    const endsInPairs = labels.length === 0 && /^ *$/.test(gap) && /^[A-Z]+$/.test(word ?? '');
    heading = { timestamp, level, label: labels.join(' ') || undefined, body: line.slice(PART.lastIndex), endsInPairs };
  }
  // A time of day alone says too little: it could start any line.
  return heading?.level || /\d{4}|[A-Z][a-z]{2}/.test(heading?.timestamp ?? '') ? heading : undefined;
}

/** Indented lines, and the lines of a stack or of indented JSON that start at the margin. */
const CONTINUATION =
  /^(?:\t| {2}|\s*$|[{}[\]],?\s*$|\}\)|(?:[\w.$]{0,200}(?:Error|Exception))(?: \[\w+\])?(?::|\s*$)|Caused by:|Traceback \()/;

/** Whether a line belongs to the text line before it, if there is one. */
export const isContinuation = (line: string): boolean => CONTINUATION.test(line);

/**
 * The record of a text line and the lines that continue it, which become its `stack`. JSON at the end gives fields, but
 * never replaces what the line itself says: if it would, it also stays in the message.
 */
export function textRecord(heading: Heading, continuation: readonly string[]): LogRecord {
  const { timestamp, level, label, body, endsInPairs } = heading;
  const record: LogRecord = {};
  if (timestamp !== undefined) record.timestamp = timestamp;
  if (level !== undefined) record.level = level;
  if (label !== undefined) record.label = label;
  // In `INFO {"message":"ready"}` the heading is only a prefix, and the JSON is the record.
  const alone = continuation.every((line) => line.trim() === '') ? parseJsonObject(body) : undefined;
  if (alone && messageIn(alone) !== undefined) return { ...record, ...alone };
  record.message = body;

  const takeFields = (text: string, found: ReturnType<typeof trailingJson>): string => {
    if (!found) return text;
    const keys = Object.keys(found.fields);
    const newKeys = keys.filter((key) => !Object.hasOwn(record, key));
    for (const key of newKeys) putField(record, key, found.fields[key]);
    return newKeys.length === keys.length ? text.slice(0, found.start).trimEnd() : text;
  };
  const whole = continuation.length > 0 ? `${body}\n${continuation.join('\n')}`.trimEnd() : body;
  const afterAll = continuation.length > 0 && !endsInPairs ? trailingJson(whole) : undefined;
  const [first, ...rest] = takeFields(whole, afterAll).split('\n');
  const pairs = endsInPairs ? trailingPairs(first) : undefined;
  const message = afterAll ? first : takeFields(first, pairs ?? trailingJson(first));
  // In other loggers' lines of this layout, pairs are words of the message too.
  record.message = pairs && !PRETTY_TIME.test(timestamp ?? '') ? first : message;
  const stack = rest.join('\n').replace(/^\n+/, '');
  if (stack === '') return record;
  // `format.pretty()` indents a whole stack, first line included.
  const text = endsInPairs && !/^\s*at /.test(stack) ? stack.replace(/^ {4}/gm, '') : stack;
  record.stack = typeof record.stack === 'string' ? `${record.stack}\n${text}` : text;
  return record;
}
