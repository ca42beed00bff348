// From entries to the text that the command prints for them.

import { jsonSettings } from '../encode/settings';
import { stringify } from '../encode/stringify';
import { PrettyPrinter } from '../formats/pretty-line';
import { paint } from '../formats/styles';
import { contextEntries, entriesAfterGaps } from '../query/context';
import { Entry } from '../query/parse/entry';
import { isNested, recordOf, withoutColors } from '../query/parse/fields';
import { entryOf } from '../query/parse/output-line';
import type { Row } from '../query/row';
import type { Shortcut } from '../query/scan/block-scanner';
import type { JsonRow } from '../query/scan/json-row';
import { shownRecord } from '../query/shown-record';
import type { LogRecord } from '../query/types';
import { escapeControls } from '../util/controls';
import type { Command } from './flags';
import { createLabeler } from './log-labels';
import { RowPrinter } from './row-printer';

/** Keys stay in the order in which they were written, or were asked for. */
const AS_IT_IS = jsonSettings({ deterministic: false, maximumBytes: Infinity });
const DEEPEST_FLATTENED = 8;
const MOST_LABELS = 1000;
const LONGEST_KEPT_KEY = 100;

export interface Screen {
  hasColors: boolean;
  /** On a terminal, nested fields are flattened and merged logs are named. Scripts rely on a pipe's plainer form. */
  isTerminal: boolean;
  logs: string[];
}

export const jsonLineOf = (value: unknown): string => `${escapeControls(JSON.stringify(value))}\n`;

/** In valid JSON a raw tab or return is only space between tokens, where an escape would be an error. */
const safeJson = (json: string): string =>
  escapeControls(json) === json ? json : escapeControls(json.replace(/[\t\r]/g, ' '));

const jsonOf = (record: LogRecord): string => escapeControls(stringify(record, AS_IT_IS));

/** A line of JSON is passed on as it was written, which keeps digits that a double would lose. */
function toJson({ record, line, jsonStart }: Entry, shown: LogRecord): string {
  return jsonStart < 0 || shown !== record ? jsonOf(shown) : safeJson(line.slice(jsonStart));
}

const shownPrefix = (prefix: string): string => prefix && escapeControls(withoutColors(prefix));

/** A log has few keys, so the text for each is made once. Keys past the limit are not remembered. */
class RecordPrinter extends PrettyPrinter {
  private readonly labels = new Map<string, string>();

  override label(key: string): string {
    let label = this.labels.get(key);
    if (label === undefined) {
      // V8 may hold even an ASCII key at two bytes a character, and then all output would be. A round trip undoes that.
      label = Buffer.from(super.label(key)).toString();
      if (this.labels.size < MOST_LABELS && key.length <= LONGEST_KEPT_KEY) this.labels.set(key, label);
    }
    return label;
  }
}

const NO_FIELDS = {};

/** Stands in for the entry of a line that was never parsed. It has only what merging and paging need. */
class PrintedEntry extends Entry {
  constructor(
    readonly text: string,
    private readonly rowTime: number | undefined,
  ) {
    super(NO_FIELDS);
  }

  override get time(): number | undefined {
    return this.rowTime;
  }
}

function createRowPrinter(command: Command, screen: Screen): (row: JsonRow, time?: number) => string | undefined {
  const { isJson, query } = command;
  const { fields } = query;
  if (fields) {
    const printPart = isJson ? jsonOf : createPartPrinter(command, screen);
    return (row) =>
      printPart(
        recordOf(fields, (path) => row.field(path)),
        row,
      );
  }
  if (isJson) return (row) => safeJson(row.json);
  const printer = new RowPrinter(new PrettyPrinter(screen.hasColors), screen.isTerminal);
  return (row, time) => {
    const text = printer.print(row, time);
    return text === undefined ? undefined : shownPrefix(row.prefix) + text;
  };
}

/** Prints lines of JSON as they are scanned, without parsing them. Undefined for flags that need the parsed record. */
export function createShortcut(command: Command, screen: Screen): Shortcut | undefined {
  const { query, hide, context, tail, follows } = command;
  if (hide || context) return undefined;
  const print = createRowPrinter(command, screen);
  const mayBeReversed = query.order === 'desc' || tail !== undefined || follows;
  return (row) => {
    const { time } = row;
    const text = print(row, time);
    if (text === undefined) return undefined;
    const entry = new PrintedEntry(text, time);
    // An archive or a pipe is reversed by keeping its lines and parsing them again.
    if (mayBeReversed) {
      entry.written = row.prefix + row.json;
      entry.map = query.map;
    }
    return entry;
  };
}

/** `{ req: { url } }` becomes `req.url`. Errors stay whole, since their stacks are laid out below the line. */
function flatten(
  record: LogRecord,
  shown: string[],
  into: LogRecord = Object.create(null),
  prefix = '',
  depth = 0,
): LogRecord {
  for (const [key, value] of Object.entries(record)) {
    const path = prefix + key;
    const isOpened =
      isNested(value) &&
      !shown.includes(path) &&
      depth < DEEPEST_FLATTENED &&
      typeof value.stack !== 'string' &&
      Object.keys(value).length > 0 &&
      !Object.keys(record).some((other) => other.startsWith(`${key}.`));
    if (isOpened) flatten(value, shown, into, `${path}.`, depth + 1);
    else into[path] = value;
  }
  return into;
}

function printEntry(
  printer: PrettyPrinter,
  entry: Entry,
  { time, level }: Pick<Row, 'time' | 'level'>,
  screen: Screen,
): string {
  const { record, message, headingPaths } = entry;
  const heading = { time, level, message: typeof message === 'string' ? withoutColors(message) : message };
  return printer.print(heading, screen.isTerminal ? flatten(record, headingPaths) : record, headingPaths);
}

/** Prints what `--fields` or `--hide` has left of a record. The whole record knows best what its time and level are. */
function createPartPrinter(
  { query: { fields, map }, hide }: Command,
  screen: Screen,
): (part: LogRecord, whole: Row) => string {
  const printer = new RecordPrinter(screen.hasColors);
  const shows = (path: string): boolean => (fields?.includes(path) ?? true) && !hide?.includes(path);
  const [showsTime, showsLevel] = ['timestamp', 'level'].map(shows);
  return (part, whole) => {
    const entry = entryOf(part, map);
    const heading = { time: (showsTime ? whole : entry).time, level: (showsLevel ? whole : entry).level };
    return printEntry(printer, entry, heading, screen);
  };
}

function createPrettyRenderer(command: Command, screen: Screen): (entry: Entry) => string {
  const { fields } = command.query;
  const printer = new RecordPrinter(screen.hasColors);
  const printPart = createPartPrinter(command, screen);
  return (entry) => {
    if (entry.isStray) return withoutColors(entry.line).split('\t').map(escapeControls).join('\t');
    const record = shownRecord(entry, fields, command.hide);
    const line = record === entry.record ? printEntry(printer, entry, entry, screen) : printPart(record, entry);
    return fields ? line : shownPrefix(entry.prefix) + line;
  };
}

/** Returns a function that makes the text for a batch of entries. */
export function createRenderer(command: Command, screen: Screen): (batch: Entry[]) => string {
  const { isJson, hide, context, query } = command;
  const { hasColors, isTerminal, logs } = screen;
  const plain = createPrettyRenderer(command, screen);
  const colorless = createPrettyRenderer(command, { ...screen, hasColors: false });
  const labelOf = isTerminal && !isJson ? createLabeler(logs, hasColors) : () => '';
  const render = (entry: Entry): string => {
    if (entry instanceof PrintedEntry) return labelOf(entry.log) + entry.text;
    if (isJson) return toJson(entry, shownRecord(entry, query.fields, hide));
    const isDimmed = context && hasColors && contextEntries.has(entry);
    return labelOf(entry.log) + (isDimmed ? paint('dim', colorless(entry)) : plain(entry));
  };
  // A tail is found newest first, so there a gap comes after the entry that it was found before.
  const [gapBefore, gapAfter] = command.tail === undefined ? ['--\n', ''] : ['', '--\n'];
  return (batch) => {
    let text = '';
    for (const entry of batch) {
      const isAtGap = context && !isJson && entriesAfterGaps.has(entry);
      text += isAtGap ? `${gapBefore}${render(entry)}\n${gapAfter}` : `${render(entry)}\n`;
    }
    return text;
  };
}
