import { escapeControls } from '../util/controls';

const MOST_WARNINGS = 100;

/** What a read has to say besides its records. */
export class Report {
  /** Of files as they lie on disk, for showing progress. */
  bytesRead = 0;
  bytesToRead = 0;
  /** The lines that were not records. */
  strayCount = 0;
  private firstWithStrays = '';
  private readonly topics = new Set<string>();
  private readonly checks: Array<(isFinal: boolean) => void> = [];

  constructor(private readonly onWarning: (message: string, topic: string) => void = warnProcess) {}

  /** Gives one warning a topic. Past the limit it says so once, and gives no more. */
  warn(message: string, topic = message): void {
    if (this.topics.has(topic) || this.topics.size > MOST_WARNINGS) return;
    this.topics.add(topic);
    if (this.topics.size <= MOST_WARNINGS) this.onWarning(message, topic);
    else this.onWarning(`there are more than ${MOST_WARNINGS} warnings, and the rest are not given`, 'too many');
  }

  countStray(source: string, count = 1): void {
    if (this.strayCount === 0) this.firstWithStrays = source;
    this.strayCount += count;
  }

  /** For warnings that depend on all the records. `isFinal` is false while more may come. */
  beforeFinish(check: (isFinal: boolean) => void): void {
    this.checks.push(check);
  }

  /** Gives the warnings about the records so far, for a pipe that may never end. */
  checkSoFar(): void {
    for (const check of this.checks) check(false);
  }

  /** Gives the warnings that had to wait for the end. A follower calls it whenever it has caught up. */
  finish(): void {
    for (const check of this.checks) check(true);
    const { strayCount, firstWithStrays } = this;
    if (strayCount === 1) this.warn(`1 line is not a log record, in ${firstWithStrays}`, 'strays');
    if (strayCount > 1) this.warn(`${strayCount} lines are not log records, the first in ${firstWithStrays}`, 'strays');
  }
}

const saidToProcess = new Set<string>();

/** The counts in `3 lines are not log records` and in `ms is measured over 2 of its 3 values`. */
const COUNTS = /^\d+|\d+ of its \d+/;

/**
 * A service may run one query over and over, so a warning is not repeated with only its counts changed. Node prints
 * the warning as it is, and it may quote a log, so control characters are escaped.
 */
export function warnProcess(message: string): void {
  const gist = message.replace(COUNTS, '');
  if (saidToProcess.has(gist)) return;
  if (saidToProcess.size >= MOST_WARNINGS) saidToProcess.clear();
  saidToProcess.add(gist);
  process.emitWarning(escapeControls(message), 'MillraceWarning');
}
