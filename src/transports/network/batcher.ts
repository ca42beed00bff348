import { type Cancel, clock } from '../../util/clock';
import type { ShippingSettings } from './options';
import type { StoredBatch } from './store';

/** Counts the records that wait in a store, and says when a batch of them is due: by count, bytes or time. */
export class Batcher {
  private count = 0;
  private bytes = 0;
  /** How many of the oldest are to go out however small their batch. */
  private overdue = 0;
  private cancelTimer: Cancel | undefined;

  constructor(
    private readonly settings: ShippingSettings,
    private readonly onTime: () => void,
  ) {}

  get isDue(): boolean {
    return this.overdue > 0 || this.count >= this.settings.batchCount || this.bytes >= this.settings.batchBytes;
  }

  /**
   * Call before `add`. It is separate because setting a timer needs far more stack. Near a stack overflow it sets none,
   * and `catchUp` does so later.
   */
  startTimer(): void {
    const { batchInterval } = this.settings;
    if (batchInterval > 0 && !this.cancelTimer) this.cancelTimer = clock.after(batchInterval, this.expire);
  }

  /** Starts the timer for records that were logged with too little stack to do so. */
  catchUp(): void {
    if (this.count > this.overdue) this.startTimer();
  }

  add(record: Buffer): void {
    this.count++;
    this.bytes += record.length;
    if (this.settings.batchInterval === 0) this.overdue = this.count;
  }

  remove({ records, missing }: StoredBatch): void {
    const count = records.length + (missing?.count ?? 0);
    this.count -= count;
    this.overdue = Math.max(0, this.overdue - count);
    for (const record of records) this.bytes -= record.length;
    if (this.count === 0) this.clear();
  }

  makeAllDue(): void {
    this.overdue = this.count;
  }

  clear(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.count = this.bytes = this.overdue = 0;
  }

  private readonly expire = (): void => {
    this.cancelTimer = undefined;
    this.makeAllDue();
    this.onTime();
  };
}
