/**
 * With one more retry after each passed probe, a server that fails at random reaches this lead against a good record
 * about once in a million times.
 */
const DECISIVE_LEAD = 6;

/**
 * Tells an outage from records that the server will never accept.
 *
 * When a batch keeps getting server errors, later records are sent one at a time between its retries, as probes.
 * If a probe passes and the batch still fails, it is halved, and a single record is rejected once passed probes lead
 * failed ones by six.
 */
export class Suspect {
  private lead = 0;
  private lastProbePassed = false;
  /** How many retries come before the next probe. */
  private retriesDue = 0;

  get wantsProbe(): boolean {
    return this.retriesDue <= 0;
  }

  /** Whether a probe has just passed, so that the next retry needs no pause. */
  get isServerWorking(): boolean {
    return this.lastProbePassed && this.retriesDue >= 0;
  }

  get isProvenBad(): boolean {
    return this.lead >= DECISIVE_LEAD;
  }

  noteFailedRetry(): void {
    this.retriesDue--;
  }

  /** A probe with a record that has failed before says little, as that record may be bad too. */
  noteProbe(hasPassed: boolean, hadFailedBefore: boolean): void {
    if (!hadFailedBefore) this.lead = Math.max(0, this.lead + (hasPassed ? 1 : -1));
    this.lastProbePassed = hasPassed;
    // The number changes, so that a balancer that goes round working and broken servers cannot stay in step with it.
    this.retriesDue = hasPassed ? this.lead + 1 : 1;
  }
}
