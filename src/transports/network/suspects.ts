// Tells an outage from records that the server will never accept.
//
// While a record keeps failing, later ones are sent as probes, and it is tried again after each that passes. It is
// rejected when that has happened six times and no failed record has passed meanwhile, or once if the server refuses it.
import type { Part } from './batch';

/** A server that fails at random gets a good record this far about once in a million times. */
const STRIKES_TO_REJECT = 6;
/** So many new suspects in a row may just be bad records, and are no reason to pause: after server errors, and refusals. */
const FAILURES_WITHOUT_PAUSE = 2;
export const MOST_REFUSALS_IN_A_ROW = 32;

/** `retry` needs no pause, since other records are passing. `outage` does. */
export type NextStep = 'retry' | 'outage' | 'halve' | 'reject';

/** Keeps the evidence. The sender finds the probes and acts on the answers. */
export class Suspects {
  /** How many requests the server has accepted. */
  successes = 0;
  /** How many parts have come under suspicion since one was last accepted. */
  newInARow = 0;

  /** Whether the server has accepted something since the part was last tried, or since it was made. */
  isDue(part: Part): boolean {
    return part.triedAt < this.successes;
  }

  /** Records that failed and now pass show that the server fails by itself, which clears all that are `held`. */
  noteSuccess(part: Part, held: () => Part[]): void {
    this.successes++;
    if (!part.batch.isCopy) this.newInARow = 0;
    if (!part.suspicion) return;
    for (const { suspicion } of held()) if (suspicion) suspicion.strikes = suspicion.failures = 0;
  }

  /** `wasDue` is what `isDue` said when the request began. A refusal is a status such as 400, for a single record. */
  noteFailure(part: Part, wasDue: boolean, isRefusal: boolean): NextStep {
    const { suspicion } = part;
    if (suspicion && wasDue) {
      if (part.records.length > 1) return 'halve';
      if (isRefusal) return 'reject';
      // Each strike takes one more failure, so that a balancer with some broken servers cannot stay in step with them.
      if (++suspicion.failures <= suspicion.strikes) return 'retry';
      suspicion.failures = 0;
      part.triedAt = this.successes;
      return ++suspicion.strikes < STRIKES_TO_REJECT ? 'retry' : 'reject';
    }
    part.triedAt = this.successes;
    if (suspicion) return 'outage';
    part.suspicion = { strikes: 0, failures: 0 };
    const mayBeBad = ++this.newInARow <= (isRefusal ? MOST_REFUSALS_IN_A_ROW : FAILURES_WITHOUT_PAUSE);
    return wasDue || mayBeBad ? 'retry' : 'outage';
  }
}
