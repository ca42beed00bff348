import type { Destination, Refusal, Setback } from './destination';
import type { Parcel } from './store';
import { Trial } from './trial';

/** When this many records in a row are refused one by one, the fault is hardly theirs, and the halving stops. */
const MOST_LONE_REFUSALS = 32;

/** What became of some records in a row: they were delivered, unless there is an error. */
export interface Outcome {
  count: number;
  error?: Error;
}

/** One batch on its way. If the server refuses it, it is halved until the records to blame stand alone. */
export class Shipment {
  /** In the order of the records. */
  readonly outcomes: Outcome[] = [];
  isUnderWay = false;
  /** Of the part that is next. */
  trial = new Trial();
  /** What is still to be sent, the next part last. */
  private readonly parts: Buffer[][];
  /** Of the last records, which went ahead as probes. */
  private readonly lastOutcomes: Outcome[] = [];
  private loneRefusals = 0;
  private isCancelled = false;
  /** Set once a server error has been put down to this batch. Halving costs no record, so it needs no more proof. */
  private isDoubted = false;
  private hasBadRecord = false;

  constructor(
    readonly parcel: Parcel,
    private readonly onProven: () => void,
  ) {
    this.parts = parcel.records.length > 0 ? [parcel.records] : [];
  }

  get isDone(): boolean {
    return this.parts.length === 0 && !this.isUnderWay;
  }

  get hasSeveralLeft(): boolean {
    return this.parts.length > 1 || this.parts[0]?.length > 1;
  }

  /** Rejects at the first setback. The next attempt goes on from there. */
  async attempt(destination: Destination): Promise<void> {
    while (this.parts.length > 0 && !this.isCancelled) await this.sendPart(destination);
  }

  /** Sends just one record, which leaves the others for further probes, and tells `trial` how it fared. */
  async probe(destination: Destination, trial: Trial): Promise<void> {
    if (trial === this.trial) return this.probeWithLast(destination);
    if (this.parts.length === 0) return;
    if (this.parts.at(-1)!.length > 1) this.divide(1);
    let hasPassed = false;
    try {
      hasPassed = await this.sendPart(destination);
    } finally {
      trial.noteProbe(hasPassed);
    }
  }

  cancel(): void {
    this.isCancelled = true;
  }

  /** With no other batch at hand, its own last record is the probe. */
  private async probeWithLast(destination: Destination): Promise<void> {
    const { parts, trial } = this;
    let refusal: Refusal | undefined;
    try {
      refusal = await destination.send(parts[0].slice(-1));
    } catch (thrown) {
      trial.noteProbe(false);
      // That record may be the bad one, which the first half would pass without.
      if (parts.length === 1) this.divide(parts[0].length >> 1);
      throw thrown;
    }
    trial.noteProbe(!refusal);
    this.lastOutcomes.unshift({ count: 1, error: refusal?.error });
    if (parts[0].length === 1) parts.shift();
    else parts[0] = parts[0].slice(0, -1);
  }

  /** Resolves to whether the next part was delivered. */
  private async sendPart(destination: Destination): Promise<boolean> {
    const part = this.parts.at(-1)!;
    let refusal: Refusal | undefined;
    try {
      refusal = await destination.send(part);
    } catch (thrown) {
      if (!this.blames(part, thrown as Setback)) throw thrown;
      if (part.length > 1) return this.divide(part.length >> 1);
      refusal = { error: thrown as Setback };
      this.hasBadRecord = true;
      this.onProven();
    }
    if (refusal?.isDivisible && part.length > 1 && this.loneRefusals < MOST_LONE_REFUSALS) {
      return this.divide(part.length >> 1);
    }
    this.takePart();
    if (refusal) {
      const count = Math.min(refusal.count ?? Infinity, part.length);
      this.loneRefusals++;
      this.outcomes.push({ count: part.length - count }, { count, error: refusal.error });
    } else {
      this.loneRefusals = 0;
      this.outcomes.push({ count: part.length });
    }
    if (this.parts.length === 0) {
      this.outcomes.push(...this.lastOutcomes);
      // It may have a long wait behind a batch that is on trial.
      this.parcel.records = [];
    }
    return !refusal;
  }

  /** Counts a setback against the part, and says whether to take it for a refusal. */
  private blames(part: Buffer[], setback: Setback): boolean {
    if (!setback.isSuspicious) return false;
    this.trial.noteStrike();
    this.trial.isImplicated ||= this.hasBadRecord;
    this.isDoubted ||= this.trial.isDoubted;
    return part.length > 1 ? this.isDoubted : this.trial.isProven;
  }

  private divide(at: number): false {
    const part = this.takePart();
    this.parts.push(part.slice(at), part.slice(0, at));
    return false;
  }

  private takePart(): Buffer[] {
    if (this.trial.strikes > 0) this.trial = new Trial();
    return this.parts.pop()!;
  }
}
