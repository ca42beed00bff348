// Groups and measures as SQL, with the meaning that query/aggregate/aggregation.ts gives them.
import { type Aggregation, BUCKET_KEY, type Measure, MOST_GROUPS } from '../../../query/aggregate/aggregation';
import { SUM_SCALE } from '../../../query/aggregate/field-summary';
import type { AggregateRow } from '../../../query/types';
import { setField } from '../../../util/copy';
import { whereClause } from './conditions';
import { quantityAt, textAt } from './fields';
import { floatLiteral, identifier } from './sql';
import type { Table } from './table';

/** Makes up for rounding where a percentile falls exactly on a rank. It is too small to reach the next rank. */
const RANK_MARGIN = 1e-13;

// A group's value comes back as the hexadecimal of: a quote and the string itself, other JSON, or nothing for null.

function fieldKey(path: string): string {
  const { type, text } = textAt(path);
  return `concat(if(${type} = 'string', '"', ''), ${text})`;
}

function bucketKey({ widthMs, offsetMs }: NonNullable<Aggregation['bucket']>): string {
  const [width, offset] = [widthMs, offsetMs].map(floatLiteral);
  return `if(timed, toString(floor((time - (${offset})) / ${width}) * ${width} + (${offset})), '')`;
}

function parseKey(cell: string): unknown {
  const text = Buffer.from(cell, 'hex').toString();
  return text.startsWith('"') ? text.slice(1) : JSON.parse(text || 'null');
}

/** NaN stands for null. */
function measureSql({ kind, path, percent = 0 }: Measure): string {
  if (path === undefined) return 'count()';
  const { hasValue, text } = textAt(path);
  if (kind === 'count') return `countIf(${hasValue})`;
  if (kind === 'distinct') return `uniqExactIf(${text}, ${hasValue})`;
  const number = quantityAt(path);
  const hasNumber = `isFinite(${number})`;
  const count = `countIf(${hasNumber})`;
  const scale = floatLiteral(SUM_SCALE);
  // Not the more exact sumKahan: over a Distributed table, it crashes ClickHouse 18.16.
  const sum = `sumIf(${number} * ${scale}, ${hasNumber})`;
  // quantileExact takes the number after rank floor(n * level). Counted from the top, that is the nearest rank.
  const level = floatLiteral(Math.min(1, (100 - percent) / 100 + RANK_MARGIN));
  const values = {
    sum: `${sum} / ${scale}`,
    avg: `${sum} / ${count} / ${scale}`,
    min: `minIf(${number}, ${hasNumber})`,
    max: `maxIf(${number}, ${hasNumber})`,
    percentile: `-quantileExactIf(${level})(-${number}, ${hasNumber})`,
  };
  return `if(${count} = 0, nan, ${values[kind]})`;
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
  { groupBy, measures, bucket }: Aggregation,
): Promise<AggregateRow[]> {
  const keys = new Map(groupBy.map((path) => [path, fieldKey(path)]));
  if (bucket) keys.set(BUCKET_KEY, bucketKey(bucket));
  const keyNames = [...keys.keys()];
  const keyList = [...keys.values()].join(', ');
  const values = measures.map(measureSql);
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
