// An entry as the page shows it: a line of the list, or all of its fields with its errors laid out.
import type { Entry } from '../../query/parse/entry';
import { isNested, textOf, withoutColors } from '../../query/parse/fields';
import type { LogRecord } from '../../query/types';
import { literalOf } from '../conditions';
import { leavesOf, otherFieldsOf } from '../fields';
import type { Found } from '../logs';
import type { ListRow, RecordDetail, RecordError, RecordField } from '../protocol';

const LINE_LENGTH = 300;
const PREVIEW_VALUE_LENGTH = 80;
const LONGEST_TEXT = 100_000;
/** A condition goes into a URL, which has a limit. */
const LONGEST_LITERAL = 1000;
const MOST_FIELDS = 1000;
const MOST_ERRORS = 50;
const DEEPEST = 16;
const STACK_KEYS = ['stack', 'stack_trace', 'stacktrace', 'stackTrace'];
const FRAME = /^\s+(?:at |File "|\.\.\. \d+ )/;

const shown = (value: unknown): string => withoutColors(textOf(value) ?? (value === null ? 'null' : ''));
const cut = (text: string, length: number): string => (text.length > length ? `${text.slice(0, length)}…` : text);
const oneLine = (value: unknown, length: number): string => cut(shown(value), length).replace(/\s*[\r\n]\s*/g, ' ↵ ');
const messageOf = (entry: Entry): unknown => (entry.isStray ? entry.line : entry.message);
const isStackPath = (path: string): boolean => STACK_KEYS.includes(path.slice(path.lastIndexOf('.') + 1));

export function listRowOf({ id, entry, fileName = '' }: Found, columns: string[]): ListRow {
  const preview: ListRow['preview'] = [];
  let length = 0;
  for (const [path, value] of otherFieldsOf(entry)) {
    if (length > LINE_LENGTH) break;
    if (columns.includes(path) || isStackPath(path)) continue;
    const pair: [string, string] = [cut(path, PREVIEW_VALUE_LENGTH), oneLine(value, PREVIEW_VALUE_LENGTH)];
    preview.push(pair);
    length += pair[0].length + pair[1].length + 2;
  }
  return {
    id,
    time: entry.time,
    level: entry.level?.slice(0, PREVIEW_VALUE_LENGTH),
    message: oneLine(messageOf(entry), LINE_LENGTH),
    origin: oneLine(`${fileName} ${entry.prefix}`.trim(), PREVIEW_VALUE_LENGTH) || undefined,
    isStray: entry.isStray || undefined,
    preview,
    cells: columns.map((path) => oneLine(entry.field(path), LINE_LENGTH)),
  };
}

/** One stack may hold several errors, as Java's and pino's do. */
function errorsInStack(stack: string, path: string, depth: number): RecordError[] {
  return cut(withoutColors(stack), LONGEST_TEXT)
    .split(/\r?\n\s*(?:caused by|\[cause\]): /i)
    .map((text, i) => {
      const lines = text.split(/\r?\n/);
      const firstFrame = lines.findIndex((line) => FRAME.test(line));
      const frames = firstFrame < 0 ? [] : lines.splice(firstFrame);
      return { path, depth: depth + i, heading: lines.join('\n'), frames: frames.map((line) => line.trim()) };
    });
}

/** Each error in a value, followed by its causes. `laidOut` gets the paths of the stacks. */
function errorsIn(record: LogRecord, laidOut: Set<string>): RecordError[] {
  const errors: RecordError[] = [];
  function visit(value: unknown, path: string, nesting: number, causeDepth: number): void {
    if (nesting > DEEPEST || errors.length >= MOST_ERRORS) return;
    if (!isNested(value)) {
      if (causeDepth > 0 && value !== null)
        errors.push({ path, depth: causeDepth, heading: oneLine(value, 1000), frames: [] });
      return;
    }
    const pathOf = (key: string): string => (path ? `${path}.${key}` : key);
    const stackKey = Object.keys(value).find((key) => isStackPath(key) && typeof value[key] === 'string');
    if (stackKey) {
      errors.push(...errorsInStack(value[stackKey], path, causeDepth).slice(0, MOST_ERRORS));
      laidOut.add(pathOf(stackKey));
    } else if (causeDepth > 0) {
      const heading = [value.name, value.message].filter((part) => typeof part === 'string').join(': ');
      errors.push({ path, depth: causeDepth, heading: oneLine(heading || value, 1000), frames: [] });
    }
    const isError = stackKey !== undefined || causeDepth > 0;
    for (const [key, inner] of Object.entries(value)) {
      const depth = isError && (key === 'cause' || key === 'errors') ? causeDepth + 1 : 0;
      const members = Array.isArray(inner) ? inner : [inner];
      for (const member of members) visit(member, pathOf(key), nesting + 1, depth);
    }
  }
  visit(record, '', 0, 0);
  return errors;
}

function fieldOf(entry: Entry, path: string, value: unknown): RecordField {
  const text = shown(value);
  // Text is compared with the level's name, not with the field.
  const compared = path === 'level' && !Number.isSafeInteger(value) ? entry.level : value;
  const hasLiteral = text.length <= LONGEST_LITERAL && (compared === null || textOf(compared) !== undefined);
  return {
    path,
    text: cut(text, LONGEST_TEXT),
    kind: typeof value === 'string' ? 'string' : typeof value === 'number' ? 'number' : 'other',
    literal: hasLiteral && entry.field(path) === value ? literalOf(compared) : undefined,
  };
}

export function detailOf(entry: Entry): RecordDetail {
  const laidOut = new Set<string>();
  const errors = errorsIn(entry.record, laidOut);
  const own = [...leavesOf(entry.record)];
  const fromEnvelope = [...leavesOf(entry.envelope?.record ?? {})].filter(
    ([path, value]) => entry.field(path) === value && !own.some(([other]) => other === path),
  );
  const fields = [...own, ...fromEnvelope].filter(([path]) => !laidOut.has(path));
  return {
    time: entry.time,
    level: entry.level,
    message: cut(shown(messageOf(entry)), LONGEST_TEXT),
    source: entry.source,
    written: cut(entry.written, LONGEST_TEXT),
    fields: fields.slice(0, MOST_FIELDS).map(([path, value]) => fieldOf(entry, path, value)),
    errors,
    isCutShort: fields.length > MOST_FIELDS || entry.written.length > LONGEST_TEXT,
  };
}
