import type { FieldUse } from '../filter/field-census';
import type { Row } from '../row';
import type { Aggregation } from './aggregation';

/** What a thread needs in order to make a tally of its own. */
export type TallyPlan = { kind: 'count' } | { kind: 'stats' } | { kind: 'groups'; aggregation: Aggregation };

/**
 * Sums up a query's matches, which come in any order. Each thread has its own, and hands it over to be merged before it
 * grows large. So only the one that is merged into ever gives up detail, and only in `trim`.
 */
export interface Tally<Part = unknown> {
  readonly plan: TallyPlan;
  /** The fields that it reads, for warnings. */
  readonly uses: FieldUse[];
  /** Roughly the bytes of memory that it holds. */
  readonly size: number;
  add(row: Row): void;
  /** All that was added, as data that can be sent to another thread. */
  part(): Part;
  merge(part: Part): void;
  /** Gets back within its bounds. Call it every few thousand rows, and after `merge`. */
  trim(): void;
}

export class Count implements Tally<number> {
  readonly plan = { kind: 'count' } as const;
  readonly uses = [];
  readonly size = 0;
  total = 0;

  add(): void {
    this.total++;
  }

  part(): number {
    return this.total;
  }

  merge(part: number): void {
    this.total += part;
  }

  trim(): void {}
}
