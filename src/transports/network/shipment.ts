import type { Destination } from './destination';
import type { Parcel } from './store';

/** When this many records in a row are refused one by one, the fault is hardly theirs, and the halving stops. */
const MOST_LONE_REFUSALS = 32;

/** What became of some records in a row: they were delivered, unless there is an error. */
export interface Outcome {
  count: number;
  error?: Error;
}

/** One batch on its way. If the server refuses it, it is halved until the records to blame stand alone. */
export class Shipment {
  /** In the order of the records. */
  readonly outcomes: Outcome[] = [];
  isUnderWay = false;
  /** What is still to be sent, the next part last. */
  private readonly parts: Buffer[][];
  private loneRefusals = 0;
  private isCancelled = false;

  constructor(readonly parcel: Parcel) {
    this.parts = parcel.records.length > 0 ? [parcel.records] : [];
  }

  get isDone(): boolean {
    return this.parts.length === 0 && !this.isUnderWay;
  }

  /** Rejects at the first setback. The next attempt goes on from there. */
  async attempt(destination: Destination): Promise<void> {
    while (this.parts.length > 0 && !this.isCancelled) {
      const part = this.parts.at(-1)!;
      const refusal = await destination.send(part);
      this.parts.pop();
      if (!refusal) {
        this.loneRefusals = 0;
        this.outcomes.push({ count: part.length });
      } else if (refusal.isDivisible && part.length > 1 && this.loneRefusals < MOST_LONE_REFUSALS) {
        const half = part.length >> 1;
        this.parts.push(part.slice(half), part.slice(0, half));
      } else {
        const count = Math.min(refusal.count ?? Infinity, part.length);
        this.loneRefusals++;
        this.outcomes.push({ count: part.length - count }, { count, error: refusal.error });
      }
    }
  }

  cancel(): void {
    this.isCancelled = true;
  }
}
