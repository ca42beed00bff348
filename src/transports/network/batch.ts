import type { Refusal } from './destination';
import type { StoredBatch } from './store';
import type { Suspect } from './suspect';

/** What became of some consecutive records. They were delivered, unless they are pending or there is an error. */
export interface Outcome {
  count: number;
  error?: Error;
  isPending?: boolean;
}

/** Consecutive records of a batch that go in one request. */
export interface Part {
  readonly batch: Batch;
  /** Empty once the server has accepted or refused them. */
  records: Buffer[];
  outcomes: Outcome[];
  /** How often the part has failed while it was a single record. */
  loneFailures: number;
  /** Set while server errors are being put down to these records. */
  suspect?: Suspect;
}

/** A batch that has been taken from the store. It starts as one part, and is split where smaller requests are needed. */
export class Batch {
  /** A batch has one request under way at most. */
  isUnderWay = false;
  /** How many of its requests got an error that a record could have caused. */
  serverErrors = 0;
  /** How many of its parts in a row the server has refused. */
  refusalsInARow = 0;
  /** The parts that are still to be sent, in the order of their records. */
  readonly pending: Part[];
  private readonly parts: Part[];
  readonly stored: Omit<StoredBatch, 'records'>;

  constructor({ records, ...stored }: StoredBatch) {
    this.stored = stored;
    this.parts = records.length > 0 ? [this.newPart(records)] : [];
    this.pending = [...this.parts];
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
    const rest = this.newPart(part.records.slice(count));
    part.records = part.records.slice(0, count);
    for (const list of [this.parts, this.pending]) list.splice(list.indexOf(part) + 1, 0, rest);
    return rest;
  }

  halve(part: Part): void {
    this.split(part, part.records.length >> 1);
    part.suspect = undefined;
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

  private newPart(records: Buffer[]): Part {
    return { batch: this, records, outcomes: [], loneFailures: 0 };
  }
}
