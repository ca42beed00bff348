import type { Account, Channel } from '../core/channel';
import { markFinished, markUnfinished, processState, type Unfinished } from '../core/exit';
import { DEFAULT_QUEUE } from '../core/queue-options';
import type { Info } from '../core/record/info';
import { shared } from '../core/record/shared';
import { nameOf } from '../core/transport';
import { type Cancel, clock } from '../util/clock';
import { notice } from '../util/console';
import { toError } from '../util/errors';
import { Queue } from '../util/queue';
import type { Connection } from './connection';
import { Echoes } from './echoes';
import { Flushes } from './flushes';
import { Summaries } from './summary';

const LONG_QUEUE = 4096;

/** Why records were dropped: a full queue, a call after the end, or a transport that logs about its own logging. */
export type DropReason = 'overflow' | 'closed' | 'recursion';

/** What a courier tells its outlet. */
export interface CourierEvents {
  /** `isEcho` is set if the record was itself logged by an error listener, which must not hear of it again. */
  onFailure(error: Error, isEcho: boolean): void;
  onDrop(count: number, reason: DropReason): void;
  onRoom(): void;
  /** The record that tells the destination of drops. */
  summarize(dropped: number): Info;
}

interface Entry {
  channel: Channel;
  item: unknown;
  size: number;
  account: Account;
  isUrgent: boolean;
  isEcho: boolean;
}

/**
 * Takes one logger's records to one transport, and counts them. They wait in a queue while the channel is busy;
 * the queue's bound and overflow rule are in `settings`, and every loss goes to `events`.
 */
export class Courier implements Account, Unfinished {
  settings = DEFAULT_QUEUE;
  readonly counts = { accepted: 0, written: 0, dropped: 0, failed: 0 };
  /** Whether a record may pass the queue by, straight into the channel. `countDirect` must then be called. */
  isClear = true;
  /** The first failure since `takeFailure`. */
  private failure: Error | undefined = undefined;
  private readonly queue = new Queue<Entry>();
  private queuedBytes = 0;
  private entered = 0;
  private sent = 0;
  private settled = 0;
  private readonly flushes = new Flushes();
  private isPumping = false;
  private readonly echoes = new Echoes();
  private cancelInterval: Cancel | undefined;
  /** How many of the records that entered the queue are due to go out, if there is an interval. */
  private due = 0;
  private readonly summaries = new Summaries(() => this.pump());
  private isAbandoned = false;

  constructor(
    private readonly connection: Connection,
    private readonly events: CourierEvents,
  ) {}

  get isIdle(): boolean {
    return this.queue.length === 0 && this.settled === this.sent && this.summaries.owed === 0;
  }

  /** Whether a producer should wait. Only `block` asks that of it. */
  get isFull(): boolean {
    return this.settings.overflow === 'block' && this.isAtBound(0);
  }

  countDirect(): void {
    this.counts.accepted++;
    this.sent++;
  }

  accept(info: Info, isUrgent: boolean, account: Account = this): void {
    const depth = this.echoes.depthOfCall;
    if (depth > 1) {
      // What is logged about a summary gets no summary, or there would be no end of them.
      this.refuse(1, 'recursion', depth === 2 && !Summaries.isSending);
      return;
    }
    const { channel } = this.connection;
    let item: unknown;
    try {
      item = channel.pack(info);
    } catch (thrown) {
      this.reject(toError(thrown));
      return;
    }
    this.counts.accepted++;
    const goesAtOnce = this.settings.flushInterval === 0 && this.queue.length === 0 && channel.isReady;
    const size = goesAtOnce ? 0 : channel.sizeOf(item);
    if (goesAtOnce || this.makeRoom(size)) {
      if (!goesAtOnce && this.counts.dropped > 0) item = channel.detach(item);
      if (this.queue.length >= LONG_QUEUE) item = channel.shelve(item);
      this.enqueue({ channel, item, size, account, isUrgent, isEcho: depth > 0 });
    } else this.drop(1, 'overflow');
    this.pump();
    if (processState.isExiting) this.onExit();
  }

  /** Counts records that are dropped without entering the queue. */
  refuse(count: number, reason: DropReason, isSummarized = false): void {
    this.counts.accepted += count;
    this.drop(count, reason, isSummarized);
  }

  /** Counts a record that could not be formatted. */
  reject(error: Error, isReported = false): void {
    this.counts.accepted++;
    this.counts.failed++;
    this.failure ??= error;
    if (!isReported) this.callOut((isEcho) => this.events.onFailure(error, isEcho));
  }

  written(count: number): void {
    if (this.isAbandoned) return;
    this.counts.written += count;
    this.settle(count);
  }

  failed(count: number, error: Error, isReported = false): void {
    const isEcho = this.echoes.takeFailure();
    if (this.isAbandoned) return;
    this.counts.failed += count;
    this.failure ??= error;
    if (!isReported) this.callOut(() => this.events.onFailure(error, isEcho));
    this.settle(count);
  }

  takeFailure(): Error | undefined {
    const { failure } = this;
    this.failure = undefined;
    return failure;
  }

  /** Calls `done` when the records accepted so far are settled: in this call, if the channel is synchronous. */
  drain(done: () => void, isLast = false): void {
    if (isLast) this.summaries.endPause();
    this.flushes.add(this.entered, done);
    this.pump(true);
  }

  /** Gives up on the records that are not settled, and counts them as failed. */
  abandon(error: Error): void {
    const { counts } = this;
    while (this.queue.length > 0) this.dequeue();
    counts.failed = counts.accepted - counts.written - counts.dropped;
    this.failure ??= error;
    this.isAbandoned = true;
    this.summaries.owed = 0;
    this.settle(this.sent - this.settled);
  }

  onIdle(): void {
    this.summaries.endPause();
    this.pump(true);
  }

  onExit(): void {
    this.summaries.endPause();
    this.pump(true, true);
    const { channel, transport } = this.connection;
    channel.flushAtExit();
    const lost = this.queue.length + (channel.isDurable ? 0 : this.sent - this.settled);
    if (lost === 0) return;
    notice(`${nameOf(transport)}: the process is ending with ${lost} records not known to be delivered`);
    if (!channel.isDurable) this.abandon(new Error('the process is ending'));
  }

  /** Runs listeners, and then sends what they have logged. */
  callOut(task: (isEcho: boolean) => void, depth = 1): void {
    this.isClear = false;
    this.echoes.listen(task, depth);
    this.pump();
  }

  private isAtBound(extraBytes: number): boolean {
    const { capacity, maxBytes } = this.settings;
    return this.queue.length >= capacity || this.queuedBytes + extraBytes > maxBytes;
  }

  /** Applies the overflow rule. Returns whether a record of this size may enter. */
  private makeRoom(size: number): boolean {
    if (!this.isAtBound(size)) return true;
    const { overflow, maxBytes } = this.settings;
    if (overflow === 'block') {
      this.pump(true, true);
      return this.queuedBytes + size <= maxBytes || (this.queue.length === 0 && this.connection.channel.isReady);
    }
    if (overflow === 'drop-newest' || size > maxBytes) return false;
    let count = 0;
    for (; this.isAtBound(size); count++) this.dequeue();
    this.drop(count, 'overflow');
    return true;
  }

  private enqueue(entry: Entry): void {
    this.isClear = false;
    this.queue.push(entry);
    this.queuedBytes += entry.size;
    this.entered++;
    if (this.settings.flushInterval === 0 || this.cancelInterval) return;
    this.cancelInterval = clock.after(this.settings.flushInterval, () => {
      this.cancelInterval = undefined;
      this.pump(true);
    });
  }

  private dequeue(): Entry {
    const entry = this.queue.shift()!;
    this.queuedBytes -= entry.size;
    return entry;
  }

  private drop(count: number, reason: DropReason, isSummarized = true): void {
    this.counts.dropped += count;
    if (isSummarized) this.summaries.owed += count;
    if (this.echoes.depth <= 2) this.callOut(() => this.events.onDrop(count, reason), 3);
  }

  private readonly resume = (): void => this.pump();

  /** Sends what is due while the channel takes it. `release` makes all that waits due; `force` lets the channel block. */
  private pump(release = false, force = false): void {
    if (release) this.due = this.entered;
    if (this.isPumping || this.echoes.depth > 0) return;
    const { queue, settings } = this;
    this.isPumping = true;
    this.isClear = false;
    for (;;) {
      const isDue = queue.length > 0 && (settings.flushInterval === 0 || this.entered - queue.length < this.due);
      const owesSummary = this.summaries.isDue && (isDue || queue.length === 0);
      if (!isDue && !owesSummary) break;
      const channel = owesSummary ? this.connection.channel : queue.first!.channel;
      if (!channel.isReady && !(force && channel.canBlock)) {
        channel.whenReady(this.resume);
        break;
      }
      if (owesSummary) this.sendSummary(channel);
      else this.send(this.dequeue());
    }
    this.isPumping = false;
    if (release || this.flushes.isAwaited) {
      this.flushes.advance(this.entered - queue.length, this.sent, this.settled);
      if (!this.flushes.isAwaitingQueue) this.connection.channel.flush();
    }
    this.settle(0);
  }

  private send({ channel, item, account: own, isUrgent, isEcho }: Omit<Entry, 'size'>): void {
    const account = isEcho ? this.echoes.accountFor(own) : own;
    this.sent++;
    this.echoes.depth = isEcho ? 2 : 1;
    try {
      const scope = shared.transportScope;
      if (channel === this.connection.builtIn?.channel) channel.send(item, account, isUrgent);
      else {
        const call = (): void => channel.send(item, account, isUrgent);
        const depth = Summaries.isSending ? 3 : this.echoes.depth;
        this.echoes.callTransport(depth, scope ? () => scope.run(true, call) : call);
      }
    } finally {
      this.echoes.depth = 0;
    }
  }

  private sendSummary(channel: Channel): void {
    const uncounted = (count: number): void => {
      this.echoes.takeFailure();
      if (!this.isAbandoned) this.settle(count);
    };
    this.summaries.send((dropped) => {
      const item = channel.pack(this.events.summarize(dropped));
      this.send({ channel, item, account: { written: uncounted, failed: uncounted }, isUrgent: false, isEcho: true });
    });
  }

  private settle(count: number): void {
    this.settled += count;
    if (this.isPumping) return;
    this.isClear = this.echoes.depth === 0 && this.queue.length === 0 && this.summaries.owed === 0;
    if (this.isIdle) {
      markFinished('queue', this);
      this.echoes.onIdle();
    } else markUnfinished('queue', this);
    this.flushes.advance(this.entered - this.queue.length, this.sent, this.settled);
    this.events.onRoom();
  }
}
