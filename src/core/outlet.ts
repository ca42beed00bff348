import { plural } from '../util/plural';
import { calls, outsideCall } from './after-call';
import { type Channel, NESTED_DEPTH } from './channel';
import { Counters, type Period } from './counters';
import type { RecordSource } from './drop-summary';
import { deliverAtExit, markFinished, markUnfinished, processState, type Unfinished, watchExit } from './exit';
import type { ObjectChannel, TransportUser } from './object-channel';
import { OutletFlushes } from './outlet-flushes';
import { OutletQueue } from './outlet-queue';
import { type LoggerEmitter, OutletReports } from './outlet-reports';
import { DEFAULT_QUEUE, type QueueOptions } from './queue-options';
import type { Format, Info } from './record/info';
import { type AddOptions, type AnyTransport, type BuiltIn, nameOf } from './transport';
import type { DropReason, TransportStats } from './types';

/** What an outlet needs of the logger that it belongs to. */
export interface OutletOwner extends LoggerEmitter {
  readonly logger: RecordSource;
  readonly queue: QueueOptions;
  onChanged(): void;
  onRoom(): void;
}

/**
 * One transport's place in one logger. It counts every record, and queues those that the channel cannot take yet.
 *
 * A record comes in by `accept`, or as bytes by accept-line.ts, and goes to the channel with the present `Period` as its account.
 * The channel tells that account what became of it. A flush and `leave` end the period and wait until it is settled.
 */
export class Outlet implements TransportUser, Unfinished {
  /** `leaving` while the queue of a removed transport drains. */
  state: 'open' | 'leaving' | 'closed' = 'open';
  /** Set for a transport that takes nothing but crash records of these kinds. */
  onlyCrashes: Set<string> | undefined = undefined;
  /** Set for the outlet that feeds a logger's own 'data' listeners. */
  isHidden = false;
  options: AddOptions = {};
  readonly transport: AnyTransport;
  readonly logger: RecordSource;
  readonly reports: OutletReports;
  channel!: Channel;
  /** Whether it takes a record's line as bytes, and whether it reads the line from the record. */
  takesBytes = false;
  readsLine = true;
  /** Whether the end of the process has to look at this outlet. */
  isUnfinished = false;
  readonly counters: Counters = new Counters(this);
  readonly flushes: OutletFlushes = new OutletFlushes(this);
  readonly queue = new OutletQueue(this);
  private withLoggedEvent: BuiltIn['withLoggedEvent'] = undefined;
  /** Counts the times that the outlet has left or come back, so that a departure can tell if it was called off. */
  private generation = 0;

  /**
   * `publicChannel` calls the transport's public `log`, `flush` and `close`. Records go to `channel`, which is the same
   * object for a custom transport, and the transport's own channel for a built-in one.
   */
  constructor(
    readonly publicChannel: ObjectChannel,
    private readonly owner: OutletOwner,
    public id: string,
  ) {
    watchExit();
    this.transport = publicChannel.transport;
    this.logger = owner.logger;
    this.reports = new OutletReports(this.transport, this.counters, owner);
    this.chooseChannel();
    publicChannel.join(this);
  }

  get name(): string {
    return nameOf(this.transport);
  }

  /** Whether its transport is among `logger.transports`. */
  get isListed(): boolean {
    return this.state === 'open' && !this.isHidden && !this.onlyCrashes;
  }

  /** The format that the route applies for it. */
  get format(): Format | undefined {
    return this.options.format ?? (this.publicChannel.appliesFormat ? undefined : this.transport.format);
  }

  /** Whether it hears when its transport's level, silence or format changes. If not, each call has to look. */
  get seesChanges(): boolean {
    return this.publicChannel.isWatched && this.state !== 'closed';
  }

  /** Whether a producer should wait. */
  get isFull(): boolean {
    return this.state === 'open' && this.queue.isFull;
  }

  /** Takes new options, and calls off a departure that is under way. */
  open(options: AddOptions): void {
    this.generation++;
    this.state = 'open';
    this.onlyCrashes = undefined;
    this.options = options;
    this.queue.settings = {
      ...DEFAULT_QUEUE,
      ...this.owner.queue,
      ...this.publicChannel.builtIn?.queue,
      ...options.queue,
    };
    this.publicChannel.configure(this, this.queue.settings);
    if (this.isUnfinished) this.queue.release();
  }

  /** Takes a formatted record. If it throws, it has not counted it. */
  accept(info: Info, isUrgent: boolean, threshold?: string): void {
    const { channel, counters, queue } = this;
    const { period } = counters;
    if (this.state !== 'open') {
      counters.countDropped(1, 'closed');
      return;
    }
    if (channel.depth >= NESTED_DEPTH) {
      // What is logged about a summary gets no summary, or there would be no end of them.
      if (channel.depth === NESTED_DEPTH) this.dropAndSummarize('recursion');
      else counters.countDropped(1, 'recursion');
      return;
    }
    const item = channel.pack(info, this.onlyCrashes ? undefined : (this.options.level ?? threshold));
    let account = this.withLoggedEvent?.(info, period) ?? period;
    if (calls.isInListener) account = this.reports.forListener(account);
    const isDirect = queue.settings.flushInterval === 0 && this.canWriteDirectly();
    const depth = channel.depth + 1;
    if (!isDirect) {
      const size = channel.sizeOf(item);
      if (!queue.admits(channel, size)) {
        this.dropAndSummarize('overflow');
        return;
      }
      queue.push({ channel, item, account, isUrgent, depth, period, size, sequence: 0 });
    }
    // No calls between counting a record and handing it over, or a full stack could leave it queued for ever.
    counters.accepted++;
    counters.queued++;
    period.pending++;
    try {
      if (isDirect) channel.sendAtDepth(depth, item, account, isUrgent);
    } catch (thrown) {
      counters.accepted--;
      counters.queued--;
      period.pending--;
      throw thrown;
    } finally {
      this.scheduleDelivery();
    }
  }

  stats(): TransportStats {
    const { accepted, written, queued, dropped, failed } = this.counters;
    const stats = { name: this.name, accepted, written, queued, dropped, failed };
    return Object.defineProperty(stats, 'id', { value: this.id }) as TransportStats;
  }

  /**
   * Calls `done` when the records accepted so far are settled: in this call, if the channel is synchronous.
   * From inside a log call it starts when that has ended, so that no period ends while a record is being counted.
   */
  drain(done: (lastFailed: Period | undefined) => void): void {
    outsideCall(() => {
      this.counters.whenSettled(done);
      this.noteUnfinished();
      this.queue.release();
      this.onSettled();
    });
  }

  /**
   * Delivers the queued records and then lets go of the transport: in this call, if it can. Never rejects.
   * From inside a log call it starts when that has ended, so that the transport still gets the record.
   */
  leave(end: boolean): Promise<void> {
    const generation = ++this.generation;
    return new Promise((resolve) => {
      outsideCall(() => {
        if (generation !== this.generation) return resolve();
        this.state = 'leaving';
        this.owner.onChanged();
        this.publicChannel.builtIn?.channel.beginShutdown();
        this.queue.endPause();
        this.drain(() => resolve(generation === this.generation ? this.closeTransport(end) : undefined));
      });
    });
  }

  /** Stops waiting for a transport that is slow to finish. */
  abandon(error: Error): void {
    this.flushes.abandon(error);
    this.reports.failure(new Error(`${error.message}, with ${plural(this.counters.queued, 'record')} not delivered`));
    this.giveUp(error);
    if (this.state !== 'closed') void this.closeTransport(false);
  }

  giveUp(error: Error): void {
    this.queue.clear();
    this.counters.abandon(error);
    this.onSettled();
  }

  /** Records have been settled: ends the flushes that waited for them, and lets a waiting producer go on. */
  onSettled(): void {
    this.counters.finishPeriods();
    if (this.counters.isSettled && this.queue.unsummarized === 0) {
      this.isUnfinished = false;
      markFinished('queue', this);
    }
    this.owner.onRoom();
  }

  onIdle(): void {
    this.queue.endPause();
    this.queue.release();
  }

  onExit(): void {
    deliverAtExit(this);
  }

  onTransportChanged(): void {
    this.chooseChannel();
    this.owner.onChanged();
  }

  private chooseChannel(): void {
    const { publicChannel } = this;
    this.channel = publicChannel.bestChannel();
    this.withLoggedEvent = this.channel === publicChannel ? undefined : publicChannel.builtIn?.withLoggedEvent;
    this.takesBytes = this.channel.writeLine !== undefined && !this.withLoggedEvent;
    this.readsLine = !this.takesBytes && (this.channel.readsLine || this.withLoggedEvent !== undefined);
  }

  /** Sees to it that what has been accepted goes out: now, after the interval, or at the end of the process. */
  scheduleDelivery(): void {
    const { counters, queue } = this;
    try {
      if (queue.settings.flushInterval > 0) queue.startInterval();
      else if (queue.length > 0) queue.serve();
      // The transport may have logged to another logger that shares it.
      else if (this.channel.hasSenders) this.channel.wake();
      if (counters.queued > 0 && (!this.isUnfinished || processState.isEnding)) this.noteUnfinished();
    } catch {
      // The stack is full. The record is counted, and the next record or flush moves it on.
    }
  }

  /** Whether a record can go to the channel now, without passing one that waits. */
  canWriteDirectly(): boolean {
    const { channel } = this;
    return this.queue.length === 0 && !channel.hasSenders && channel.depth === 0 && channel.isReady;
  }

  /** Has the end of the process call `onIdle` and `onExit`, or calls them now if that has begun. */
  private noteUnfinished(): void {
    markUnfinished('queue', this);
    this.isUnfinished = true;
    if (processState.isExiting) this.onExit();
    else if (processState.isEnding) this.onIdle();
  }

  private dropAndSummarize(reason: DropReason): void {
    this.counters.countDropped(1, reason);
    this.queue.summarizeDrops(1);
    if (!this.isUnfinished) this.noteUnfinished();
  }

  private async closeTransport(end: boolean): Promise<void> {
    this.state = 'closed';
    this.owner.onChanged();
    try {
      await this.publicChannel.leave(this, end);
    } catch (thrown) {
      this.reports.failure(thrown, false);
    }
  }
}
