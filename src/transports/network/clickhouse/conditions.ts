// A query's conditions as SQL, with the meaning that query/filter/where.ts gives them.
import { NANOSECONDS, unitOfName } from '../../../query/filter/durations';
import type { Comparison, DurationOrdering, Membership, Where } from '../../../query/filter/where';
import type { Query } from '../../../query/query';
import { durationIn, fieldAt, lowerCaseOf, textAt, toMilliseconds } from './fields';
import { re2Literal, toRe2 } from './re2';
import { floatLiteral, integerLiteral, stringLiteral } from './sql';

/** A server refuses a statement of over 256 KiB by default. This leaves room for the rest of one. */
const LONGEST_CONDITIONS = 200_000;

/** What the server can apply of a query's conditions. */
export interface Filter {
  sql: string[];
  /** False if some had to be left out. The rows that `sql` selects then include every match, and others too. */
  isExact: boolean;
}

const join = (conditions: string[], word: string): string => conditions.map((each) => `(${each})`).join(` ${word} `);

/** The clause, with a space before it, or nothing. */
export const whereClause = (conditions: string[]): string =>
  conditions.length > 0 ? ` WHERE ${join(conditions, 'AND')}` : '';

function contains(lowerText: string, part: string): string {
  return part === '' ? '1' : `position(${lowerText}, ${stringLiteral(part.toLowerCase())}) > 0`;
}

function compare({ path, operator, value }: Comparison): string {
  if (typeof value === 'string') {
    const { hasValue, text, lowerText } = textAt(path);
    const test = operator === '~' ? contains(lowerText, value) : `${text} ${operator} ${stringLiteral(value)}`;
    return `${hasValue} AND ${test}`;
  }
  const { type, hasValue, text, number } = fieldAt(path);
  if (value === null) return `NOT (${hasValue})`;
  if (typeof value === 'boolean') return `${type} = 'boolean' AND ${text} = '${value}'`;
  return `${hasValue} AND ${number} ${operator} ${floatLiteral(value)}`;
}

function isMember({ path, values }: Membership): string {
  const texts = values.filter((value) => typeof value === 'string').map(stringLiteral);
  const numbers = values.filter((value) => typeof value === 'number').map(floatLiteral);
  const tests: string[] = [];
  if (texts.length > 0) tests.push(`${textAt(path).hasValue} AND ${textAt(path).text} IN (${texts.join(', ')})`);
  // IN compares bits. Adding 0 turns -0 into 0.
  if (numbers.length > 0)
    tests.push(`${fieldAt(path).hasValue} AND ${fieldAt(path).number} + 0 IN (${numbers.join(', ')})`);
  return join(tests, 'OR');
}

function compareDuration({ path, operator, milliseconds }: DurationOrdering): string {
  const { hasValue, text, number } = fieldAt(path);
  const inUnits = toMilliseconds(`${number} * ${floatLiteral(unitOfName(path) ?? NANOSECONDS.ms)}`);
  return `${hasValue} AND if(isNaN(${number}), ${durationIn(text)}, ${inUnits}) ${operator} ${floatLiteral(milliseconds)}`;
}

/** A pattern for the compact JSON of an array or object that has `part` in one of its values. Keys do not count. */
function valueInJson(part: string): string {
  const inString = String.raw`(?:[^"\\]|\\.)*`;
  const values = [`"${inString}${re2Literal(JSON.stringify(part).slice(1, -1))}${inString}"[^:]`];
  if (/^[\d.e+-]+$/.test(part)) values.push(String.raw`[:,\x5b][0-9.e+-]*${re2Literal(part)}`);
  values.push(...['true', 'false'].filter((word) => word.includes(part)).map(re2Literal));
  return `^(?:[^"]|"${inString}")*(?:${values.join('|')})`;
}

/** What is inside an array has no entry of its own in the columns, so it is looked for in the array's JSON. */
function grep(part: string): string {
  const lowerText = lowerCaseOf('text', 'text_lower');
  const inJson = `match(${lowerText}, ${stringLiteral(valueInJson(part))})`;
  const test = `if(type IN ('array', 'object'), ${inJson}, ${contains(lowerText, part)})`;
  return `arrayExists((type, text, text_lower) -> ${test}, types, texts, texts_lower)`;
}

/** Undefined if the server cannot decide the condition. */
function toSql(where: Where): string | undefined {
  switch (where.type) {
    case 'compare':
      return compare(where);
    case 'exists':
      return `has(paths, ${stringLiteral(where.path)})`;
    case 'in':
      return isMember(where);
    case 'duration':
      return compareDuration(where);
    case 'grep':
      return grep(where.text);
    case 'matches': {
      const { hasValue, text } = textAt(where.path);
      const pattern = toRe2(where.pattern);
      return pattern && `${hasValue} AND match(${text}, ${stringLiteral(pattern)})`;
    }
    case 'not': {
      const operand = toSql(where.operand);
      return operand && `NOT (${operand})`;
    }
    default: {
      const operands = where.operands.map(toSql);
      return operands.every((each) => each !== undefined) ? join(operands, where.type.toUpperCase()) : undefined;
    }
  }
}

/** Plain bounds on `time`, which the primary key and the parts' ranges can use. None if another field is the time. */
export function timeBounds({ from, until, map }: Query): string[] {
  if (map?.time) return [];
  return [
    ...(from === undefined ? [] : [`time >= ${integerLiteral(from)}`]),
    ...(until === undefined ? [] : [`time <= ${integerLiteral(until)}`]),
  ];
}

const conjunctsOf = (where: Where): Where[] => (where.type === 'and' ? where.operands.flatMap(conjunctsOf) : [where]);

export function filterOf(query: Query): Filter {
  const { keepsUntimed, levels, search, where, map } = query;
  const sql = timeBounds(query);
  // Where a file would keep a record for having no time, the table goes by the time of its log call.
  if (sql.length > 0 && !keepsUntimed) sql.push('timed = 1');
  // The columns hold the level, message and time that were found without a map.
  if (map) return { sql, isExact: false };
  if (typeof search === 'string') sql.push(contains(lowerCaseOf('message', 'message_lower'), search));

  const conditions = where ? conjunctsOf(where) : [];
  if (levels) conditions.push({ type: 'in', path: 'level', values: levels });
  if (typeof search === 'object') conditions.push({ type: 'matches', path: 'message', pattern: search });
  const translated: string[] = [];
  let room = LONGEST_CONDITIONS;
  for (const each of conditions.map(toSql)) {
    if (each === undefined || each.length > room) continue;
    translated.push(each);
    room -= each.length;
  }
  return { sql: [...sql, ...translated], isExact: translated.length === conditions.length };
}
