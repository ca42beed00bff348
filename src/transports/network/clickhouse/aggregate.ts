// Groups and measures as SQL, with the meaning that query/aggregate/aggregation.ts gives them.
import { type Aggregation, type Measure, MOST_GROUPS } from '../../../query/aggregate/aggregation';
import type { AggregateRow } from '../../../query/types';
import { setField } from '../../../util/copy';
import { whereClause } from './conditions';
import { durationIn, fieldAt, textAt } from './fields';
import { floatLiteral, identifier, integerLiteral } from './sql';
import type { Table } from './table';

/** Groups records by their time as well. */
export interface TimeBuckets {
  /** The key, in each row, of the bucket's start in epoch milliseconds. It is null for records that have no time. */
  name: string;
  /** Whole milliseconds, from 1. */
  widthMs: number;
  /** A time at which some bucket starts, such as a local midnight. Default 0. */
  originMs?: number;
}

export interface TableAggregation extends Aggregation {
  buckets?: TimeBuckets;
}

/** Makes up for rounding where a percentile falls exactly on a rank. It is too small to reach the next rank. */
const RANK_MARGIN = 1e-13;

// A group's value comes back as the hexadecimal of: a quote and the string itself, other JSON, or nothing for null.

function fieldKey(path: string): string {
  const { type, text } = textAt(path);
  return `concat(if(${type} = 'string', '"', ''), ${text})`;
}

function bucketKey({ widthMs, originMs = 0 }: TimeBuckets): string {
  const [width, origin] = [widthMs, originMs].map(integerLiteral);
  return `if(timed, toString(toInt64(floor((time - (${origin})) / ${width})) * ${width} + (${origin})), '')`;
}

function parseKey(cell: string): unknown {
  const text = Buffer.from(cell, 'hex').toString();
  return text.startsWith('"') ? text.slice(1) : JSON.parse(text || 'null');
}

/** NaN if the field has no number to measure. */
function measuredNumber(path: string): string {
  const { hasValue, number, text } = fieldAt(path);
  return `if((${hasValue}) AND isFinite(${number}), ${number}, ${durationIn(text)})`;
}

/** NaN stands for null. */
function measureSql({ kind, path, percent }: Measure): string {
  if (path === undefined) return 'count()';
  const { hasValue, text } = textAt(path);
  if (kind === 'count') return `countIf(${hasValue})`;
  if (kind === 'distinct') return `uniqExactIf(${text}, ${hasValue})`;
  const number = measuredNumber(path);
  const hasNumber = `isFinite(${number})`;
  // quantileExact takes the number after rank floor(n * level). Counted from the top, that is the nearest rank.
  const value =
    kind === 'percentile'
      ? `-quantileExactIf(${floatLiteral(Math.min(1, (100 - percent!) / 100 + RANK_MARGIN))})(-${number}, ${hasNumber})`
      : `${kind}If(${number}, ${hasNumber})`;
  return `if(countIf(${hasNumber}) = 0, nan, ${value})`;
}

function parseMeasured(cell: string): number | null {
  if (/^-?nan$/.test(cell)) return null;
  const value = Number(cell.replace('inf', 'Infinity'));
  if (Number.isNaN(value)) throw new Error('not a number');
  return value;
}

/** Rows in no particular order. If there are more than `MOST_GROUPS` groups, it gives one row more than that. */
export async function selectGroups(
  { server, name }: Table,
  conditions: string[],
  { groupBy, measures, buckets }: TableAggregation,
): Promise<AggregateRow[]> {
  const keys = new Map(groupBy.map((path) => [path, fieldKey(path)]));
  if (buckets) keys.set(buckets.name, bucketKey(buckets));
  const keyNames = [...keys.keys()];
  const keyList = [...keys.values()].join(', ');
  const values = measures.map(measureSql);
  // One column, since old servers fail on a Distributed table if two columns are the same expression.
  const cells = [...[...keys.values()].map((key) => `hex(${key})`), ...values.map((value) => `toString(${value})`)];
  const largestFirst = `ORDER BY if(isNaN(toFloat64(${values[0]})), -inf, toFloat64(${values[0]})) DESC`;
  const grouping = keys.size > 0 ? ` GROUP BY ${keyList} ${largestFirst} LIMIT ${MOST_GROUPS + 1}` : '';
  // FINAL leaves out the repeats that have not been merged away yet.
  const source = `FROM ${identifier(name)} FINAL${whereClause(conditions)}`;

  const parseRow = (line: string): AggregateRow => {
    const found = line.split(',');
    if (found.length !== cells.length) throw new Error('not a row');
    const row: AggregateRow = {};
    for (const [i, key] of keyNames.entries()) setField(row, key, parseKey(found[i]));
    for (const [i, measure] of measures.entries()) setField(row, measure.name, parseMeasured(found[keys.size + i]));
    return row;
  };
  const rows: AggregateRow[] = [];
  const sql = `SELECT arrayStringConcat([${cells.join(', ')}], ',') ${source}${grouping}`;
  for await (const batch of server.select(sql, parseRow)) for (const row of batch) rows.push(row);
  return rows;
}
