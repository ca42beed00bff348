import { clock } from '../../util/clock';

export const LONGEST_UNCHECKED_MS = 10;
const BURST = 16;
/** For a clock that stands still, as under fake timers. */
const MOST_UNCHECKED_WRITES = 4096;

/**
 * Decides when a writer checks that its file is still at its path. A check costs as much as a write. So a quiet
 * program checks before every write, and a busy one every 10 ms.
 */
export class CheckSchedule {
  private checksLeft = BURST;
  private refilledAt = 0;
  private uncheckedWrites = 0;

  isDue(): boolean {
    const now = clock.monotonic();
    const elapsed = Math.abs(now - this.refilledAt);
    if (elapsed >= LONGEST_UNCHECKED_MS) {
      this.checksLeft = Math.min(BURST, this.checksLeft + Math.floor(elapsed / LONGEST_UNCHECKED_MS));
      this.refilledAt = now;
    }
    if (this.checksLeft > 0) this.checksLeft--;
    else if (++this.uncheckedWrites < MOST_UNCHECKED_WRITES) return false;
    this.uncheckedWrites = 0;
    return true;
  }
}
