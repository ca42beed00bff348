import { type Cancel, clock, timeOfCall } from '../util/clock';
import { toError } from '../util/errors';
import { Queue } from '../util/queue';
import { hasStackRoom } from '../util/stack-room';
import { type Account, type Channel, type Sender, takePlace } from './channel';
import type { Period } from './counters';
import { DEFAULT_QUEUE } from './queue-options';

const LONG_QUEUE = 4096;
/** A timer that is this late has been lost, as happens when fake timers are reset, or is held up by synchronous work. */
const OVERDUE_MS = 1000;

/** A record on its way to a channel. */
export interface Entry {
  channel: Channel;
  item: unknown;
  account: Account;
  isUrgent: boolean;
  /** The channel's depth while it sends this record. */
  depth: number;
  period: Period;
  size: number;
  place: number;
}

interface Owner {
  /** The channel for new records. It changes when the transport's `log` is replaced. */
  readonly channel: Channel;
  /** The entry has given way to a newer one. */
  evict(entry: Entry): void;
}

/** The records that wait for a channel or for `flushInterval`. `settings` has the bound and the overflow rule. */
export class OutletQueue implements Sender {
  settings = DEFAULT_QUEUE;
  length = 0;
  /** Set while a summary of drops waits. That goes out before the entries, and is outside the bound. */
  sendSummary: ((channel: Channel) => void) | undefined = undefined;
  private readonly entries = new Queue<Entry>();
  private bytes = 0;
  /** With an interval, the entries before this place are due. */
  private dueBefore = 0;
  /** The channel is flushed when the entries before this place have left. */
  private flushBefore = Infinity;
  private timer: { cancel: Cancel; overdueAt: number } | undefined = undefined;
  private hasDropped = false;

  constructor(private readonly owner: Owner) {}

  isAtBound(extraBytes = 0): boolean {
    return this.length >= this.settings.capacity || this.bytes + extraBytes > this.settings.maxBytes;
  }

  /**
   * Applies the overflow rule, and returns whether a record of this size may enter. Make its entry only then: V8 learns
   * to put entries in old space, where those of dropped records would keep their items alive until a full collection.
   */
  admits(channel: Channel, size: number): boolean {
    if (!this.isAtBound(size) || this.makeRoom(channel, size)) return true;
    this.hasDropped = true;
    return false;
  }

  /** Adds an entry that was admitted. Call `serve` afterwards. */
  push(entry: Entry): void {
    const { channel } = entry;
    if (this.hasDropped) entry.item = channel.copyOutOfSharedBuffer(entry.item);
    if (this.length >= LONG_QUEUE) entry.item = channel.copyForLongQueue(entry.item);
    entry.place = takePlace();
    this.entries.push(entry);
    this.bytes += entry.size;
    this.length++;
  }

  /** Lets the channel take what is due. If the stack is nearly full that is put off, or earlier records would fail. */
  serve(mayBlock = false): void {
    if (this.length === 0 && !this.sendSummary) return;
    const channel = this.nextChannel;
    if (!channel.canSend(mayBlock) || hasStackRoom()) channel.serve(this, mayBlock);
    else void Promise.resolve().then(() => channel.serve(this));
  }

  /** Makes sure that what has been accepted goes out after `flushInterval`. */
  startInterval(): void {
    const { flushInterval } = this.settings;
    this.timer ??= {
      cancel: clock.after(flushInterval, () => this.release()),
      overdueAt: clock.now() + flushInterval + OVERDUE_MS,
    };
    if (timeOfCall() > this.timer.overdueAt) this.release();
  }

  /** Makes all entries due, and has the channel flushed once it has them. */
  release(mayBlock = false): void {
    this.timer?.cancel();
    this.timer = undefined;
    this.dueBefore = this.flushBefore = takePlace();
    this.serve(mayBlock);
    this.flushIfDue();
  }

  clear(): void {
    while (this.length > 0) this.shift();
    this.sendSummary = undefined;
  }

  nextPlace(channel: Channel): number {
    const { first } = this.entries;
    if (channel !== this.nextChannel) return Infinity;
    if (!first) return this.sendSummary ? 0 : Infinity;
    return this.settings.flushInterval === 0 || first.place < this.dueBefore ? first.place : Infinity;
  }

  /** What is sent leaves the queue first, since the transport may log. What the channel throws is its failure. */
  sendNext(): void {
    const { sendSummary, nextChannel: channel } = this;
    this.sendSummary = undefined;
    if (sendSummary) sendSummary(channel);
    else {
      const { depth, item, account, isUrgent } = this.shift();
      try {
        channel.sendAtDepth(depth, item, account, isUrgent);
      } catch (thrown) {
        account.failed(1, toError(thrown));
      }
    }
    this.flushIfDue();
    if (this.nextChannel !== channel) this.serve();
  }

  private get nextChannel(): Channel {
    return (this.entries.first ?? this.owner).channel;
  }

  private flushIfDue(): void {
    if (this.flushBefore === Infinity || (this.entries.first?.place ?? Infinity) < this.flushBefore) return;
    this.flushBefore = Infinity;
    this.owner.channel.flush();
  }

  private makeRoom(channel: Channel, size: number): boolean {
    const { overflow, maxBytes } = this.settings;
    if (overflow === 'block') {
      this.release(true);
      return this.bytes + size <= maxBytes || (this.length === 0 && channel.isReady);
    }
    if (overflow === 'drop-newest' || size > maxBytes) return false;
    this.hasDropped = true;
    while (this.isAtBound(size)) this.owner.evict(this.shift());
    return true;
  }

  private shift(): Entry {
    const entry = this.entries.shift()!;
    this.bytes -= entry.size;
    this.length--;
    return entry;
  }
}
