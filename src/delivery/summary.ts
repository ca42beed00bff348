import { type Cancel, clock } from '../util/clock';

const PAUSE_MS = 1000;

/** The fields of the record that tells a destination what it has missed. */
export function dropSummary(dropped: number): { message: string; dropped: number } {
  return { message: `millrace dropped ${dropped} record${dropped === 1 ? '' : 's'}`, dropped };
}

/** Paces the summaries for one destination: at most one a second. */
export class Summaries {
  /** Whether any summary is being sent right now. */
  static isSending = false;
  /** The drops that the destination has not been told of. */
  owed = 0;
  private cancelPause: Cancel | undefined = undefined;

  constructor(private readonly onPauseEnd: () => void) {}

  get isDue(): boolean {
    return this.owed > 0 && this.cancelPause === undefined;
  }

  send(deliver: (dropped: number) => void): void {
    const { owed } = this;
    const { isSending } = Summaries;
    this.owed = 0;
    this.cancelPause = clock.after(PAUSE_MS, () => {
      this.cancelPause = undefined;
      this.onPauseEnd();
    });
    Summaries.isSending = true;
    try {
      deliver(owed);
    } catch {
      // A transport that cannot take the summary has the event and the counter.
    }
    Summaries.isSending = isSending;
  }

  /** For the last summary, which cannot wait. */
  endPause(): void {
    this.cancelPause?.();
    this.cancelPause = undefined;
  }
}
