import { clock } from '../../util/clock';
import { toError } from '../../util/errors';
import { Batch, type Part } from './batch';
import { type Destination, LARGE_BYTES, type Refusal, type Setback } from './destination';
import type { ShippingSettings } from './options';
import type { Outage } from './outage';
import { SizeLimit } from './size-limit';
import type { StoredBatch } from './store';
import { Suspect } from './suspect';

/** After this many server errors, a batch is suspected of causing them. */
const ERRORS_BEFORE_SUSPICION = 3;
/** When this many records in a row are refused one by one, the others would hardly fare better. */
const MOST_REFUSALS_IN_A_ROW = 32;
/** Probes take further batches from the store until this many are held, or this many times `batchBytes`. */
const MOST_BATCHES_HELD = 1000;
const MOST_FULL_BATCHES_HELD = 16;

/** What a sender needs from its channel. None may throw. */
export interface SenderHost {
  takeBatch(evenIfNotDue: boolean): StoredBatch | undefined;
  onWarning(error: Error): void;
  /** The server has answered for all of a batch, and for all batches before it. */
  onDone(batch: Batch): void;
  /** A request has ended, so that another may start. */
  onAnswer(): void;
}

/**
 * Decides which records go in the next request, and what an answer means for them. Up to `concurrency` requests are
 * under way, the oldest records first. During an outage there is one at a time, with pauses.
 */
export class Sender {
  /** Oldest first. One that is done stays until those before it are. */
  private batches: Batch[] = [];
  private requestsUnderWay = 0;
  private readonly sizeLimit: SizeLimit;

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
      const mostRequests = this.outage.cause || oldest?.suspect ? 1 : this.sizeLimit.mostRequests;
      if (this.outage.isPaused || this.requestsUnderWay >= mostRequests) return;

      const probe = oldest?.suspect?.wantsProbe ? this.findProbe(oldest) : undefined;
      const part = probe ?? this.batches.find((batch) => !batch.isDone && !batch.isUnderWay)?.pending[0];
      if (part) void this.send(part, probe && oldest.suspect);
      else if (this.batches.length >= this.settings.concurrency || !this.takeBatch(false)) return;
    }
  }

  /** Returns the batches that are not settled, and ignores any answer that still comes for them. */
  abandon(): Batch[] {
    const { batches } = this;
    this.batches = [];
    this.requestsUnderWay = 0;
    return batches;
  }

  private takeBatch(evenIfNotDue: boolean): Batch | undefined {
    const stored = this.host.takeBatch(evenIfNotDue);
    const batch = stored && new Batch(stored);
    if (batch) this.batches.push(batch);
    return batch;
  }

  /** A part that starts with a record other than the suspected ones, and if possible with one that has never failed. */
  private findProbe(suspected: Part): Part | undefined {
    const others = this.batches.flatMap(({ pending }) => pending).filter((part) => part !== suspected);
    const { batch, records } = suspected;
    return (
      others.find(({ loneFailures }) => loneFailures === 0) ??
      (this.hasRoomBeside(others) ? this.takeBatch(true)?.pending[0] : undefined) ??
      (records.length > 1 ? batch.split(suspected, records.length - 1) : undefined) ??
      others.sort((a, b) => a.loneFailures - b.loneFailures)[0]
    );
  }

  private hasRoomBeside(parts: Part[]): boolean {
    const bytes = parts.flatMap(({ records }) => records).reduce((sum, { length }) => sum + length, 0);
    return this.batches.length < MOST_BATCHES_HELD && bytes < MOST_FULL_BATCHES_HELD * this.settings.batchBytes;
  }

  /** With `probed`, sends only the part's first record, as a probe for that suspect. */
  private async send(part: Part, probed: Suspect | undefined): Promise<void> {
    const { batch } = part;
    batch.split(part, probed ? 1 : this.sizeLimit.mostRecords);
    batch.isUnderWay = true;
    this.requestsUnderWay++;
    const startedAt = clock.monotonic();
    let refusal: Refusal | undefined;
    let setback: Setback | undefined;
    try {
      refusal = await this.destination.send(part.records);
    } catch (thrown) {
      setback = toError(thrown);
    }
    if (!this.batches.includes(batch)) return;
    batch.isUnderWay = false;
    this.requestsUnderWay--;

    probed?.noteProbe(!setback && !refusal, part.loneFailures > 0);
    if (setback) this.onSetback(part, setback);
    else if (refusal?.blamesSetup && this.settings.spool) {
      this.onSetback(part, refusal.error);
      this.outage.report();
    } else {
      this.outage.noteSuccess();
      if (!refusal) this.sizeLimit.noteSuccess(part.records.length, clock.monotonic() - startedAt);
      if (refusal?.isDivisible && this.isWorthHalving(part)) batch.halve(part);
      else batch.finish(part, refusal);
    }
    this.host.onAnswer();
  }

  /** A spool gives up no record that the server has not judged by itself. */
  private isWorthHalving({ batch, records }: Part): boolean {
    return records.length > 1 && (batch.refusalsInARow < MOST_REFUSALS_IN_A_ROW || this.settings.spool !== undefined);
  }

  private onSetback(part: Part, setback: Setback): void {
    const { batch, records } = part;
    const isAlone = records.length === 1;
    if (isAlone) part.loneFailures++;
    if (setback.mayBeTooLarge) this.sizeLimit.noteTooLarge(records.length);

    const isSuspicious = setback.isSuspicious || (setback.mayBeTooLarge && isAlone && records[0].length > LARGE_BYTES);
    const isSuspected = isSuspicious && ++batch.serverErrors >= ERRORS_BEFORE_SUSPICION;
    part.suspect = isSuspected ? (part.suspect ?? new Suspect()) : undefined;
    const { suspect } = part;
    suspect?.noteFailedRetry();
    if (!suspect?.isServerWorking) {
      this.outage.noteFailure(setback);
      this.host.onWarning(setback);
    } else if (suspect.wantsProbe) {
      // Every retry since the last probe has failed.
      if (!isAlone) batch.halve(part);
      else if (suspect.isProvenBad) batch.finish(part, { error: setback });
    }
  }
}
