// A query as SQL with the meaning that query/matcher.ts gives it. A RegExp is left out: ClickHouse's are not JavaScript's.

import type { Comparison, Where } from '../../../query/filter/where';
import type { Query } from '../../../query/query';
import { ORDER } from './schema';
import { floatLiteral, identifier, integerLiteral, stringLiteral, type TableName } from './sql';

function contains(text: string, lowerText: string, part: string): string {
  if (part === '') return '1';
  return `position(if(empty(${lowerText}), lower(${text}), ${lowerText}), ${stringLiteral(part.toLowerCase())}) > 0`;
}

function compareLevel(operator: Comparison['operator'], value: string): string {
  const test = operator === '~' ? contains('level', 'level', value) : `level ${operator} ${stringLiteral(value)}`;
  return `notEmpty(level) AND ${test}`;
}

function compare({ path, operator, value }: Comparison): string {
  if (path === 'level' && typeof value === 'string') return compareLevel(operator, value);
  // For a missing field the index is 0, at which an array gives '' or 0.
  const at = (column: string): string => `${column}[indexOf(paths, ${stringLiteral(path)})]`;
  const hasValue = `${at('types')} NOT IN ('', 'null')`;
  if (value === null) return `NOT (${hasValue})`;
  if (typeof value === 'boolean') return `${at('types')} = 'boolean' AND ${at('texts')} = '${value}'`;
  if (typeof value === 'number') return `${hasValue} AND ${at('numbers')} ${operator} ${floatLiteral(value)}`;
  if (operator === '~') return `${hasValue} AND ${contains(at('texts'), at('texts_lower'), value)}`;
  return `${hasValue} AND ${at('texts')} ${operator} ${stringLiteral(value)}`;
}

const join = (conditions: string[], word: string): string => conditions.map((each) => `(${each})`).join(` ${word} `);

function condition(where: Where): string {
  if (where.type === 'compare') return compare(where);
  if (where.type === 'exists') return `has(paths, ${stringLiteral(where.path)})`;
  if (where.type === 'not') return `NOT (${condition(where.operand)})`;
  if (where.type === 'in') {
    const equalities = where.values.map((value) =>
      compare({ type: 'compare', path: where.path, operator: '=', value }),
    );
    return join(equalities, 'OR');
  }
  if (!('operands' in where)) throw new Error(`ClickHouse cannot run a condition of the kind "${where.type}"`);
  return join(where.operands.map(condition), where.type.toUpperCase());
}

function timeWindow({ from, until, keepsUntimed }: Query): string | undefined {
  const edges = [
    ...(from === undefined ? [] : [`time >= ${integerLiteral(from)}`]),
    ...(until === undefined ? [] : [`time <= ${integerLiteral(until)}`]),
  ].join(' AND ');
  if (edges === '') return undefined;
  return keepsUntimed ? `timed = 0 OR (${edges})` : `timed = 1 AND ${edges}`;
}

function source(name: TableName, query: Query): string {
  const { levels, search, where } = query;
  const conditions = [
    timeWindow(query),
    levels && `notEmpty(level) AND level IN (${levels.map(stringLiteral).join(', ')})`,
    typeof search === 'string' ? contains('message', 'message_lower', search) : undefined,
    where && condition(where),
  ].filter((each) => each !== undefined);
  // FINAL hides the repeats that have not been merged away yet.
  return `FROM ${identifier(name)} FINAL${conditions.length > 0 ? ` WHERE ${join(conditions, 'AND')}` : ''}`;
}

/** Gives one record a line. */
export function selectRecords(name: TableName, query: Query): string {
  const { order, start, limit } = query;
  const keys = ORDER.map((column) => `${column} ${order.toUpperCase()}`).join(', ');
  const count = Math.min(limit, Number.MAX_SAFE_INTEGER);
  const page = start === 0 && limit === Infinity ? '' : ` LIMIT ${integerLiteral(start)}, ${integerLiteral(count)}`;
  return `SELECT record ${source(name, query)} ORDER BY ${keys}${page} FORMAT TabSeparatedRaw`;
}

/** Counts before paging. */
export function selectCount(name: TableName, query: Query): string {
  return `SELECT count() ${source(name, query)} FORMAT TabSeparatedRaw`;
}
