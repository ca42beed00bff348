// Tells an outage from records that the server will never accept.
//
// A part of a batch that keeps failing becomes a suspect. Later records are then sent as probes, to see whether the
// server works. After each probe that is accepted the suspect is tried again, and if it still fails it gets a strike.
// A single record is rejected at six strikes, or at once if the server refuses it outright. If any suspect is accepted,
// the server was at fault, and all strikes are cleared.
import type { Part } from './batch';

/** A server that fails at random gets a good record this far about once in a million times. */
const STRIKES_TO_REJECT = 6;
/** This many new suspects in a row after server errors may just be bad records. More count as an outage. */
const FAILURES_WITHOUT_PAUSE = 2;
/** The same limit for refusals, such as a 400. */
export const MAX_REFUSALS_IN_A_ROW = 32;

/** `retry` needs no pause, since other records are passing. `outage` does. */
export type NextStep = 'retry' | 'outage' | 'halve' | 'reject';

/** Keeps the evidence. The sender finds the probes and acts on the answers. */
export class Suspects {
  /** How many requests the server has accepted. */
  successes = 0;
  /** How many parts have come under suspicion since one was last accepted. */
  newSuspectsInARow = 0;

  /** Whether the server has accepted something since the part was last tried, or since it was made. */
  hasSuccessSinceLastTry(part: Part): boolean {
    return part.successesAtLastTry < this.successes;
  }

  /** If the accepted part was a suspect, the server was at fault, so the strikes of all `held` parts are cleared. */
  noteSuccess(part: Part, held: () => Part[]): void {
    this.successes++;
    if (!part.batch.isCopy) this.newSuspectsInARow = 0;
    if (!part.suspicion) return;
    for (const { suspicion } of held()) if (suspicion) suspicion.strikes = suspicion.failures = 0;
  }

  /**
   * Decides what to do with a part that has failed. `hadSuccessSinceLastTry` is as of the start of the request. A
   * refusal is a status such as 400, for a single record.
   */
  noteFailure(part: Part, hadSuccessSinceLastTry: boolean, isRefusal: boolean): NextStep {
    const { suspicion } = part;
    if (suspicion && hadSuccessSinceLastTry) {
      if (part.records.length > 1) return 'halve';
      if (isRefusal) return 'reject';
      // Each strike needs one more failure than the last. Otherwise a round-robin balancer could send every probe to a
      // good server and every retry to a broken one.
      if (++suspicion.failures <= suspicion.strikes) return 'retry';
      suspicion.failures = 0;
      part.successesAtLastTry = this.successes;
      return ++suspicion.strikes < STRIKES_TO_REJECT ? 'retry' : 'reject';
    }
    part.successesAtLastTry = this.successes;
    if (suspicion) return 'outage';
    part.suspicion = { strikes: 0, failures: 0 };
    const mayBeBad = ++this.newSuspectsInARow <= (isRefusal ? MAX_REFUSALS_IN_A_ROW : FAILURES_WITHOUT_PAUSE);
    return hadSuccessSinceLastTry || mayBeBad ? 'retry' : 'outage';
  }
}
