/** This many server errors in a row raise the question of whether the records cause them. */
const STRIKES = 3;
/** A flaky server would have to pass every probe and fail every retry between: about one chance in a million. */
const PROBES_IN_A_ROW = 6;
/** Enough even if other probes failed, as those with a bad record of their own do. */
const PROBES_IN_ALL = 16;

/**
 * The evidence on some records that get server errors. Retries alternate with probes, which carry other records:
 * an outage fails both, and a flaky server lets a retry through before long.
 */
export class Trial {
  /** How many server errors the records have had. */
  strikes = 0;
  /** Set when another record has been proven bad while these were failing too. One probe is then enough. */
  isImplicated = false;
  private retriesDue = STRIKES;
  private passed = 0;
  private passedInARow = 0;

  get isOpen(): boolean {
    return this.strikes >= STRIKES;
  }

  get wantsProbe(): boolean {
    return this.retriesDue <= 0;
  }

  /** Whether a probe has got through, and the records have gone on failing since. */
  get isDoubted(): boolean {
    return this.wantsProbe && this.passed > 0;
  }

  get isProven(): boolean {
    return (
      this.isDoubted && (this.isImplicated || this.passedInARow >= PROBES_IN_A_ROW || this.passed >= PROBES_IN_ALL)
    );
  }

  noteStrike(): void {
    this.strikes++;
    this.retriesDue--;
  }

  noteProbe(hasPassed: boolean): void {
    // Uneven between passes, so that a balancer that goes round good and bad servers cannot keep in step.
    this.retriesDue = hasPassed ? 2 + (this.passed % 2) : 2;
    this.passedInARow = hasPassed ? this.passedInARow + 1 : 0;
    if (hasPassed) this.passed++;
  }
}
