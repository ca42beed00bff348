import { markFinished, markUnfinished, processState, type Unfinished } from '../core/exit';
import { clock } from '../util/clock';
import { notice } from '../util/console';
import { afterTurn } from '../util/platform';

const QUIET_MS = 5000;

/** Prints the troubles of one source on stderr: after the log call, and at most one in five seconds. */
export class StderrReport implements Unfinished {
  private printedAt = -Infinity;
  private skipped = 0;
  private pending = '';

  add(message: string): void {
    const now = clock.monotonic();
    if (now - this.printedAt < QUIET_MS) {
      this.skipped++;
      return;
    }
    this.onExit();
    this.printedAt = now;
    this.pending = this.skipped > 0 ? `${message} (and ${this.skipped} more since the last report)` : message;
    this.skipped = 0;
    markUnfinished('report', this);
    if (processState.isExiting) this.onExit();
    else afterTurn(() => this.onExit());
  }

  onExit(): void {
    const { pending } = this;
    markFinished('report', this);
    this.pending = '';
    if (pending) notice(pending);
  }
}
