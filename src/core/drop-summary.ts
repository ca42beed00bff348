import { type Cancel, clock } from '../util/clock';

const PAUSE_MS = 1000;

/** The fields of the record that tells a destination what it has missed. */
export function dropSummary(dropped: number): { message: string; dropped: number } {
  return { message: `millrace dropped ${dropped} record${dropped === 1 ? '' : 's'}`, dropped };
}

/** Adds up the drops that a destination has not been told of, and asks for at most one summary a second. */
export class UnreportedDrops {
  count = 0;
  private isRequested = false;
  private cancelPause: Cancel | undefined = undefined;

  constructor(private readonly requestSummary: () => void) {}

  add(count: number): void {
    this.count += count;
    if (this.count === 0 || this.isRequested || this.cancelPause) return;
    this.isRequested = true;
    this.requestSummary();
  }

  /** The count for a summary that is sent now. */
  take(): number {
    const { count } = this;
    this.count = 0;
    this.isRequested = false;
    this.cancelPause = clock.after(PAUSE_MS, () => this.endPause());
    return count;
  }

  endPause(): void {
    this.cancelPause?.();
    this.cancelPause = undefined;
    this.add(0);
  }
}
