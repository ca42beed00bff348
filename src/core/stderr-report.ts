import { clock } from '../util/clock';
import { notice } from '../util/console';
import { markFinished, markUnfinished, processState } from './exit';

const QUIET_MS = 5000;

/** Prints the troubles of one source on stderr: once the code that logged has run, and at most one in five seconds. */
export class StderrReport {
  private printedAt = -Infinity;
  private skipped = 0;

  add(message: string): void {
    const { skipped } = this;
    const now = clock.monotonic();
    if (now - this.printedAt < QUIET_MS) {
      this.skipped++;
      return;
    }
    this.printedAt = now;
    this.skipped = 0;
    const report = {
      onExit(): void {
        markFinished('cleanup', report);
        notice(skipped > 0 ? `${message} (and ${skipped} more since the last report)` : message);
      },
    };
    markUnfinished('cleanup', report);
    if (processState.isExiting) report.onExit();
    else queueMicrotask(report.onExit);
  }
}
