import { type Account, Channel, RECORD_OVERHEAD } from '../../core/channel';
import { markFinished, markUnfinished, processState, type Unfinished } from '../../core/exit';
import { Receipts } from '../../core/receipts';
import type { Info } from '../../core/record/info';
import { type Cancel, clock } from '../../util/clock';
import { toError } from '../../util/errors';
import { afterTurn } from '../../util/platform';
import { codeOf } from '../batch';
import { Batcher } from './batcher';
import type { Destination } from './destination';
import type { ShippingSettings } from './options';
import { Outage } from './outage';
import { Shipment } from './shipment';
import type { Store } from './store';
import type { Trial } from './trial';

/** How many unfinished batches beyond `concurrency` may be taken as probes. */
const MOST_PROBES = 8;

/** What a channel tells its transport. Neither may throw. */
export interface ShippingEvents {
  /** A request has failed, whether or not it will be repeated. */
  onWarning(error: Error): void;
  /** A fault that no record's account hears of. */
  onError(error: Error): void;
  /** The records of one batch are about to be settled. */
  onBatch(): void;
}

/**
 * Takes records from a store to a destination in batches, and settles each when the server has answered for it.
 * It holds the store's records and `concurrency` batches, or a few more during a trial. In an outage it retries
 * one batch until that gets through, and gives records up only when told to hurry and out of patience.
 */
export class ShippingChannel extends Channel<Buffer> implements Unfinished {
  override readonly isDurable: boolean;
  override readonly readsLine: boolean;
  private readonly receipts = new Receipts();
  private readonly batcher: Batcher;
  private readonly outage: Outage;
  /** Oldest first. One that is done stays until those before it are. */
  private shipments: Shipment[] = [];
  /** How many receipts there are. */
  private unsettled = 0;
  private isScheduled = false;
  /** Set from `hurry` until nothing is left. */
  private endHurry: Cancel | undefined;
  /** On the monotonic clock: until when a shutdown has said that it will wait. */
  private awaitedUntil = -Infinity;
  /** Set while `giveUp` empties the queues: how many of their records the store had no room for. */
  private turnedAway: number | undefined;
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
    this.outage = new Outage(settings, { onRetry: () => this.dispatch(), onLasting: events.onError });
  }

  get isReady(): boolean {
    return this.store.hasRoom || this.turnedAway !== undefined;
  }

  private get isEmpty(): boolean {
    return this.unsettled === 0 && !this.store.holdsInherited;
  }

  pack(info: Info): Buffer {
    return this.destination.encode(info);
  }

  override detach(record: Buffer): Buffer {
    return Buffer.from(record);
  }

  sizeOf(record: Buffer): number {
    return RECORD_OVERHEAD + record.length;
  }

  send(record: Buffer, account: Account, isUrgent: boolean): void {
    this.receipts.add(account);
    if (this.unsettled++ === 0) markUnfinished('channel', this);
    if (this.turnedAway !== undefined && (this.turnedAway > 0 || !this.store.hasRoom)) {
      this.turnedAway++;
      return;
    }
    this.store.append(record);
    this.batcher.add(record);
    if (isUrgent || processState.isExiting) this.store.persist();
    this.schedule();
  }

  override flush(): void {
    this.store.persist();
    this.batcher.makeAllDue();
    this.schedule();
  }

  override flushAtExit(): void {
    this.store.persist();
  }

  /** `patience` is the timeout of a shutdown. The calls without one that come with it must not cut it short. */
  override hurry(patience?: number): void {
    const { closeTimeout, isCloseTimeoutGiven } = this.settings;
    const now = clock.monotonic();
    if (patience !== undefined && !isCloseTimeoutGiven && now + patience > this.awaitedUntil) {
      this.awaitedUntil = now + patience;
      this.endHurry?.();
      this.endHurry = undefined;
    }
    const longest = Math.max(closeTimeout, this.awaitedUntil - now);
    this.endHurry ??= this.outage.watch(longest, (cause) => this.giveUp(cause));
    this.flush();
  }

  override watchOutage(listener: (cause: Error) => void): Cancel {
    return this.outage.watch(this.settings.flushTimeout, listener);
  }

  onIdle(): void {
    this.hurry();
  }

  onExit(): void {
    this.flushAtExit();
  }

  /** The store has come by records of an earlier process. */
  onInherited(): void {
    markUnfinished('channel', this);
    this.schedule();
  }

  whenInheritedAreSettled(): Promise<void> {
    return this.until(() => !this.store.holdsInherited);
  }

  /** Delivers what is left, unless the loggers have stopped waiting for theirs, and lets go of store and server. */
  async close(isAbandoned: boolean): Promise<void> {
    if (isAbandoned && this.unsettled > 0) this.giveUp(new Error('the transport was closed'));
    if (!this.isEmpty) this.hurry();
    while (!this.isEmpty) await this.until(() => this.isEmpty);
    this.awaitedUntil = -Infinity;
    this.store.release();
    await this.destination.close();
  }

  /** No request starts inside a log call. */
  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    afterTurn(() => {
      this.isScheduled = false;
      this.store.persist();
      this.dispatch();
    });
  }

  /** Starts whatever may start. */
  private dispatch(): void {
    const suspect = this.shipments.find((shipment) => shipment.trial.isOpen);
    if (suspect) this.dispatchTrial(suspect);
    else this.dispatchBatches();
    if (this.isEmpty) {
      this.outage.reset();
      this.rest();
    }
    this.endWaits();
  }

  /** Retries first, then new batches. */
  private dispatchBatches(): void {
    const { outage, batcher, store } = this;
    for (const shipment of this.shipments) {
      if (!shipment.isDone && !shipment.isUnderWay && this.mayStart) void this.ship(shipment);
    }
    this.wake();
    while (this.shipments.length < this.settings.concurrency && this.mayStart) {
      if (outage.isWatched) batcher.makeAllDue();
      const shipment = batcher.isDue || store.holdsInherited ? this.takeShipment() : undefined;
      if (!shipment) break;
      void this.ship(shipment);
      this.wake();
    }
  }

  /** One request at a time, so that each retry is known to come after the probe before it. */
  private dispatchTrial(suspect: Shipment): void {
    this.wake();
    if (!this.isQuiet) return;
    const probe = suspect.trial.wantsProbe ? this.findProbe(suspect) : undefined;
    void (probe ? this.ship(probe, suspect.trial) : this.ship(suspect));
    this.wake();
  }

  /** The batch that has failed least, since one that has failed may hold a bad record too. */
  private findProbe(suspect: Shipment): Shipment | undefined {
    const others = this.shipments.filter((shipment) => shipment !== suspect && !shipment.isDone);
    const [best] = others.sort((a, b) => a.trial.strikes - b.trial.strikes);
    if (best?.trial.strikes === 0 || others.length + 1 >= this.settings.concurrency + MOST_PROBES) return best;
    return this.takeShipment() ?? best ?? (suspect.hasSeveralLeft ? suspect : undefined);
  }

  private takeShipment(): Shipment | undefined {
    const parcel = this.store.take();
    if (!parcel) return undefined;
    if (!parcel.isInherited) this.batcher.remove(parcel);
    const shipment = new Shipment(parcel, this.implicateFailing);
    this.shipments.push(shipment);
    return shipment;
  }

  private readonly implicateFailing = (): void => {
    for (const { trial } of this.shipments) trial.isImplicated ||= trial.strikes > 0;
  };

  private get isQuiet(): boolean {
    return !this.outage.isPaused && !this.shipments.some((shipment) => shipment.isUnderWay);
  }

  private get mayStart(): boolean {
    return !this.outage.cause || this.isQuiet;
  }

  /** With a `trial`, as a probe for that. */
  private async ship(shipment: Shipment, trial?: Trial): Promise<void> {
    const { destination } = this;
    shipment.isUnderWay = true;
    const setback = await (trial ? shipment.probe(destination, trial) : shipment.attempt(destination)).catch(toError);
    shipment.isUnderWay = false;
    if (!this.shipments.includes(shipment)) return;
    if (setback) {
      this.outage.noteFailure(setback);
      this.events.onWarning(setback);
    } else this.outage.noteSuccess();
    while (this.shipments[0]?.isDone) this.settle(this.shipments.shift()!);
    this.dispatch();
  }

  private settle({ parcel, outcomes }: Shipment): void {
    parcel.confirm?.();
    this.events.onBatch();
    for (const { count, error } of parcel.missing ? [...outcomes, parcel.missing] : outcomes) {
      if (error) this.events.onWarning(error);
      if (!parcel.isInherited) this.settleOldest(count, error);
      else if (error && count > 0) this.events.onError(error);
    }
  }

  private settleOldest(count: number, error?: Error): void {
    this.unsettled -= count;
    this.receipts.settle(count, error);
  }

  /** Counts every record as failed, those in the loggers' queues too. What a spool holds stays there. */
  private giveUp(cause: Error): void {
    const { shipments } = this;
    this.turnedAway = 0;
    this.wake();
    const { turnedAway } = this;
    const kept = this.isDurable ? this.unsettled - turnedAway : 0;
    const lost = this.unsettled - kept;
    const hadInherited = this.store.holdsInherited;
    this.turnedAway = undefined;
    this.shipments = [];
    for (const shipment of shipments) shipment.cancel();
    void this.destination.close();
    this.store.release();
    this.batcher.clear();
    this.outage.reset();
    this.rest();

    const failure = (fate: string): Error =>
      Object.assign(new Error(`${cause.message}; ${fate}`, { cause }), { code: codeOf(cause) });
    if (kept > 0) this.settleOldest(kept, failure(`${kept} records stay in the spool`));
    else if (hadInherited) this.events.onError(failure('earlier records stay in the spool'));
    if (lost > 0) this.settleOldest(lost, failure(`${lost} records were not delivered`));
    if (!this.isEmpty) markUnfinished('channel', this);
    this.endWaits();
  }

  private rest(): void {
    this.endHurry?.();
    this.endHurry = undefined;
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
