import type { Report } from '../query/report';
import { type Cancel, clock } from '../util/clock';
import { escapeControls } from '../util/controls';
import { Pager } from './pager';

const FIRST_PROGRESS_MS = 500;
const PROGRESS_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(0);

/** stdout or a pager, and stderr, with a line of progress that gets out of the way of them all. */
export class Terminal {
  private isProgressShown = false;
  private cancelProgress: Cancel | undefined;
  private wantsPager = false;
  private pager: Pager | undefined;
  /** What is said while a pager has the screen waits for it to end. */
  private readonly unsaid: string[] = [];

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

  /** The columns that there is room for. Output to a pipe or a file has no limit. */
  get width(): number {
    return process.stdout.isTTY ? process.stdout.columns || 80 : Infinity;
  }

  get isPagerClosed(): boolean {
    return this.pager?.isClosed ?? false;
  }

  /** On a terminal, starts a pager with the first output. */
  usePager(): void {
    this.wantsPager = process.stdout.isTTY;
  }

  /** Resolves when there is room for more, so that a slow reader slows the scan. */
  async print(text: string): Promise<void> {
    if (text === '') return;
    this.clearProgress();
    if (this.wantsPager) {
      this.wantsPager = false;
      this.pager = await Pager.start();
      if (this.pager) this.stopProgress();
    }
    if (this.pager) await this.pager.write(text);
    else if (!process.stdout.write(text)) await new Promise((resolve) => process.stdout.once('drain', resolve));
  }

  /** Waits for the user to leave the pager. */
  async finish(): Promise<void> {
    this.stopProgress();
    this.pager?.end();
    const complaint = await this.pager?.ended;
    this.pager = undefined;
    for (const message of this.unsaid) this.say(message);
    if (complaint === undefined) return;
    this.say(complaint);
    process.exitCode = 1;
  }

  say(message: string): void {
    if (this.pager) {
      this.unsaid.push(message);
      return;
    }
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
