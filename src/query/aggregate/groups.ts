// The tally behind `--group-by` and `--measure`.

import type { FieldUse } from '../filter/field-census';
import { putField } from '../parse/fields';
import { comparedField, type Row } from '../row';
import type { AggregateRow } from '../types';
import { type Aggregation, BUCKET_KEY, MOST_GROUPS, sortAndPage } from './aggregation';
import { compactDistinct, MOST_DISTINCT } from './distinct';
import {
  addNumber,
  addValue,
  FieldSummary,
  type MeasuredField,
  measuredFields,
  measureOf,
  mergeSummaries,
  resetSummary,
  sizeOfSummary,
} from './field-summary';
import { fromKey, type Group, GroupTable, type Key, toKey } from './group-table';
import type { Tally, TallyPlan } from './tally';

const MOST_BYTES = 64 * 1024 * 1024;
/** To save memory, `distinct` may keep as few hashes a group as this. Its standard error is then 3%. */
const LEAST_DISTINCT = 1000;
/**
 * Once groups have been dropped, only this share of the limit is used. Dropping then goes on and on, and V8 lets such
 * garbage grow to several times the size of what is kept.
 */
const SHARE_AFTER_OVERFLOW = 0.2;

export class Groups implements Tally<Group[]> {
  readonly plan: TallyPlan;
  readonly uses: FieldUse[];
  private readonly fields: MeasuredField[];
  private readonly table: GroupTable;
  /** Filled anew for each row. */
  private readonly keys: Key[] = [];
  private summariesSize = 0;

  constructor(
    private readonly aggregation: Aggregation,
    private readonly mostGroups = MOST_GROUPS,
    private readonly mostBytes = MOST_BYTES,
  ) {
    this.plan = { kind: 'groups', aggregation };
    this.fields = measuredFields(aggregation.measures);
    this.uses = [
      ...aggregation.groupBy.map((path): FieldUse => ({ path, need: 'value' })),
      ...this.fields.map(({ path, needsNumbers }): FieldUse => ({ path, need: needsNumbers ? 'quantity' : 'value' })),
    ];
    this.table = new GroupTable((spare) => {
      const summaries = spare ?? this.fields.map((field) => new FieldSummary(field));
      if (spare) for (let i = 0; i < spare.length; i++) resetSummary(spare[i], this.fields[i]);
      for (const summary of summaries) this.summariesSize += sizeOfSummary(summary);
      return summaries;
    });
    if (aggregation.groupBy.length === 0 && !aggregation.bucket) this.table.groupOf([]);
  }

  get size(): number {
    return this.table.size + this.summariesSize;
  }

  add(row: Row): void {
    const { keys, fields } = this;
    const { groupBy, bucket } = this.aggregation;
    for (let i = 0; i < groupBy.length; i++) keys[i] = toKey(comparedField(row, groupBy[i]));
    if (bucket !== undefined) {
      const { time } = row;
      const { widthMs, offsetMs } = bucket;
      keys[groupBy.length] = time === undefined ? null : Math.floor((time - offsetMs) / widthMs);
    }
    const group = this.table.groupOf(keys);
    group.count++;
    for (let i = 0; i < fields.length; i++) {
      const { path, needsNumbers } = fields[i];
      const summary = group.summaries[i];
      const value = row.field(path);
      const before = sizeOfSummary(summary);
      addValue(summary, path === 'level' ? row.level : value);
      if (needsNumbers) addNumber(summary, value);
      this.summariesSize += sizeOfSummary(summary) - before;
    }
  }

  part(): Group[] {
    return this.table.groups;
  }

  merge(part: Group[]): void {
    for (const { keys, count, summaries } of part) {
      const group = this.table.groupOf(keys);
      group.count += count;
      group.summaries.forEach((summary, i) => {
        const before = sizeOfSummary(summary);
        mergeSummaries(summary, summaries[i]);
        this.summariesSize += sizeOfSummary(summary) - before;
      });
    }
  }

  /** First `distinct` gives up precision, and only then are groups forgotten. Both make room for a good while. */
  trim(): void {
    const { table, mostGroups, mostBytes } = this;
    const room = table.mostMissed === 0 ? mostGroups : Math.ceil(mostGroups * SHARE_AFTER_OVERFLOW);
    if (table.groups.length > room) this.keepLargest(Math.ceil((mostGroups * SHARE_AFTER_OVERFLOW) / 2));
    if (this.size <= mostBytes) return;
    const isRoomy = (): boolean => this.size <= 0.75 * mostBytes;
    for (let most = MOST_DISTINCT; most >= LEAST_DISTINCT && !isRoomy(); most >>= 1) {
      for (const { distinct } of this.summaries())
        if (distinct && distinct.length > most) compactDistinct(distinct, most);
      this.recount();
    }
    while (this.size > mostBytes && table.groups.length > 1) this.keepLargest(table.groups.length >> 1);
  }

  /** The answer so far, sorted and paged. `warn` hears of what is not exact in it. */
  rows(paging: { start: number; limit: number }, warn: (message: string) => void): AggregateRow[] {
    this.trim();
    const { groups, mostMissed } = this.table;
    const rows = sortAndPage(
      groups.map((group) => this.rowOf(group)),
      this.aggregation,
      paging,
    );
    if (mostMissed > 0) {
      const limits = `${this.mostGroups.toLocaleString('en')} groups or ${this.mostBytes / 2 ** 20} MiB`;
      const loss = `each of the others may lack up to ${mostMissed} of its records`;
      warn(`there are too many groups to keep (the limit is ${limits}): small ones are left out, and ${loss}`);
    }
    if (this.summaries().some(({ distinct }) => distinct && distinct.ceiling < 1)) {
      warn('there are too many different values to count each, so distinct is an estimate');
    }
    this.mentionNonNumbers(warn);
    for (const { name } of this.aggregation.measures) {
      const overflows = rows.some((row) => Math.abs(row[name]) === Infinity);
      if (overflows) warn(`${name} is too large for a number, and is given as Infinity, or in JSON as null`);
    }
    return rows;
  }

  /** Where a field holds no number at all, the census of fields says so. */
  private mentionNonNumbers(warn: (message: string) => void): void {
    for (const [i, { path, needsNumbers }] of this.fields.entries()) {
      if (!needsNumbers) continue;
      const total = (counter: 'values' | 'numbers'): number =>
        this.table.groups.reduce((sum, { summaries }) => sum + summaries[i][counter], 0);
      const [values, numbers] = [total('values'), total('numbers')];
      if (numbers === 0 || numbers >= values) continue;
      warn(`${path} is measured over ${numbers} of its ${values} values: the rest are neither numbers nor durations`);
    }
  }

  private rowOf({ keys, count, summaries }: Group): AggregateRow {
    const { groupBy, measures, bucket } = this.aggregation;
    const row: AggregateRow = {};
    for (const [i, path] of groupBy.entries()) putField(row, path, fromKey(keys[i]));
    const place = keys[groupBy.length] as number | null;
    if (bucket) row[BUCKET_KEY] = place === null ? null : place * bucket.widthMs + bucket.offsetMs;
    for (const measure of measures) {
      const summary = summaries[this.fields.findIndex(({ path }) => path === measure.path)];
      row[measure.name] = measure.path === undefined ? count : measureOf(summary, measure);
    }
    return row;
  }

  private summaries(): Group['summaries'] {
    return this.table.groups.flatMap(({ summaries }) => summaries);
  }

  private keepLargest(count: number): void {
    this.table.keepLargest(count);
    this.recount();
  }

  private recount(): void {
    this.summariesSize = this.summaries().reduce((sum, summary) => sum + sizeOfSummary(summary), 0);
  }
}
