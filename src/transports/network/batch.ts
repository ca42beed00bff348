import type { Refusal } from './destination';
import type { StoredBatch } from './store';

/** What became of some consecutive records. They were delivered, unless they are pending or there is an error. */
export interface Outcome {
  count: number;
  error?: Error;
  isPending?: boolean;
}

/** The failure counts of a part whose own records may be the cause. See suspects.ts. */
interface Suspicion {
  /** How many times it has gone on failing after other records had passed. */
  strikes: number;
  /** Its failures since the last strike. */
  failures: number;
}

/** Consecutive records of a batch that go in one request. */
export interface Part {
  readonly batch: Batch;
  /** Empty once the server has accepted or refused them. */
  records: Buffer[];
  outcomes: Outcome[];
  attempts: number;
  /** How many requests the server had accepted when the part last failed, or else when its batch was taken. */
  successesAtLastTry: number;
  suspicion?: Suspicion;
}

/** A batch that has been taken from the store. It starts as one part, and is split where smaller requests are needed. */
export class Batch {
  /** Whether it is a copy of a later record, sent only as a probe. The original is still sent and counted. */
  isCopy = false;
  /** A batch has one request in flight at most. */
  isInFlight = false;
  /** How many of its requests got an error that a record could have caused. */
  serverErrors = 0;
  /** How many of its parts in a row the server has refused. */
  refusalsInARow = 0;
  /** The parts that are still to be sent, in the order of their records. */
  readonly pending: Part[];
  private readonly parts: Part[];
  readonly stored: Omit<StoredBatch, 'records'>;
  readonly bytes: number;

  constructor({ records, ...stored }: StoredBatch, successesSoFar: number) {
    this.stored = stored;
    this.bytes = records.reduce((sum, { length }) => sum + length, 0);
    this.parts = records.length > 0 ? [this.newPart(records, successesSoFar)] : [];
    this.pending = [...this.parts];
  }

  static ofCopy(record: Buffer, successesSoFar: number): Batch {
    return Object.assign(new Batch({ records: [record], isInherited: false }, successesSoFar), { isCopy: true });
  }

  get isDone(): boolean {
    return this.pending.length === 0;
  }

  /** In the order of the records. */
  get outcomes(): Outcome[] {
    const outcomes = this.parts.flatMap(({ records, outcomes }) =>
      records.length > 0 ? [{ count: records.length, isPending: true }] : outcomes,
    );
    return this.stored.missing ? [...outcomes, this.stored.missing] : outcomes;
  }

  /** Leaves `part` with its first `count` records, and returns a new part with the others, if there are any. */
  split(part: Part, count: number): Part | undefined {
    if (count >= part.records.length) return undefined;
    const rest = this.newPart(part.records.slice(count), part.successesAtLastTry);
    part.records = part.records.slice(0, count);
    for (const list of [this.parts, this.pending]) list.splice(list.indexOf(part) + 1, 0, rest);
    return rest;
  }

  firstRecordOf(part: Part): Part {
    this.split(part, 1);
    return part;
  }

  lastRecordOf(part: Part): Part {
    return part.records.length > 1 ? this.split(part, part.records.length - 1)! : part;
  }

  halve(part: Part): void {
    this.split(part, part.records.length >> 1);
    part.suspicion = undefined;
  }

  /** Notes that the server has accepted the part, or has refused some or all of it. */
  finish(part: Part, refusal?: Refusal): void {
    const { length } = part.records;
    const refused = refusal ? Math.min(refusal.count ?? length, length) : 0;
    part.outcomes = [{ count: length - refused }, { count: refused, error: refusal?.error }];
    part.records = [];
    this.pending.splice(this.pending.indexOf(part), 1);
    this.refusalsInARow = refusal ? this.refusalsInARow + 1 : 0;
  }

  private newPart(records: Buffer[], successesAtLastTry: number): Part {
    return { batch: this, records, outcomes: [], attempts: 0, successesAtLastTry };
  }
}
