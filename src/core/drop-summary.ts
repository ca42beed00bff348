import { type Cancel, clock } from '../util/clock';
import { toError } from '../util/errors';
import { plural } from '../util/plural';
import { SUMMARY_DEPTH } from './channel';
import type { Counters } from './counters';
import type { OutletQueue } from './outlet-queue';
import type { Info } from './record/info';

const PAUSE_MS = 1000;

/** The fields of the record that tells a destination what it has missed. */
export function dropSummary(dropped: number): { message: string; dropped: number } {
  return { message: `millrace dropped ${plural(dropped, 'record')}`, dropped };
}

/** Adds up the drops that a destination has not been told of, and sends it at most one summary a second. */
export class DropSummaries {
  /** How many drops are in no summary yet. */
  count = 0;
  private cancelPause: Cancel | undefined = undefined;

  constructor(
    private readonly queue: OutletQueue,
    private readonly counters: Counters,
    private readonly makeRecord: (dropped: number) => Info,
  ) {}

  add(count: number): void {
    this.count += count;
    if (this.count > 0 && !this.queue.sendSummary && !this.cancelPause) this.enqueue();
  }

  /** Lets the next summary go without waiting out the second. */
  endPause(): void {
    this.cancelPause?.();
    this.cancelPause = undefined;
    this.add(0);
  }

  /** The record is made only when the channel has room, so that it covers the drops until then. */
  private enqueue(): void {
    const account = this.counters.period.addUncounted();
    this.queue.sendSummary = (channel) => {
      const { count } = this;
      this.count = 0;
      this.cancelPause = clock.after(PAUSE_MS, () => this.endPause());
      try {
        channel.sendAtDepth(SUMMARY_DEPTH, channel.pack(this.makeRecord(count)), account, false);
      } catch (thrown) {
        account.failed(1, toError(thrown));
      }
    };
    this.queue.serve();
  }
}
