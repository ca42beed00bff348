import { type Cancel, clock, timeOfCall } from '../util/clock';
import { toError } from '../util/errors';
import { Queue } from '../util/queue';
import { hasStackRoom } from '../util/stack-room';
import { type Account, type Channel, newSequenceNumber, type Sender, SUMMARY_DEPTH } from './channel';
import type { Counters, Period } from './counters';
import { dropSummary, type RecordSource } from './drop-summary';
import { DEFAULT_QUEUE } from './queue-options';
import type { Format, Info } from './record/info';

const LONG_QUEUE = 4096;
/** A timer that is this late has been lost, as happens when fake timers are reset, or is held up by synchronous work. */
const OVERDUE_MS = 1000;
const SUMMARY_PAUSE_MS = 1000;

/** A record on its way to a channel. */
interface Entry {
  channel: Channel;
  item: unknown;
  account: Account;
  isUrgent: boolean;
  /** The channel's depth while it sends this record. */
  depth: number;
  period: Period;
  size: number;
  sequence: number;
}

interface Owner {
  /** The channel for new records. It changes when the transport's `log` is replaced. */
  readonly channel: Channel;
  readonly counters: Counters;
  readonly logger: RecordSource;
  readonly format: Format | undefined;
}

/**
 * The records that wait for a channel or for `flushInterval`. `settings` has the bound and the overflow rule.
 * The destination hears of drops by a summary, at most one a second. That goes first, and is outside the bound.
 */
export class OutletQueue implements Sender {
  settings = DEFAULT_QUEUE;
  length = 0;
  /** How many drops are in no summary yet. */
  unsummarized = 0;
  private readonly entries = new Queue<Entry>();
  private bytes = 0;
  /** With an interval, the entries with a lower sequence number than this are due. */
  private dueBefore = 0;
  /** Whether the channel is to be flushed when those have left. */
  private needsFlush = false;
  private timer: { cancel: Cancel; startedAt: number } | undefined = undefined;
  /** The account of the summary that waits, if one does. */
  private summary: Account | undefined = undefined;
  private cancelPause: Cancel | undefined = undefined;

  constructor(private readonly owner: Owner) {}

  /** Only `block` asks a producer to wait. It does so at half of `maxBytes`, since at the limit records are dropped. */
  get isFull(): boolean {
    return this.settings.overflow === 'block' && this.isAtBound(this.bytes);
  }

  /**
   * Applies the overflow rule, and returns whether a record of this size may enter. Make its entry only then: V8 learns
   * to put entries in old space, where those of dropped records would keep their items alive until a full collection.
   */
  admits(channel: Channel, size: number): boolean {
    if (!this.isAtBound(size)) return true;
    const { overflow, maxBytes } = this.settings;
    if (overflow === 'block') {
      this.release(true);
      return this.bytes + size <= maxBytes || (this.length === 0 && channel.isReady);
    }
    if (overflow === 'drop-newest' || size > maxBytes) return false;
    while (this.isAtBound(size)) {
      this.owner.counters.countEvicted(this.shift().period);
      this.summarizeDrops(1);
    }
    return true;
  }

  /** Adds an entry that was admitted. Call `serve` afterwards. */
  push(entry: Entry): void {
    const { channel } = entry;
    if (this.owner.counters.dropped > 0) entry.item = channel.copyOutOfSharedBuffer?.(entry.item) ?? entry.item;
    if (this.length >= LONG_QUEUE) entry.item = channel.copyForLongQueue?.(entry.item) ?? entry.item;
    entry.sequence = newSequenceNumber();
    channel.addSender(this);
    this.entries.push(entry);
    this.bytes += entry.size;
    this.length++;
  }

  /** Has the next summary tell of `count` more drops. */
  summarizeDrops(count: number): void {
    this.unsummarized += count;
    if (this.unsummarized === 0 || this.summary || this.cancelPause) return;
    this.summary = this.owner.counters.period.addUncounted();
    this.serve();
  }

  /** Lets the next summary go without waiting out the second. */
  endPause(): void {
    this.cancelPause?.();
    this.cancelPause = undefined;
    this.summarizeDrops(0);
  }

  /** Lets the channel take what is due. If the stack is nearly full that is put off, or earlier records would fail. */
  serve(mayBlock = false): void {
    if (this.length === 0 && !this.summary) return;
    const channel = this.nextChannel;
    channel.addSender(this);
    if (!channel.canSend(mayBlock)) return;
    if (hasStackRoom()) channel.wake(mayBlock);
    else void Promise.resolve().then(() => channel.wake());
  }

  /** Makes sure that what has been accepted goes out after `flushInterval`. */
  startInterval(): void {
    const { flushInterval } = this.settings;
    this.timer ??= { cancel: clock.after(flushInterval, () => this.release()), startedAt: clock.now() };
    const { startedAt } = this.timer;
    // The time goes back when fake timers that ran ahead are taken away. `timeOfCall` may still be the other clock's.
    const limit = flushInterval + OVERDUE_MS;
    if (Math.abs(timeOfCall() - startedAt) > limit && Math.abs(clock.now() - startedAt) > limit) this.release();
  }

  /** Makes all entries due, and has the channel flushed once it has them. */
  release(mayBlock = false): void {
    this.timer?.cancel();
    this.timer = undefined;
    this.dueBefore = newSequenceNumber();
    this.needsFlush = true;
    this.serve(mayBlock);
    this.flushIfDue();
  }

  clear(): void {
    while (this.length > 0) this.shift();
    this.summary = undefined;
    this.unsummarized = 0;
  }

  get isWaitingForInterval(): boolean {
    return this.settings.flushInterval > 0 && (this.entries.first?.sequence ?? -1) >= this.dueBefore;
  }

  firstSequenceNumber(channel: Channel): number {
    if (channel !== this.nextChannel) return Infinity;
    return this.entries.first?.sequence ?? (this.summary ? 0 : Infinity);
  }

  /** What is sent leaves the queue first, since the transport may log. What the channel throws is its failure. */
  sendNext(): void {
    const channel = this.nextChannel;
    const entry = this.summary ? undefined : this.shift();
    const account = entry?.account ?? this.summary!;
    this.summary = undefined;
    try {
      if (entry) channel.sendAtDepth(entry.depth, entry.item, account, entry.isUrgent);
      else channel.sendAtDepth(SUMMARY_DEPTH, channel.pack(this.takeSummary()), account, false);
    } catch (thrown) {
      account.failed(1, toError(thrown));
    }
    this.flushIfDue();
    if (this.nextChannel !== channel) this.serve();
  }

  private isAtBound(extraBytes: number): boolean {
    return this.length >= this.settings.capacity || this.bytes + extraBytes > this.settings.maxBytes;
  }

  private get nextChannel(): Channel {
    return (this.entries.first ?? this.owner).channel;
  }

  /** The record is made only when the channel has room, so that it covers the drops until then. */
  private takeSummary(): Info {
    const { unsummarized } = this;
    this.unsummarized = 0;
    this.cancelPause = clock.after(SUMMARY_PAUSE_MS, () => this.endPause());
    return dropSummary(this.owner.logger, this.owner.format, unsummarized);
  }

  private flushIfDue(): void {
    if (!this.needsFlush || (this.entries.first?.sequence ?? Infinity) < this.dueBefore) return;
    this.needsFlush = false;
    this.owner.channel.flush();
  }

  private shift(): Entry {
    const entry = this.entries.shift()!;
    this.bytes -= entry.size;
    this.length--;
    return entry;
  }
}
