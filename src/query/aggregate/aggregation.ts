// What `--group-by` and `--measure` ask for, and what the answer means, in a file and in a table alike. Fields and
// their texts are as filter/where.ts defines them.
//
// Two records are in one group if each field of `groupBy` has the same type and text in both, so 200 is not "200".
// A missing field counts as null, and `level` is the level's name. Without `groupBy` there is exactly one group, even
// if nothing matches.
//
// | measure                 | gives                                                                  | with no values |
// | ----------------------- | ---------------------------------------------------------------------- | -------------- |
// | `count`                 | the number of records                                                  | 0              |
// | `count(a)`              | the number of records in which `a` has a text                          | 0              |
// | `distinct(a)`           | the number of different texts of `a`, which for `level` are its names  | 0              |
// | `sum` `min` `max` `avg` | that of the field's numbers                                            | null           |
// | `pNN(a)`                | within 1%, the number at rank ceil(n * NN / 100) of n, and at least 1  | null           |
//
// A field's number is what a comparison reads in it, if that is finite, or else the milliseconds of text that
// `parseDuration` reads.
import { closestName } from '../../util/spelling';
import { compareText } from '../filter/where';
import type { AggregateRow } from '../types';

export interface Aggregation {
  groupBy: string[];
  /** One or more. */
  measures: Measure[];
  /**
   * Also groups by time, in buckets that start at `offsetMs` plus a multiple of `widthMs`. A row then has the start of
   * its bucket under BUCKET_KEY, in epoch milliseconds, or null for records with no time.
   */
  bucket?: { widthMs: number; offsetMs: number };
}

export const BUCKET_KEY = '@bucket';

export interface Measure {
  /** As it was written, which is its key in a row. */
  name: string;
  kind: 'count' | 'distinct' | 'sum' | 'min' | 'max' | 'avg' | 'percentile';
  /** Only `count` can be without one. */
  path?: string;
  /** From 0 to 100, for a percentile. */
  percent?: number;
}

/** An answer has at most this many rows. If there were more groups, it keeps the largest and comes with a warning. */
export const MOST_GROUPS = 100_000;

const KINDS = ['count', 'distinct', 'sum', 'min', 'max', 'avg'] as const;
const MEASURE_FORMS = 'count, or one of count, sum, min, max, avg, distinct and pNN with a field, such as p99(ms)';

function parseMeasure(text: string, label: string): Measure {
  const name = text.trim();
  const [, word = '', inner] = /^([\w.]+)\s*(?:\((.*)\))?$/s.exec(name) ?? [];
  const path = inner?.trim() || undefined;
  const kind = KINDS.find((each) => each === word.toLowerCase());
  if (kind === 'count' && (path ?? '*') === '*') return { name, kind };
  if (kind && path) return { name, kind, path };
  const percent = /^p(\d\d?(?:\.\d+)?|100)$/i.exec(word)?.[1];
  if (percent && path) return { name, kind: 'percentile', path, percent: Number(percent) };
  const meant = kind ? undefined : ({ mean: 'avg', average: 'avg', median: 'p50' }[word] ?? closestName(word, KINDS));
  const hint = typeof meant === 'string' ? `. Did you mean ${meant}?` : '';
  throw new SyntaxError(`${label} must be ${MEASURE_FORMS}, got ${JSON.stringify(text)}${hint}`);
}

/** Throws a SyntaxError that starts with `label`. */
export function parseAggregation(groupBy: readonly string[], measures: readonly string[], label: string): Aggregation {
  const parsed = [...new Set(measures.length > 0 ? measures : ['count'])].map((text) => parseMeasure(text, label));
  const clash = parsed.find(({ name }) => groupBy.includes(name))?.name;
  if (clash === undefined) return { groupBy: [...new Set(groupBy)], measures: parsed };
  const hint = clash === 'count' ? ': write count(*)' : '';
  throw new SyntaxError(`${label} cannot have ${JSON.stringify(clash)}, which is also a field to group by${hint}`);
}

/**
 * Orders rows by their first measure, largest first and null last. Equal ones go by the JSON of their group's fields.
 * Then it skips `start` rows and keeps `limit`: those two page an aggregation's rows, not its records.
 */
export function sortAndPage(
  rows: AggregateRow[],
  { groupBy, measures }: Aggregation,
  { start, limit }: { start: number; limit: number },
): AggregateRow[] {
  const keyed = rows.map((row) => ({
    row,
    size: row[measures[0].name] ?? -Infinity,
    key: JSON.stringify([...groupBy.map((path) => row[path]), row[BUCKET_KEY]]),
  }));
  keyed.sort((a, b) => b.size - a.size || compareText(a.key, b.key));
  return keyed.slice(start, start + limit).map(({ row }) => row);
}
