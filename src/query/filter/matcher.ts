import type { Entry } from '../parse/entry';
import { fieldIn, levelIn, messageIn, numberOf, textOf } from '../parse/fields';
import type { Query } from '../query';
import type { LogRecord } from '../types';
import { millisecondsOf, unitOfName } from './durations';
import { type Comparison, compareText, type Operator, ORDERINGS, type Where } from './where';

type Test<Subject> = (subject: Subject) => boolean;

function textTest(operator: Operator, value: string): Test<string> {
  if (operator === '=') return (text) => text === value;
  if (operator !== '~') return (text) => ORDERINGS[operator](compareText(text, value));
  const part = value.toLowerCase();
  return (text) => text.toLowerCase().includes(part);
}

function onText(read: (record: LogRecord) => unknown, test: Test<string>): Test<LogRecord> {
  return (record) => {
    const text = textOf(read(record));
    return text !== undefined && test(text);
  };
}

function compileComparison({ path, operator, value }: Comparison): Test<LogRecord> {
  const read = (record: LogRecord): unknown => fieldIn(record, path);
  if (typeof value === 'string') return onText(path === 'level' ? levelIn : read, textTest(operator, value));
  if (typeof value !== 'number' || operator === '~') return (record) => (read(record) ?? null) === value;
  const holds = ORDERINGS[operator];
  return (record) => holds(numberOf(read(record)) - value);
}

function hasText(value: unknown, part: string): boolean {
  if (typeof value !== 'object') return `${value}`.toLowerCase().includes(part);
  return value !== null && Object.values(value).some((member) => hasText(member, part));
}

function compileWhere(where: Where): Test<LogRecord> {
  if (where.type === 'grep') return (record) => hasText(record, where.text);
  if (where.type === 'in') {
    const { path, values } = where;
    const tests = values.map((value) => compileComparison({ type: 'compare', path, operator: '=', value }));
    return (record) => tests.some((test) => test(record));
  }
  if (where.type === 'matches') {
    const read = (record: LogRecord): unknown => fieldIn(record, where.path);
    return onText(where.path === 'level' ? levelIn : read, (text) => where.pattern.test(text));
  }
  if (where.type === 'duration') {
    const { path, operator, milliseconds } = where;
    return (record) => ORDERINGS[operator](millisecondsOf(fieldIn(record, path), unitOfName(path)) - milliseconds);
  }
  if (where.type === 'compare') return compileComparison(where);
  if (where.type === 'exists') return (record) => fieldIn(record, where.path) !== undefined;
  if (where.type === 'not') {
    const test = compileWhere(where.operand);
    return (record) => !test(record);
  }
  const tests = where.operands.map(compileWhere);
  if (where.type === 'and') return (record) => tests.every((test) => test(record));
  return (record) => tests.some((test) => test(record));
}

export function hasConditions({ from, until, levels, search, where }: Query): boolean {
  return [from, until, levels, search, where].some((condition) => condition !== undefined);
}

/** The one definition of which records a query matches. */
export function compileMatcher(query: Query): Test<Entry> {
  const { from = -Infinity, until = Infinity, keepsUntimed, levels, search, where } = query;
  const tests: Test<LogRecord>[] = [];
  if (levels) tests.push(onText(levelIn, (level) => levels.includes(level)));
  if (search) tests.push(onText(messageIn, typeof search === 'string' ? textTest('~', search) : (s) => search.test(s)));
  if (where) tests.push(compileWhere(where));
  const hasWindow = from > -Infinity || until < Infinity;
  return (entry) => {
    for (const test of tests) if (!test(entry.record)) return false;
    if (!hasWindow) return true;
    const { time } = entry;
    return time === undefined ? keepsUntimed : time >= from && time <= until;
  };
}
