const BURST = 64;
const LINES_PER_MS = 1;
const LINES_AFTER_LONE_LINE = 32;

/**
 * Decides whether a line is written inside its log call, where no kill can lose it, or gathered with others.
 * It allows a burst of 64 lines and then about 1,000 a second, which costs around 1% of a core.
 */
export class WriteBudget {
  private lines = BURST;
  private refilledAt = 0;

  /** Whether a line that is logged at `now`, in milliseconds, may have a write of its own. */
  allowsWrite(now: number): boolean {
    if (now !== this.refilledAt) {
      // The size of the step counts, so that a clock that is set back does not starve the budget.
      this.lines = Math.min(BURST, this.lines + Math.abs(now - this.refilledAt) * LINES_PER_MS);
      this.refilledAt = now;
    }
    if (this.lines < 1) return false;
    this.lines--;
    return true;
  }

  /** A line was gathered and stayed alone until its turn ended. While that goes on, gathering only adds cost. */
  noteLoneLine(): void {
    this.lines = Math.max(this.lines, LINES_AFTER_LONE_LINE);
  }
}
