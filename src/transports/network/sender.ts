import { clock } from '../../util/clock';
import { toError } from '../../util/errors';
import { Batch, type Part } from './batch';
import { type Destination, LARGE_BYTES, type Refusal, type Setback } from './destination';
import type { ShippingSettings } from './options';
import type { Outage } from './outage';
import { SizeLimit } from './size-limit';
import type { StoredBatch } from './store';
import { MAX_REFUSALS_IN_A_ROW, Suspects } from './suspects';

/** After this many server errors, a batch is suspected of causing them. */
const ERRORS_BEFORE_SUSPICION = 3;
/** After this many new suspects in a row, probes are taken from the newest records, to get past a run of bad records. */
const SHORT_RUN = 3;
/** After this many, the run may be longer than the batches in memory, so the record logged last is the probe. */
const LONG_RUN = 8;
/** Probes take further batches from the store until this many are held, or this many times `batchBytes`. */
const MAX_BATCHES_HELD = 1000;
const MAX_FULL_BATCHES_HELD = 16;

/** What a sender needs from its channel. None may throw. */
export interface SenderHost {
  takeBatch(evenIfNotDue: boolean): StoredBatch | undefined;
  /** The record that was logged last, wherever it is waiting. */
  newestRecord(): Buffer | undefined;
  onWarning(error: Error): void;
  /** The server has answered for all of a batch, and for all batches before it. */
  onDone(batch: Batch): void;
  /** A request has ended, so that another may start. */
  onAnswer(): void;
}

/**
 * Decides which records go in the next request, and what an answer means for them. Up to `concurrency` requests are
 * in flight, the oldest records first. During an outage there is one at a time, with pauses.
 */
export class Sender {
  /** Oldest first. One that is done stays until those before it are. */
  private batches: Batch[] = [];
  private requestsInFlight = 0;
  private lastSent: Part | undefined;
  private readonly sizeLimit: SizeLimit;
  private readonly suspects = new Suspects();

  constructor(
    private readonly destination: Destination,
    private readonly settings: ShippingSettings,
    private readonly outage: Outage,
    private readonly host: SenderHost,
  ) {
    this.sizeLimit = new SizeLimit(settings);
  }

  startRequests(): void {
    for (;;) {
      while (this.batches[0]?.isDone) this.host.onDone(this.batches.shift()!);
      const oldest = this.batches[0]?.pending[0];
      const maxRequests = this.outage.cause || oldest?.suspicion ? 1 : this.sizeLimit.maxRequests;
      if (this.outage.isPaused || this.requestsInFlight >= maxRequests) return;

      const part = oldest?.suspicion
        ? this.chooseWhileProbing(oldest)
        : this.batches.find((batch) => !batch.isDone && !batch.isInFlight)?.pending[0];
      if (part) void this.send(part, oldest?.suspicion !== undefined);
      else if (this.batches.length >= this.settings.concurrency || !this.takeBatch(false)) return;
    }
  }

  /** Returns the batches that are not settled, and ignores any answer that still comes for them. */
  abandon(): Batch[] {
    const { batches } = this;
    this.batches = [];
    this.requestsInFlight = 0;
    return batches;
  }

  private heldParts(): Part[] {
    return this.batches.flatMap(({ pending }) => pending);
  }

  private get canHoldMore(): boolean {
    const bytes = this.batches.reduce((sum, batch) => sum + batch.bytes, 0);
    return this.batches.length < MAX_BATCHES_HELD && bytes < MAX_FULL_BATCHES_HELD * this.settings.batchBytes;
  }

  private takeBatch(evenIfNotDue: boolean): Batch | undefined {
    const stored = this.host.takeBatch(evenIfNotDue);
    const batch = stored && new Batch(stored, this.suspects.successes);
    if (batch) this.batches.push(batch);
    return batch;
  }

  /**
   * Chooses the next request while the oldest part is a suspect (see suspects.ts). After a success, every waiting part
   * is tried once. Otherwise probes alternate with the oldest part.
   */
  private chooseWhileProbing(oldest: Part): Part {
    const { suspects } = this;
    for (const batch of this.batches) {
      const due = batch.pending.find((part) => suspects.hasSuccessSinceLastTry(part));
      if (due) return due.suspicion || suspects.newSuspectsInARow >= SHORT_RUN ? due : batch.firstRecordOf(due);
    }
    return this.outage.cause && this.lastSent !== oldest ? oldest : this.findProbe();
  }

  /** A single record, and if possible one that has not failed. */
  private findProbe(): Part {
    const { newSuspectsInARow, successes } = this.suspects;
    const isUntried = (part: Part): boolean => !part.suspicion;
    if (newSuspectsInARow < SHORT_RUN) {
      const next = this.heldParts().find(isUntried) ?? (this.canHoldMore && this.takeBatch(true)?.pending[0]);
      if (next) return next.batch.firstRecordOf(next);
    }
    while (this.canHoldMore && this.takeBatch(true));
    const held = this.heldParts();
    const last = held.findLast(isUntried) ?? held.findLast(({ records }) => records.length > 1);
    const newest = this.host.newestRecord();
    if (newest && !this.canHoldMore && (!last || newSuspectsInARow >= LONG_RUN))
      return Batch.ofCopy(newest, successes).pending[0];
    return last ? last.batch.lastRecordOf(last) : held.reduce((a, b) => (b.attempts < a.attempts ? b : a));
  }

  /** `isProbing` says that the oldest part is under suspicion. */
  private async send(part: Part, isProbing: boolean): Promise<void> {
    const { batches, suspects } = this;
    const { batch } = part;
    const hadSuccessSinceLastTry = (isProbing || part.suspicion !== undefined) && suspects.hasSuccessSinceLastTry(part);
    batch.split(part, this.sizeLimit.maxRecords);
    batch.isInFlight = true;
    part.attempts++;
    this.lastSent = part;
    this.requestsInFlight++;
    const startedAt = clock.monotonic();
    let refusal: Refusal | undefined;
    let setback: Setback | undefined;
    try {
      refusal = await this.destination.send(part.records);
    } catch (thrown) {
      setback = toError(thrown);
    }
    if (batches !== this.batches) return;
    batch.isInFlight = false;
    this.requestsInFlight--;

    const hasSpool = this.settings.spool !== undefined;
    if (!setback && (!refusal || refusal.count !== undefined)) {
      this.outage.noteSuccess();
      this.sizeLimit.noteSuccess(part.records.length, clock.monotonic() - startedAt);
      suspects.noteSuccess(part, () => this.heldParts());
      batch.finish(part, refusal);
    } else if (batch.isCopy) {
      this.retryLater(setback ?? refusal!.error);
    } else if (setback || (refusal!.blamesSetup && hasSpool)) {
      this.onSetback(part, setback ?? refusal!.error, hadSuccessSinceLastTry, isProbing);
      if (!setback) this.outage.report();
    } else {
      this.onRefusal(part, refusal!, hadSuccessSinceLastTry, hasSpool);
    }
    this.host.onAnswer();
  }

  /**
   * A server may refuse everything, as one does that gets HTTP on its HTTPS port. So a spool gives up a record only if it
   * was refused by itself, and both before and after another was accepted, unless there is no other record to try.
   */
  private onRefusal(part: Part, refusal: Refusal, hadSuccessSinceLastTry: boolean, hasSpool: boolean): void {
    const { batch, records } = part;
    if (refusal.isDivisible && records.length === 1 && hasSpool) {
      const isIsolated =
        this.suspects.newSuspectsInARow === 0 && this.heldParts().length === 1 && !this.takeBatch(true);
      const step = this.suspects.noteFailure(part, hadSuccessSinceLastTry, true);
      if (step === 'reject' || isIsolated) batch.finish(part, refusal);
      else if (step === 'outage') this.retryLater(refusal.error);
      return;
    }
    if (!refusal.isDivisible || !hasSpool) this.outage.noteSuccess();
    const isWorthHalving = records.length > 1 && (hasSpool || batch.refusalsInARow < MAX_REFUSALS_IN_A_ROW);
    if (refusal.isDivisible && isWorthHalving) batch.halve(part);
    else batch.finish(part, refusal);
  }

  private onSetback(part: Part, setback: Setback, hadSuccessSinceLastTry: boolean, isProbing: boolean): void {
    const { batch, records } = part;
    if (setback.mayBeTooLarge) this.sizeLimit.noteTooLarge(records.length);
    const isLarge = records.length === 1 && records[0].length > LARGE_BYTES;
    const isSuspicious = setback.isSuspicious || (setback.mayBeTooLarge && isLarge);
    const isSuspected =
      isSuspicious && (++batch.serverErrors >= ERRORS_BEFORE_SUSPICION || isProbing || part.suspicion);
    if (!isSuspected) part.suspicion = undefined;

    const step = isSuspected ? this.suspects.noteFailure(part, hadSuccessSinceLastTry, false) : 'outage';
    if (step === 'reject') batch.finish(part, { error: setback });
    else if (step === 'retry' && !this.outage.cause) return;
    else {
      // Allow one halving per success, so that an outage does not cut every batch into single records.
      part.successesAtLastTry = this.suspects.successes;
      if (step === 'halve') batch.halve(part);
      else this.retryLater(setback);
    }
  }

  private retryLater(cause: Setback): void {
    this.outage.noteFailure(cause);
    this.host.onWarning(cause);
  }
}
