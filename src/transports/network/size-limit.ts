import type { ShippingSettings } from './options';

/** The share of `timeout` that a request is meant to take on a slow link. */
const TARGET_SHARE = 0.7;
/** The limit keeps growing a little even then, since the time may not depend on the size at all. */
const LEAST_GROWTH = 1.02;

/**
 * Fits requests to a slow link. After a timeout, requests go one at a time and with half as many records. The limit
 * grows again with each success, and is lifted when `concurrency` full batches would fit in it.
 */
export class SizeLimit {
  private limit = Infinity;

  constructor(private readonly settings: ShippingSettings) {}

  get maxRecords(): number {
    return Math.floor(this.limit);
  }

  get maxRequests(): number {
    return this.limit === Infinity ? this.settings.concurrency : 1;
  }

  noteTooLarge(records: number): void {
    this.limit = Math.min(this.limit, Math.ceil(records / 2));
  }

  noteSuccess(records: number, elapsedMs: number): void {
    const { batchCount, concurrency, timeout } = this.settings;
    const wouldFit = (records * TARGET_SHARE * timeout) / Math.max(elapsedMs, 1);
    this.limit = Math.min(this.limit * 2, Math.max(this.limit * LEAST_GROWTH, wouldFit));
    if (this.limit >= batchCount * concurrency) this.limit = Infinity;
  }
}
