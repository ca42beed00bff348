import { escapeControls } from '../encode/controls';
import type { Report } from '../query/report';
import { type Cancel, clock } from '../util/clock';

const FIRST_PROGRESS_MS = 500;
const PROGRESS_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(0);

/** stdout and stderr, with a line of progress that gets out of the way of both. */
export class Terminal {
  private isProgressShown = false;
  private cancelProgress: Cancel | undefined;

  constructor() {
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      // A reader that has had enough, as `head` has, is no failure.
      const isReaderGone = error.code === 'EPIPE' || error.code === 'ECONNRESET';
      this.stopProgress();
      if (!isReaderGone) this.say(`cannot write the output: ${error.message}`);
      process.exit(isReaderGone ? 0 : 1);
    });
    process.stderr.on('error', () => {});
  }

  /** Resolves when there is room for more, so that a slow reader slows the scan. */
  async print(text: string): Promise<void> {
    if (text === '') return;
    this.clearProgress();
    if (!process.stdout.write(text)) await new Promise((resolve) => process.stdout.once('drain', resolve));
  }

  say(message: string): void {
    this.clearProgress();
    process.stderr.write(`millrace: ${message.split('\n').map(escapeControls).join('\n')}\n`);
  }

  /** Shows nothing unless stderr is a terminal and the scan turns out to be long. */
  showProgress(report: Report, delay = FIRST_PROGRESS_MS): void {
    if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
    this.cancelProgress = clock.after(delay, () => {
      const { bytesRead, bytesToRead } = report;
      if (bytesRead < bytesToRead) {
        const percent = Math.floor((100 * bytesRead) / bytesToRead);
        process.stderr.write(`${CLEAR_LINE}${percent}% of ${megabytes(bytesToRead)} MB read`);
        this.isProgressShown = true;
      }
      this.showProgress(report, PROGRESS_MS);
    });
  }

  stopProgress(): void {
    this.cancelProgress?.();
    this.clearProgress();
  }

  private clearProgress(): void {
    if (this.isProgressShown) process.stderr.write(CLEAR_LINE);
    this.isProgressShown = false;
  }
}
