const MOST_WARNINGS = 100;

/** What a read has to say besides its records. */
export class Report {
  /** Of files as they lie on disk, for showing progress. */
  bytesRead = 0;
  bytesToRead = 0;
  private strayCount = 0;
  private firstWithStrays = '';
  private readonly said = new Set<string>();

  constructor(private readonly onWarning: (message: string) => void = warnProcess) {}

  /** Says a thing once. */
  warn(message: string): void {
    if (this.said.has(message) || this.said.size >= MOST_WARNINGS) return;
    this.said.add(message);
    this.onWarning(message);
  }

  countStray(source: string): void {
    if (this.strayCount++ === 0) this.firstWithStrays = source;
  }

  /** Mentions the lines that were not records. */
  finish(): void {
    const { strayCount, firstWithStrays } = this;
    if (strayCount === 1) this.warn(`1 line is not a log record, in ${firstWithStrays}`);
    if (strayCount > 1) this.warn(`${strayCount} lines are not log records, the first in ${firstWithStrays}`);
  }
}

const saidToProcess = new Set<string>();

/** A service may run one query over and over, so a warning is not repeated with only its count changed. */
export function warnProcess(message: string): void {
  const gist = message.replace(/^\d+/, '');
  if (saidToProcess.has(gist)) return;
  if (saidToProcess.size >= MOST_WARNINGS) saidToProcess.clear();
  saidToProcess.add(gist);
  process.emitWarning(message, 'MillraceWarning');
}
