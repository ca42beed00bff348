// The side panel: each field's commonest values, and percentiles of numbers.
import { type Aggregation, parseAggregation } from '../query/aggregate/aggregation';
import { addNumber, FieldSummary, measureOf } from '../query/aggregate/field-summary';
import { compareText } from '../query/filter/where';
import type { Entry } from '../query/parse/entry';
import { isNested, textOf, withoutColors } from '../query/parse/fields';
import type { LogRecord } from '../query/types';
import { literalOf } from './conditions';
import type { Sample, Search } from './logs';
import type { FieldStats, FieldsPanel, ValueCount } from './protocol';

const DEEPEST = 8;
const TOP_VALUES = 5;
const MOST_FIELDS = 200;
/** A sampled record keeps no longer value, and no more fields once it has about `SAMPLE_LENGTH` characters. */
const LONGEST_VALUE = 200;
const SAMPLE_LENGTH = 2000;

/** The values of a record, by their dotted paths. An array is one value, as it is in a condition. */
export function* leavesOf(record: LogRecord, prefix = '', depth = 1): Generator<[path: string, value: unknown]> {
  for (const [key, value] of Object.entries(record)) {
    const isEntered = isNested(value) && depth < DEEPEST && Object.keys(value).length > 0;
    if (isEntered) yield* leavesOf(value, `${prefix}${key}.`, depth + 1);
    else yield [prefix + key, value];
  }
}

/** The fields besides the time, the level and the message. */
export function* otherFieldsOf(entry: Entry): Generator<[path: string, value: unknown]> {
  const { headingPaths } = entry;
  for (const field of leavesOf(entry.record)) if (!headingPaths.includes(field[0])) yield field;
}

/** A record in little memory: the JSON of `[path, value]` pairs, in which a long value is left out. */
export function sampleTextOf(entry: Entry): string {
  const pairs: unknown[][] = [];
  let length = 0;
  for (const [path, value] of [['message', entry.message] as const, ...otherFieldsOf(entry)]) {
    if (value === undefined || value === null) continue;
    const size = textOf(value)?.length ?? Infinity;
    length += path.length + (size > LONGEST_VALUE ? 0 : size);
    if (length > SAMPLE_LENGTH) break;
    pairs.push(size > LONGEST_VALUE ? [path] : [path, value]);
  }
  return JSON.stringify(pairs);
}

const valueCountOf = (value: unknown, count: number): ValueCount => ({
  text: withoutColors(textOf(value) ?? '').slice(0, LONGEST_VALUE),
  literal: literalOf(value),
  count,
});

const NUMBER_MEASURES = ['min', 'p50', 'p99', 'max'] as const;

/** `count`, and then `NUMBER_MEASURES`, each under that name alone. */
function measuresOf(path: string): Aggregation {
  const { measures } = parseAggregation([], ['count(a)', ...NUMBER_MEASURES.map((name) => `${name}(a)`)], 'measures');
  return { groupBy: [], measures: measures.map((measure) => ({ ...measure, name: measure.name.slice(0, -3), path })) };
}

function numbersOf(summary: FieldSummary, path: string): FieldStats['numbers'] {
  const [min, p50, p99, max] = measuresOf(path)
    .measures.slice(1)
    .map((measure) => measureOf(summary, measure)!);
  return { min, p50, p99, max };
}

export function panelOf({ basis, records }: Sample): FieldsPanel {
  const tallies = new Map<string, { count: number; values: Map<unknown, number> }>();
  for (const text of records) {
    for (const [path, value] of JSON.parse(text) as Array<[string, unknown?]>) {
      if (!tallies.has(path) && tallies.size < 10 * MOST_FIELDS) tallies.set(path, { count: 0, values: new Map() });
      const tally = tallies.get(path);
      if (!tally) continue;
      tally.count++;
      const key = typeof value === 'object' ? textOf(value) : value;
      if (key !== undefined) tally.values.set(key, (tally.values.get(key) ?? 0) + 1);
    }
  }
  const commonest = [...tallies].sort(([a, x], [b, y]) => y.count - x.count || compareText(a, b)).slice(0, MOST_FIELDS);
  const fields = commonest.map(([path, { count, values }]): FieldStats => {
    const summary = new FieldSummary({ path, needsNumbers: true, needsQuantiles: true, needsDistinct: false });
    for (const [value, times] of values) for (let i = 0; i < times; i++) addNumber(summary, value);
    const top = [...values].sort((a, b) => b[1] - a[1]).slice(0, TOP_VALUES);
    return {
      path,
      count,
      values: top.map(([value, times]) => valueCountOf(value, times)),
      numbers: summary.numbers > count / 2 ? numbersOf(summary, path) : undefined,
    };
  });
  return { size: records.length, basis, fields };
}

/** The figures of one field over all matches, where the panel has only those of a sample. */
export async function exactStatsOf(search: Search, path: string, signal: AbortSignal): Promise<FieldStats> {
  // A row has its measures beside its field, so this name must not be the field's.
  const countName = `count(${path})`;
  const byValue: Aggregation = { groupBy: [path], measures: [{ name: countName, kind: 'count' }] };
  const [groups, [whole]] = await search.aggregate([byValue, measuresOf(path)], TOP_VALUES + 1, signal);
  const top = groups.filter((row) => row[path] !== null).slice(0, TOP_VALUES);
  const { count, min, p50, p99, max } = whole;
  return {
    path,
    count,
    values: top.map((row) => valueCountOf(row[path], row[countName])),
    numbers: min === null ? undefined : { min, p50, p99, max },
  };
}
