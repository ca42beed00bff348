// Reads one line that a program wrote: JSON, logfmt or text, each perhaps after a prefix.
import { severityOf } from '../../core/record/severity';
import type { FieldMap, LogRecord } from '../types';
import { Entry } from './entry';
import { parseJsonObject, parseWithNonFinite, trailingJson } from './exact-json';
import { levelName, withoutColors } from './fields';
import { parseLogfmt } from './logfmt';
import { type Heading, parseHeading } from './text-line';

/** What docker compose (`web-1 | `, perhaps coloured), pm2 (`0|web | `) or kubectl (`[pod/web/app] `) puts first. */
const NAME_PREFIX = /^(?:(?:\x1b\[[\d;]*m)?(?:\d+\|[\w.-]+ *|[\w.-]+ +)\|(?: ?\x1b\[0?m)? ?|\[[\w.-]+\/[\w./-]+\] )/;
/** What their `--timestamps` puts after that. */
const TIME_PREFIX = /^\d{4}-\d\d-\d\dT[\d:.Z+-]+ /;
/** A name or a time, or both, before JSON or logfmt. Any name in brackets will do here. */
const DATA_PREFIX = /^\s*(?:\[[\w./-]+\] +)?(?:\d{4}-\d\d-\d\dT[\d:.Z+-]+ +)?/;
/** JSON or a pair, which no heading starts with. */
const DATA_START = /^(?:\{|\w+=)/;
/** Text that ends in a plain word, as `charge failed: ` does and `web.1: ` or `app[7]: ` does not. */
const ENDS_IN_WORD = /(?:^|\s)\p{L}+[:=]?\s*$/u;
/** syslog's `Jan  5 10:00:00 host name: `. */
const SYSLOG_PREFIX = /^(?:<\d+>)?[A-Z][a-z]{2} +\d+ [\d:.]+ [\w.-]+ [\w./-]+: $/;
/** What follows the time in a line of syslog or journalctl: `host name[pid]: `. */
const SYSLOG_PROCESS = /^[\w.-]+ [\w./-]+\[\d+\]: /;

/** A text line whose record is made once the lines that continue it are known. */
export interface TextLine {
  heading: Heading;
  line: string;
  prefixEnd: number;
}

/** `trim` takes a byte-order mark too. NULs are what a file gets when it is truncated under its writer. */
export const trimLine = (written: string): string =>
  (written.charCodeAt(0) === 0 ? written.replace(/^\0+/, '') : written).trim();

/** The name of the container that a line is from, as its prefix has it, or else the empty string. */
export function namePrefixOf(line: string): string {
  const prefix = NAME_PREFIX.exec(line)?.[0] ?? '';
  // `INFO | message` has the same shape.
  return prefix !== '' && parseHeading(withoutColors(prefix))?.level ? '' : prefix;
}

/**
 * Whether a text is a container's name, a time, or both, and nothing else. JSON that follows such a prefix is always the
 * line's record.
 */
export function isKnownPrefix(text: string): boolean {
  return text.slice(namePrefixOf(text).length).replace(TIME_PREFIX, '') === '';
}

/** A line without its prefixes and colours, but with its indentation. */
export const contentOf = (line: string): string =>
  withoutColors(line.slice(namePrefixOf(line).length).replace(TIME_PREFIX, '')).replace(/\r$/, '');

export function entryOf(
  record: LogRecord,
  map: FieldMap | undefined,
  line = '',
  jsonStart = -1,
  prefixEnd = jsonStart,
): Entry {
  const entry = new Entry(record, line, jsonStart, prefixEnd);
  entry.map = map;
  return entry;
}

/** How many of a level, a message and a time an entry has. */
const countRoles = ({ level, message, time }: Entry): number =>
  [level, message, time].filter((value) => value !== undefined).length;

function parseData(line: string, start: number, map: FieldMap | undefined): Entry | undefined {
  const text = line.slice(start);
  if (text[0] === '{') {
    const record = parseJsonObject(text);
    if (record) return entryOf(record, map, line, start);
    const repaired = parseWithNonFinite(text);
    return repaired && entryOf(repaired, map, line, -1, start);
  }
  const logfmt = parseLogfmt(withoutColors(text));
  if (!logfmt) return undefined;
  // So that `PORT=80` in a banner is no record, it needs a level, a message, a time or three pairs.
  const isRecord = logfmt.pairs >= 3 || countRoles(entryOf(logfmt.record, map)) > 0;
  return isRecord ? entryOf(logfmt.record, map, line, -1, start) : undefined;
}

/**
 * JSON after a prefix of no known form. It needs a level or a message. So that the object in
 * `failed: {"message":"Declined"}` does not pass for the record, after words it needs two of a level, a message and a
 * time, or a well-known level under the name `level`.
 */
function parseAfterAnyPrefix(line: string, map: FieldMap | undefined): Entry | undefined {
  const json = trailingJson(line);
  if (!json) return undefined;
  const alone = entryOf(json.fields, map);
  if (alone.level === undefined && alone.message === undefined) return undefined;
  const prefix = withoutColors(line.slice(Math.max(0, json.start - 200), json.start));
  const isRecord =
    countRoles(alone) >= 2 ||
    !ENDS_IN_WORD.test(prefix) ||
    SYSLOG_PREFIX.test(prefix) ||
    severityOf(levelName(json.fields.level) ?? '') !== undefined;
  return isRecord ? entryOf(json.fields, map, line, json.start) : undefined;
}

/** A heading is only a prefix if all that follows is a record, as in `[http] {"level":"warn","message":"slow"}`. */
function parseWholeRecord(line: string, heading: Heading, map: FieldMap | undefined): Entry | undefined {
  const body = heading.level ? heading.body : heading.body.replace(SYSLOG_PROCESS, '');
  const entry =
    /^(?:\{"|\w+=)/.test(body) && line.endsWith(body) ? parseData(line, line.length - body.length, map) : undefined;
  return entry?.level !== undefined && entry.message !== undefined ? entry : undefined;
}

/** `line` is trimmed and not empty. Undefined if it is not a record. */
export function parseOutput(line: string, map: FieldMap | undefined): Entry | TextLine | undefined {
  if (line[0] === '{') return parseData(line, 0, map);
  const nameEnd = namePrefixOf(line).length;
  const afterName = line.slice(nameEnd);
  const heading = DATA_START.test(afterName) ? undefined : parseHeading(withoutColors(afterName).trimStart());
  const prefixEnd = nameEnd + DATA_PREFIX.exec(afterName)![0].length;
  const entry =
    (heading?.level ? undefined : (parseData(line, prefixEnd, map) ?? parseAfterAnyPrefix(line, map))) ??
    (heading && parseWholeRecord(line, heading, map));
  return entry ?? (heading && { heading, line, prefixEnd: nameEnd });
}
