// What is known of one field in one group. All measures of that field are worked out from it.
import { parseDuration } from '../filter/durations';
import { numberOf, textOf } from '../parse/fields';
import type { Measure } from './aggregation';
import {
  addDistinct,
  countDistinct,
  type Distinct,
  emptyDistinct,
  hashOf,
  mergeDistinct,
  sizeOfDistinct,
} from './distinct';
import { addQuantile, emptyQuantiles, mergeQuantiles, type Quantiles, sizeOfQuantiles, valueAtRank } from './quantiles';

/** Sums are kept this much smaller, so that none overflows on the way. It rounds only numbers below 1e-295. */
export const SUM_SCALE = 2 ** -40;

/**
 * It has no methods, so that it can be sent between threads. Its fields are only declared: one that began as undefined
 * would make V8 allocate for each fraction that it is given.
 */
export class FieldSummary {
  /** How many records have a value, and how many of those a number. */
  declare values: number;
  declare numbers: number;
  /** Times SUM_SCALE. */
  declare sum: number;
  /** What rounding has taken from `sum`. With it, the order of adding hardly ever shows in the total. */
  declare sumError: number;
  declare min: number;
  declare max: number;
  declare quantiles: Quantiles | undefined;
  declare distinct: Distinct | undefined;

  constructor(field: MeasuredField) {
    resetSummary(this, field);
  }
}

/** A field, and what its measures need. */
export interface MeasuredField {
  path: string;
  needsNumbers: boolean;
  needsQuantiles: boolean;
  needsDistinct: boolean;
}

export function measuredFields(measures: Measure[]): MeasuredField[] {
  return [...new Set(measures.flatMap(({ path }) => path ?? []))].map((path) => {
    const kinds = measures.filter((measure) => measure.path === path).map(({ kind }) => kind);
    return {
      path,
      needsNumbers: kinds.some((kind) => kind !== 'count' && kind !== 'distinct'),
      needsQuantiles: kinds.includes('percentile'),
      needsDistinct: kinds.includes('distinct'),
    };
  });
}

/** Empties a summary in place, without allocating another. */
export function resetSummary(summary: FieldSummary, { needsQuantiles, needsDistinct }: MeasuredField): void {
  summary.values = summary.numbers = 0;
  summary.sum = summary.sumError = 0;
  summary.min = Infinity;
  summary.max = -Infinity;
  summary.quantiles = needsQuantiles ? emptyQuantiles() : undefined;
  summary.distinct = needsDistinct ? emptyDistinct() : undefined;
}

export const sizeOfSummary = ({ quantiles, distinct }: FieldSummary): number =>
  160 + (quantiles ? sizeOfQuantiles(quantiles) : 0) + (distinct ? sizeOfDistinct(distinct) : 0);

/** Neumaier's summation. */
function addToSum(summary: FieldSummary, value: number): void {
  const { sum } = summary;
  const total = sum + value;
  summary.sumError += Math.abs(sum) >= Math.abs(value) ? sum - total + value : value - total + sum;
  summary.sum = total;
}

export function addValue(summary: FieldSummary, value: unknown): void {
  if (value === undefined || value === null) return;
  summary.values++;
  if (summary.distinct !== undefined) addDistinct(summary.distinct, hashOf(textOf(value) ?? ''));
}

export function addNumber(summary: FieldSummary, value: unknown): void {
  let number = numberOf(value);
  if (Number.isNaN(number) && typeof value === 'string') number = parseDuration(value);
  if (!Number.isFinite(number)) return;
  summary.numbers++;
  addToSum(summary, number * SUM_SCALE);
  if (number < summary.min) summary.min = number;
  if (number > summary.max) summary.max = number;
  if (summary.quantiles !== undefined) addQuantile(summary.quantiles, number);
}

export function mergeSummaries(into: FieldSummary, from: FieldSummary): void {
  into.values += from.values;
  into.numbers += from.numbers;
  addToSum(into, from.sum);
  into.sumError += from.sumError;
  into.min = Math.min(into.min, from.min);
  into.max = Math.max(into.max, from.max);
  if (into.quantiles) mergeQuantiles(into.quantiles, from.quantiles!);
  if (into.distinct) mergeDistinct(into.distinct, from.distinct!);
}

function percentileOf({ numbers, min, max, quantiles }: FieldSummary, percent: number): number {
  // Rounded first, since 99.9 is not exact as a double.
  const rank = Math.ceil(Number(((numbers * percent) / 100).toPrecision(14)));
  if (rank <= 1 || rank >= numbers) return rank <= 1 ? min : max;
  return Math.max(min, Math.min(max, valueAtRank(quantiles!, rank)));
}

export function measureOf(summary: FieldSummary, { kind, percent }: Measure): number | null {
  if (kind === 'count') return summary.values;
  if (kind === 'distinct') return countDistinct(summary.distinct!);
  if (summary.numbers === 0) return null;
  if (kind === 'min' || kind === 'max') return summary[kind];
  if (kind === 'percentile') return percentileOf(summary, percent!);
  const sum = summary.sum + summary.sumError;
  return (kind === 'sum' ? sum : sum / summary.numbers) / SUM_SCALE;
}
