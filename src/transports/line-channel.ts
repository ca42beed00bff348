import { calls } from '../core/after-call';
import { type Account, Channel, RECORD_OVERHEAD } from '../core/channel';
import { processState } from '../core/exit';
import { Receipts } from '../core/receipts';
import { type Info, levelOf } from '../core/record/info';
import { lineOf } from '../encode/line';
import { scratch } from '../encode/line-bytes';
import { ByteBuffer } from '../util/bytes';
import { clock, timeOfCall } from '../util/clock';
import { afterTurn } from '../util/platform';
import { isStackOverflow } from '../util/stack-room';
import type { Batch, Outcome } from './batch';
import { WriteBudget } from './write-budget';

const BATCH_BYTES = 64 * 1024;
const BATCH_LINES = 2048;
/** A line that has been gathered for this long goes out with the next call, even if the event loop has not turned. */
const OLDEST_MS = 100;
/** A fault that lasts is reported this often. */
const REPEAT_MS = 1000;
/** Taken once, since V8 cannot compile in a method that it has to find through Buffer's prototype. */
const setBytes = Uint8Array.prototype.set;

/** When a line is written inside its log call: always, while that is cheap, or only if it is urgent. */
export type WritePolicy = 'each-line' | 'gather-under-load' | 'gather';

/** What the channels that write to one place share, so that their lines stay in the order of the calls. */
export interface Destination {
  /** The one channel that may hold gathered lines. It is flushed before another takes a line. */
  gatherer?: { flush(): void };
}

export interface Line {
  level: string;
  text: string;
}

/**
 * Writes whole lines. Those that it gathers go out when 64 KiB is full, when the turn of the event loop ends, with an
 * urgent line, once they are 100 ms old, and at exit. It holds one batch at most, and never drops.
 */
export abstract class LineChannel extends Channel<Line> {
  /** How many lines have been gathered. */
  protected count = 0;
  /** Set while a batch is being written. What is logged meanwhile waits in its queue. */
  protected isBusy = false;
  /** A subclass whose destination is behind clears it, and sets it again before it calls `wake`. */
  protected hasRoom = true;
  /** Set by a subclass that has a `prepare`. */
  protected preparesEachLine = false;
  private readonly out = new ByteBuffer();
  private readonly ends = new Int32Array(BATCH_LINES);
  private readonly receipts = new Receipts();
  private readonly budget = new WriteBudget();
  /** When the oldest gathered line was logged. 0 while the end of the turn is not awaited. */
  private gatheredAt = 0;
  private isScheduled = false;
  /** Set for the write at the end of the turn, when the stack is empty. */
  private isLastTry = false;
  /**
   * The outcome of the last write, as running totals to compare with `receipts.settled`. It is stored so that `report`
   * can finish later if a stack overflow interrupts it.
   */
  private writtenThrough = 0;
  private failedThrough = 0;
  private failure: Error | undefined = undefined;
  private lastFault = { message: '', at: 0 };

  constructor(
    private readonly eol: string,
    private readonly policy: WritePolicy,
    private readonly destination: Destination,
  ) {
    super();
  }

  /** Must not keep the batch. A channel that learns the outcome later returns nothing, and calls `settle` then. */
  protected abstract write(batch: Batch): Outcome | undefined;

  /** Called before a line is added, when the gathered ones can still be flushed. */
  protected prepare(_level: string): void {}

  get isReady(): boolean {
    return this.hasRoom && !this.isBusy;
  }

  pack(info: Info): Line {
    return { level: levelOf(info), text: lineOf(info) };
  }

  sizeOf({ text }: Line): number {
    return RECORD_OVERHEAD + text.length;
  }

  send({ level, text }: Line, account: Account, isUrgent: boolean): void {
    const start = scratch.end;
    try {
      scratch.appendText(text);
      this.writeLine(start, level, account, isUrgent, false);
    } finally {
      scratch.end = start;
    }
  }

  override writeLine(start: number, level: string, account: Account, isUrgent: boolean, mayWait: boolean): void {
    const { out, ends } = this;
    if (out.end >= BATCH_BYTES || this.count === BATCH_LINES) this.flush();
    if (this.count === 0) this.destination.gatherer?.flush();
    if (this.preparesEachLine) this.prepare(level);
    if (this.count === 0) this.destination.gatherer = this;
    // What a throw has left of an earlier line is written over.
    const { count, eol } = this;
    const from = count > 0 ? ends[count - 1] : 0;
    const to = from + scratch.end - start;
    out.end = from;
    if (to >= out.size) out.reserve(to - from + 1);
    const { bytes } = out;
    setBytes.call(bytes, scratch.viewFrom(start), from);
    if (eol === '\n') {
      bytes[to] = 0x0a;
      out.end = to + 1;
    } else {
      out.end = to;
      out.appendText(eol);
    }
    this.receipts.add(account);
    ends[count] = out.end;
    this.count = count + 1;
    if (mayWait) return;
    try {
      const { policy, gatheredAt } = this;
      if (isUrgent || policy === 'each-line' || processState.isEnding || out.end >= BATCH_BYTES) {
        this.flush();
        return;
      }
      const now = timeOfCall();
      if (gatheredAt !== 0) {
        if (now - gatheredAt >= OLDEST_MS || now < gatheredAt) this.flush();
      } else if (policy === 'gather-under-load' && this.budget.allowsWrite(now)) this.flush();
      else this.gather(now);
    } catch {
      // The stack is full. The line has been taken, and goes out with the next.
    }
  }

  override flush(): void {
    if (this.isBusy) return;
    this.report();
    const { count, out } = this;
    if (count === 0) return;
    let outcome: Outcome | undefined;
    this.isBusy = true;
    try {
      outcome = this.write({ bytes: out.bytes, ends: this.ends, count });
    } finally {
      this.isBusy = false;
    }
    // A stack overflow is no failure of the destination. Keep the lines, and try again when the stack has room.
    if (outcome?.written === 0 && isStackOverflow(outcome.error) && !this.isLastTry && !processState.isExiting) {
      this.gather(timeOfCall());
      if (calls.depth === 0) return;
      throw outcome.error;
    }
    this.count = out.end = this.gatheredAt = 0;
    if (this.destination.gatherer === this) this.destination.gatherer = undefined;
    if (outcome) {
      this.writtenThrough = this.receipts.settled + outcome.written;
      this.failedThrough = this.receipts.settled + count;
      this.failure = outcome.error;
    }
    out.clear();
    this.report();
    if (this.hasSenders) this.wake();
  }

  /** Settles the oldest `count` lines. */
  protected settle(count: number, { written, error }: Outcome): void {
    this.writtenThrough = this.receipts.settled + written;
    this.failedThrough = this.receipts.settled + count;
    this.failure = error;
    this.report();
  }

  private report(): void {
    const { receipts, failure } = this;
    if (this.writtenThrough > receipts.settled) receipts.settle(this.writtenThrough - receipts.settled);
    if (this.failedThrough <= receipts.settled || !failure) return;
    const now = clock.monotonic();
    const isRepeat = failure.message === this.lastFault.message && now - this.lastFault.at < REPEAT_MS;
    if (!isRepeat) this.lastFault = { message: failure.message, at: now };
    receipts.settle(this.failedThrough - receipts.settled, failure, isRepeat);
  }

  private gather(now: number): void {
    if (!this.isScheduled) afterTurn(this.onTurnEnd);
    this.isScheduled = true;
    this.gatheredAt = now || 1;
  }

  private readonly onTurnEnd = (): void => {
    this.isScheduled = false;
    if (this.count === 1) this.budget.noteLoneLine();
    this.isLastTry = true;
    this.flush();
    this.isLastTry = false;
  };
}
