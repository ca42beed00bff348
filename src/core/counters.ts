import { Queue } from '../util/queue';
import { afterCall } from './after-call';
import type { Account } from './channel';
import type { OutletReports } from './outlet-reports';
import type { DropReason } from './types';

interface Owner {
  /** Whether `onSettled` is wanted. */
  readonly isUnfinished: boolean;
  readonly reports: OutletReports;
  onSettled(): void;
}

/** The account of the records that an outlet accepted between two flushes. */
export class Period implements Account {
  /** How many of them are not settled. If they were given up it is 0, and what the channel says of them is ignored. */
  pending = 0;
  failure: Error | undefined = undefined;
  onDone: ((lastFailed: Period | undefined) => void) | undefined = undefined;

  constructor(
    private readonly counters: Counters,
    private readonly owner: Owner,
  ) {}

  written(count: number): void {
    if (this.pending === 0) return;
    this.counters.written += count;
    this.counters.queued -= count;
    this.pending -= count;
    try {
      if (this.owner.isUnfinished) this.owner.onSettled();
    } catch {
      // The stack is full. The counts are right, and the next record or flush does the rest.
    }
  }

  failed(count: number, error: Error, isReported = false): void {
    if (this.pending === 0) return;
    this.counters.failed += count;
    this.counters.queued -= count;
    this.pending -= count;
    this.failure ??= error;
    try {
      if (!isReported) this.owner.reports.failure(error);
      this.owner.onSettled();
    } catch {
      // As above.
    }
  }

  /** The account for a record that a flush waits for, but that the counters leave out. */
  addUncounted(): Account {
    const settle = (): void => {
      if (this.pending > 0) this.pending--;
      this.owner.onSettled();
    };
    this.pending++;
    return { written: settle, failed: settle };
  }
}

/** Counts an outlet's records, and tells each flush when those before it are settled. */
export class Counters {
  accepted = 0;
  written = 0;
  queued = 0;
  dropped = 0;
  failed = 0;
  /** The account for a record that is accepted now. */
  period: Period;
  private readonly earlier = new Queue<Period>();
  private lastFailed: Period | undefined = undefined;

  constructor(private readonly owner: Owner) {
    this.period = new Period(this, owner);
  }

  get isSettled(): boolean {
    return this.period.pending === 0 && this.earlier.length === 0;
  }

  /** Counts records that are dropped without entering the queue. */
  countDropped(count: number, reason: DropReason): void {
    this.accepted += count;
    this.dropped += count;
    this.owner.reports.drop(count, reason);
  }

  /** Counts a queued record that has given way to a newer one. */
  countEvicted(period: Period): void {
    period.pending--;
    this.queued--;
    this.dropped++;
    this.owner.reports.drop(1, 'overflow');
    this.finishPeriods();
  }

  /** Counts a record that failed before it was queued, as when its format throws. */
  countFailed(error: Error, isReported = false): void {
    this.accepted++;
    this.failed++;
    this.period.failure ??= error;
    if (!isReported) this.owner.reports.failure(error);
  }

  /** Ends the present period. Once all records until now are settled, `done` gets the last period with a failure. */
  whenSettled(done: Period['onDone']): void {
    this.period.onDone = done;
    this.earlier.push(this.period);
    this.period = new Period(this, this.owner);
  }

  /** Calls back those whose records are settled. */
  finishPeriods(): void {
    while (this.earlier.first?.pending === 0) {
      const period = this.earlier.shift()!;
      if (period.failure) this.lastFailed = period;
      const { lastFailed } = this;
      afterCall(() => period.onDone?.(lastFailed));
    }
  }

  /** Counts every record that is not settled as failed. */
  abandon(error: Error): void {
    this.whenSettled(undefined);
    this.failed += this.queued;
    this.queued = 0;
    for (const period of this.earlier) {
      if (period.pending > 0) period.failure ??= error;
      period.pending = 0;
    }
  }
}
