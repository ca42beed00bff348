import { type Account, Channel, RECORD_OVERHEAD } from '../../core/channel';
import { markFinished, markUnfinished, processState, type Unfinished } from '../../core/exit';
import { Receipts } from '../../core/receipts';
import type { Info } from '../../core/record/info';
import { type Cancel, clock } from '../../util/clock';
import { afterTurn } from '../../util/platform';
import { codeOf } from '../batch';
import type { Batch } from './batch';
import { Batcher } from './batcher';
import type { Destination } from './destination';
import type { ShippingSettings } from './options';
import { Outage } from './outage';
import { Sender } from './sender';
import type { Store, StoredBatch } from './store';

/** What a channel tells its transport. Neither may throw. */
export interface ShippingEvents {
  /** A request has failed, whether or not it will be repeated. */
  onWarning(error: Error): void;
  /** A fault that is not reported through a failed record. */
  onError(error: Error): void;
  /** The records of one batch are about to be settled. */
  onBatch(): void;
}

/**
 * Keeps records in a store until the sender has delivered them. When the server has answered for a record, it is
 * settled: counted as written or failed.
 * It gives records up only when the logger or the program ends during an outage.
 */
export class ShippingChannel extends Channel<Buffer> implements Unfinished {
  override readonly isDurable: boolean;
  override readonly readsLine: boolean;
  private readonly receipts = new Receipts();
  private readonly batcher: Batcher;
  private readonly outage: Outage;
  private readonly sender: Sender;
  /** How many of this process's records are in the store or with the sender. */
  private unsettled = 0;
  private newestRecord: Buffer | undefined;
  private isScheduled = false;
  /** Set from the start of a shutdown until nothing is left. Cancels the limit on waiting through an outage. */
  private cancelGiveUp: Cancel | undefined;
  /** On the monotonic clock: when the timeout of the longest shutdown ends. */
  private shutdownDeadline = -Infinity;
  /** Set while `giveUp` empties the queues: how many of their records the store had no room for. */
  private notStored: number | undefined;
  private waits: Array<{ isOver(): boolean; resolve(): void }> = [];

  constructor(
    private readonly destination: Destination,
    private readonly store: Store,
    private readonly settings: ShippingSettings,
    private readonly events: ShippingEvents,
  ) {
    super();
    this.isDurable = settings.spool !== undefined;
    this.readsLine = destination.readsLine ?? true;
    this.batcher = new Batcher(settings, () => this.dispatch());
    this.outage = new Outage(settings, { onRetry: () => this.dispatch(), onReport: events.onError });
    this.sender = new Sender(destination, settings, this.outage, {
      takeBatch: (evenIfNotDue) => this.takeBatch(evenIfNotDue),
      newestRecord: () => this.newestRecord,
      onWarning: events.onWarning,
      onDone: (batch) => this.settle(batch),
      onAnswer: () => this.dispatch(),
    });
  }

  get isReady(): boolean {
    return this.store.hasRoom || this.notStored !== undefined;
  }

  private get isEmpty(): boolean {
    return this.unsettled === 0 && !this.store.holdsInherited;
  }

  pack(info: Info): Buffer {
    this.newestRecord = this.destination.encode(info);
    return this.newestRecord;
  }

  override copyOutOfSharedBuffer(record: Buffer): Buffer {
    return Buffer.from(record);
  }

  sizeOf(record: Buffer): number {
    return RECORD_OVERHEAD + record.length;
  }

  /** The stack may be nearly full. The deep calls come first, so that after a throw the record is not stored. */
  send(record: Buffer, account: Account, isUrgent: boolean): void {
    const { store, notStored } = this;
    const isNotStored = notStored !== undefined && (notStored > 0 || !store.hasRoom);
    if (this.unsettled === 0) markUnfinished('channel', this);
    this.schedule();
    if (!isNotStored) {
      this.batcher.startTimer();
      store.append(record);
      this.batcher.add(record);
    }
    this.receipts.add(account);
    this.unsettled++;
    if (isNotStored) this.notStored = notStored + 1;
    try {
      if (isUrgent || processState.isExiting || store.shouldPersist()) store.persist();
    } catch {
      // The stack has overflowed. The record is taken, and is written when this turn of the event loop ends.
    }
  }

  override flush(): void {
    this.store.persist();
    this.batcher.makeAllDue();
    this.schedule();
  }

  /** `timeoutMs` is the timeout of a shutdown. A later call without one must not cut it short. */
  override beginShutdown(timeoutMs?: number): void {
    const { closeTimeout, isCloseTimeoutGiven } = this.settings;
    const now = clock.monotonic();
    if (timeoutMs !== undefined && !isCloseTimeoutGiven && now + timeoutMs > this.shutdownDeadline) {
      this.shutdownDeadline = now + timeoutMs;
      this.cancelGiveUp?.();
      this.cancelGiveUp = undefined;
    }
    const longest = Math.max(closeTimeout, this.shutdownDeadline - now);
    this.cancelGiveUp ??= this.outage.watch(longest, (cause) => this.giveUp(cause));
    this.flush();
  }

  override watchOutage(listener: (cause: Error) => void): Cancel {
    return this.outage.watch(this.settings.flushTimeout, listener);
  }

  onIdle(): void {
    this.beginShutdown();
  }

  onExit(): void {
    this.store.persist();
  }

  /** The store has taken over records of an earlier process. */
  onInherited(): void {
    markUnfinished('channel', this);
    this.schedule();
  }

  whenInheritedAreSettled(): Promise<void> {
    return this.until(() => !this.store.holdsInherited);
  }

  /**
   * Delivers what is left, and releases the spool and the connections. `isAbandoned` says that the loggers have stopped
   * waiting, so their undelivered records fail at once.
   */
  async close(isAbandoned: boolean): Promise<void> {
    if (isAbandoned && this.unsettled > 0) this.giveUp(new Error('the transport was closed'));
    if (!this.isEmpty) this.beginShutdown();
    while (!this.isEmpty) await this.until(() => this.isEmpty);
    this.shutdownDeadline = -Infinity;
    this.store.release();
    await this.destination.close();
  }

  /** No request starts inside a log call. */
  private schedule(): void {
    if (this.isScheduled) return;
    afterTurn(() => {
      this.isScheduled = false;
      this.store.persist();
      this.batcher.catchUp();
      this.dispatch();
    });
    this.isScheduled = true;
  }

  private dispatch(): void {
    this.wake();
    this.sender.startRequests();
    if (this.isEmpty) {
      this.outage.reset();
      this.becomeIdle();
    }
    this.endWaits();
  }

  private takeBatch(evenIfNotDue: boolean): StoredBatch | undefined {
    const { batcher, store } = this;
    if (this.outage.isWatched) batcher.makeAllDue();
    const batch = evenIfNotDue || batcher.isDue || store.holdsInherited ? store.take() : undefined;
    if (batch && !batch.isInherited) batcher.remove(batch);
    this.wake();
    return batch;
  }

  private settle({ stored, outcomes }: Batch): void {
    stored.confirm?.();
    this.events.onBatch();
    for (const { count, error } of outcomes) {
      if (error) this.events.onWarning(error);
      if (!stored.isInherited) this.settleOldest(count, error);
      else if (error && count > 0) this.events.onError(error);
    }
  }

  private settleOldest(count: number, error?: Error, isReported = false): void {
    this.unsettled -= count;
    this.receipts.settle(count, error, isReported);
  }

  /** Counts every undelivered record as failed, those in the loggers' queues too. What a spool holds stays there. */
  private giveUp(cause: Error): void {
    this.notStored = 0;
    this.wake();
    const { notStored } = this;
    this.notStored = undefined;
    const hadInherited = this.store.holdsInherited;
    // Records behind an undelivered one may have been answered already.
    const outcomes = this.sender.abandon().flatMap((batch) => (batch.stored.isInherited ? [] : batch.outcomes));
    const unsent = outcomes.reduce((left, { count }) => left - count, this.unsettled);
    outcomes.push({ count: unsent, isPending: true });
    void this.destination.close();
    const notOnDisk = notStored + this.store.release();
    this.batcher.clear();
    this.outage.reset();
    this.becomeIdle();

    const undelivered = outcomes.reduce((sum, { count, isPending }) => (isPending ? sum + count : sum), 0);
    const kept = this.isDurable ? Math.max(0, undelivered - notOnDisk) : 0;
    const lost = undelivered - kept;
    const failure = (consequence: string): Error =>
      Object.assign(new Error(`${cause.message}; ${consequence}`, { cause }), { code: codeOf(cause) });
    if (kept === 0 && hadInherited) this.events.onError(failure('earlier records stay in the spool'));
    const lossGroups = [
      {
        left: kept,
        error: failure(`${kept} ${kept === 1 ? 'record stays' : 'records stay'} in the spool`),
        isReported: false,
      },
      {
        left: lost,
        error: failure(`${lost} ${lost === 1 ? 'record was' : 'records were'} not delivered`),
        isReported: false,
      },
    ];
    for (const outcome of outcomes) {
      if (outcome.isPending) this.failOldest(outcome.count, lossGroups);
      else this.settleOldest(outcome.count, outcome.error);
    }
    if (!this.isEmpty) markUnfinished('channel', this);
    this.endWaits();
  }

  /** Fails `count` records with the first error that has records left, and reports each error only once. */
  private failOldest(count: number, lossGroups: Array<{ left: number; error: Error; isReported: boolean }>): void {
    let rest = count;
    for (const group of lossGroups) {
      const share = Math.min(rest, group.left);
      if (share === 0) continue;
      this.settleOldest(share, group.error, group.isReported);
      group.isReported = true;
      group.left -= share;
      rest -= share;
    }
  }

  private becomeIdle(): void {
    this.newestRecord = undefined;
    this.cancelGiveUp?.();
    this.cancelGiveUp = undefined;
    markFinished('channel', this);
  }

  private until(isOver: () => boolean): Promise<void> {
    return new Promise((resolve) => (isOver() ? resolve() : this.waits.push({ isOver, resolve })));
  }

  private endWaits(): void {
    const { waits } = this;
    if (waits.length === 0) return;
    this.waits = waits.filter((wait) => !wait.isOver());
    for (const wait of waits) if (wait.isOver()) wait.resolve();
  }
}
