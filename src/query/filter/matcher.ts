// The one definition of which records a query matches.
import { hashText } from '../../util/hash';
import type { Entry } from '../parse/entry';
import { numberOf, textOf } from '../parse/fields';
import type { Query } from '../query';
import { comparedField, type Row } from '../row';
import { millisecondsOf, unitOfName } from './durations';
import { type Comparison, compareText, type Membership, type Operator, ORDERINGS, type Where } from './where';

export type Test<Subject = Row> = (subject: Subject) => boolean;

/**
 * Called with text that an ordering could not read as a number or a duration. Returns the ordering's result.
 * `isNegated` says that the ordering is under an odd number of `not`s.
 */
type OnUnreadable = (path: string, text: string, row: Row, isNegated?: boolean) => boolean;

function textTest(operator: Operator, value: string): Test<string> {
  if (operator === '=') return (text) => text === value;
  if (operator !== '~') return (text) => ORDERINGS[operator](compareText(text, value));
  const part = value.toLowerCase();
  return (text) => text.toLowerCase().includes(part);
}

function onText(path: string, test: Test<string>): Test {
  return (row) => {
    const text = textOf(comparedField(row, path));
    return text !== undefined && test(text);
  };
}

function compileComparison({ path, operator, value }: Comparison, onUnreadable?: OnUnreadable): Test {
  if (typeof value === 'string') return onText(path, textTest(operator, value));
  if (typeof value !== 'number' || operator === '~') return (row) => (row.field(path) ?? null) === value;
  const holds = ORDERINGS[operator];
  return (row) => {
    const field = row.field(path);
    const number = numberOf(field);
    if (typeof field === 'string' && Number.isNaN(number) && operator !== '=')
      return onUnreadable?.(path, field, row) ?? false;
    return holds(number - value);
  };
}

/** Most texts are ruled out by a table of hashes. A Set alone is slower, since V8 hashes each new string in its runtime. */
function isAmong(texts: string[]): Test<string> {
  const members = new Set(texts);
  const hasHash = new Uint8Array(1 << 16);
  for (const text of texts) hasHash[hashText(text) & 0xffff] = 1;
  return (text) => hasHash[hashText(text) & 0xffff] === 1 && members.has(text);
}

function compileMembership({ path, values }: Membership): Test {
  const texts = values.filter((value) => typeof value === 'string');
  const numbers = new Set(values.filter((value) => typeof value === 'number'));
  const tests: Test[] = texts.length > 0 ? [onText(path, isAmong(texts))] : [];
  if (numbers.size > 0) tests.push((row) => numbers.has(numberOf(row.field(path))));
  return any(tests);
}

/** Without recursion, and with each object once: a custom transport's record may be of any depth, or have a cycle. */
function holdsText(record: object, part: string): boolean {
  const objects = new Set([record]);
  for (const object of objects) {
    for (const value of Object.values(object)) {
      if (value === null || value === undefined) continue;
      if (typeof value === 'object') objects.add(value);
      else if (String(value).toLowerCase().includes(part)) return true;
    }
  }
  return false;
}

/** The record, and the request id that Lambda puts before it. The rest of an envelope, such as its time, would only add noise. */
function searchedIn(row: Row & Partial<Pick<Entry, 'envelope'>>): object {
  return row.envelope ? [row.record, row.envelope.record.requestId] : row.record;
}

export function all(tests: Test[]): Test {
  if (tests.length === 1) return tests[0];
  return (row) => {
    for (const test of tests) if (!test(row)) return false;
    return true;
  };
}

function any(tests: Test[]): Test {
  if (tests.length === 1) return tests[0];
  return (row) => {
    for (const test of tests) if (test(row)) return true;
    return false;
  };
}

export function compileWhere(where: Where, onUnreadable?: OnUnreadable): Test {
  const compile = (operand: Where): Test => compileWhere(operand, onUnreadable);
  switch (where.type) {
    case 'and':
      return all(where.operands.map(compile));
    case 'or':
      return any(where.operands.map(compile));
    case 'not': {
      const test = compileWhere(
        where.operand,
        onUnreadable && ((path, text, row, isNegated) => onUnreadable(path, text, row, !isNegated)),
      );
      return (row) => !test(row);
    }
    case 'exists':
      return (row) => row.field(where.path) !== undefined;
    case 'compare':
      return compileComparison(where, onUnreadable);
    case 'in':
      return compileMembership(where);
    case 'matches':
      return onText(where.path, (text) => where.pattern.test(text));
    case 'duration': {
      const { path, operator, milliseconds } = where;
      const unit = unitOfName(path);
      return (row) => {
        const field = row.field(path);
        const duration = millisecondsOf(field, unit);
        if (typeof field === 'string' && Number.isNaN(duration)) return onUnreadable?.(path, field, row) ?? false;
        return ORDERINGS[operator](duration - milliseconds);
      };
    }
    case 'grep':
      return (row) => row.mayHoldText?.(where.text) !== false && holdsText(searchedIn(row), where.text);
  }
}

/** Remembers its last answer, since most records have the level of the one before. */
function levelTest(levels: string[]): Test {
  let last: string | undefined;
  let isWanted = false;
  return ({ level }) => {
    if (level === last) return isWanted;
    last = level;
    isWanted = level !== undefined && levels.includes(level);
    return isWanted;
  };
}

export function hasConditions({ from, until, levels, search, where }: Query): boolean {
  return [from, until, levels, search, where].some((condition) => condition !== undefined);
}

/** A query's conditions, each apart, and the cheapest first. */
export function compileConditions(
  query: Query,
  onUnreadable?: OnUnreadable,
): Partial<Record<'level' | 'time' | 'message' | 'where', Test>> {
  const { from = -Infinity, until = Infinity, keepsUntimed, levels, search, where } = query;
  const isInWindow: Test = ({ time }) => (time === undefined ? keepsUntimed : time >= from && time <= until);
  const isFound = typeof search === 'object' ? (text: string) => search.test(text) : textTest('~', search ?? '');
  const hasMessage: Test = ({ message }) => {
    const text = textOf(message);
    return text !== undefined && isFound(text);
  };
  return {
    ...(levels && { level: levelTest(levels) }),
    ...((from > -Infinity || until < Infinity) && { time: isInWindow }),
    ...(search && { message: hasMessage }),
    ...(where && { where: compileWhere(where, onUnreadable) }),
  };
}

export const compileMatcher = (query: Query, onUnreadable?: OnUnreadable): Test =>
  all(Object.values(compileConditions(query, onUnreadable)));
