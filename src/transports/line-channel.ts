import { type Account, Channel, type LineWriter, RECORD_OVERHEAD } from '../core/channel';
import { markFinished, markUnfinished, processState, type Unfinished } from '../core/exit';
import { Receipts } from '../core/receipts';
import { type Info, levelOf } from '../core/record/info';
import { lineOf } from '../encode/line';
import { ByteBuffer } from '../util/bytes';
import { clock } from '../util/clock';
import { afterTurn } from '../util/platform';
import type { Batch, Outcome } from './batch';

const BATCH_BYTES = 64 * 1024;
const BATCH_LINES = 2048;
/** A fault that lasts is reported this often. */
const REPEAT_MS = 1000;

export interface Line {
  level: string;
  text: string;
}

/**
 * Gathers whole lines, and writes them when 64 KiB is full, when the turn of the event loop ends,
 * at once for an urgent one, and at exit. It holds one batch at most, and never drops.
 */
export abstract class LineChannel extends Channel<Line> implements LineWriter, Unfinished {
  override readonly lines: LineWriter | undefined = this;
  /** How many lines have been gathered. */
  protected count = 0;
  isBusy = false;
  hasRoom = true;
  /** Whether `prepare` is called before every line, and not just before the first of a batch. */
  protected preparesEachLine = false;
  private readonly out = new ByteBuffer();
  private readonly ends = new Int32Array(BATCH_LINES);
  private readonly receipts = new Receipts();
  private isScheduled = false;
  private lastFault = { message: '', at: 0 };

  /** With `writesEachLine`, nothing is gathered. */
  constructor(
    private readonly eol: string,
    private readonly writesEachLine: boolean,
  ) {
    super();
  }

  /** Must not throw, nor keep the batch. A channel that learns the outcome later returns nothing and calls `settle`. */
  protected abstract write(batch: Batch): Outcome | undefined;

  get isReady(): boolean {
    return !this.isBusy;
  }

  pack(info: Info): Line {
    return { level: levelOf(info), text: lineOf(info) };
  }

  sizeOf({ text }: Line): number {
    return RECORD_OVERHEAD + text.length;
  }

  send({ level, text }: Line, account: Account, isUrgent: boolean): void {
    this.begin(level).appendText(text);
    this.commit(account, isUrgent);
  }

  /** Called before a line is begun, when the gathered ones can still be flushed. */
  protected abstract prepare(level: string): void;

  begin(level: string): ByteBuffer {
    if (this.count === 0 || this.preparesEachLine) this.prepare(level);
    this.isBusy = true;
    return this.out;
  }

  commit(account: Account, isUrgent: boolean): void {
    const { out, eol } = this;
    if (eol === '\n' && out.end < out.size) out.bytes[out.end++] = 0x0a;
    else out.appendText(eol);
    this.ends[this.count++] = out.end;
    this.receipts.add(account);
    this.isBusy = false;
    const isFull = out.end >= BATCH_BYTES || this.count === BATCH_LINES;
    if (isFull || isUrgent || this.writesEachLine || processState.isExiting) this.flush();
    else if (!this.isScheduled) this.schedule();
    if (this.waiters !== undefined) this.wake();
  }

  rollBack(): void {
    this.out.end = this.count > 0 ? this.ends[this.count - 1] : 0;
    this.isBusy = false;
    this.wake();
  }

  override flush(): void {
    const { count, out } = this;
    if (count === 0 || this.isBusy) return;
    this.isBusy = true;
    const outcome = this.write({ bytes: out.bytes, ends: this.ends, count });
    this.isBusy = false;
    this.count = 0;
    out.clear();
    if (outcome) this.settle(count, outcome);
    this.wake();
  }

  override flushAtExit(): void {
    // The process may be ending from inside a getter.
    if (this.isBusy) this.rollBack();
    this.flush();
  }

  onExit(): void {
    this.flushAtExit();
  }

  /** Settles the oldest `count` lines. */
  protected settle(count: number, { written, error }: Outcome): void {
    this.receipts.settle(written);
    if (!error || written === count) return;
    const now = clock.monotonic();
    const isRepeat = error.message === this.lastFault.message && now - this.lastFault.at < REPEAT_MS;
    if (!isRepeat) this.lastFault = { message: error.message, at: now };
    this.receipts.settle(count - written, error, isRepeat);
  }

  private schedule(): void {
    this.isScheduled = true;
    markUnfinished('channel', this);
    afterTurn(() => {
      this.isScheduled = false;
      markFinished('channel', this);
      this.flush();
    });
  }
}
