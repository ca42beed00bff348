import { clock } from '../../util/clock';
import type { Batch, Outcome } from '../batch';
import { LineChannel } from '../line-channel';
import { periodEnd } from './period';
import type { FileSettings } from './settings';
import { FileWriter, type WriterEvent } from './writer';

export const NO_LINES: Batch = { bytes: Buffer.alloc(0), ends: new Int32Array(0), count: 0 };

/** For each path, the one channel that has gathered lines for it. So two transports on one file keep the calls' order. */
const gathering = new Map<string, FileChannel>();

/** The lines for a file, whichever thread writes them. */
export abstract class FileChannel extends LineChannel {
  /** When the first of the gathered lines was logged. */
  protected batchTime = 0;
  private batchPeriodEnd = Infinity;

  constructor(
    protected readonly settings: FileSettings,
    writesEachLine: boolean,
    protected readonly announce: (event: WriterEvent) => void,
  ) {
    super(settings.eol, writesEachLine);
    this.preparesEachLine = settings.interval !== undefined;
  }

  /** Opens the file now, rather than at the first line. */
  abstract open(): void;

  /** Writes what has been gathered to the file that is open, and then opens the path afresh. */
  abstract reopen(): void;

  /** Lets go of the file. A later line opens it again. */
  abstract close(): Promise<void>;

  override flush(): void {
    if (!this.isBusy && gathering.get(this.settings.path) === this) gathering.delete(this.settings.path);
    super.flush();
  }

  protected prepare(): void {
    const { interval } = this.settings;
    const now = clock.now();
    if (this.count > 0 && now < this.batchPeriodEnd) return;
    gathering.get(this.settings.path)?.flush();
    gathering.set(this.settings.path, this);
    this.batchTime = now;
    if (interval) this.batchPeriodEnd = periodEnd(now, interval);
  }
}

/** Writes on the thread that logs. */
export class LocalFileChannel extends FileChannel {
  private readonly writer = new FileWriter(this.settings, this.announce);

  open(): void {
    const { error } = this.writer.write(NO_LINES, clock.now());
    if (error) this.announce(['error', error]);
  }

  reopen(): void {
    this.flush();
    this.writer.closeFile();
    this.open();
  }

  close(): Promise<void> {
    this.flush();
    return this.writer.close();
  }

  protected write(batch: Batch): Outcome {
    return this.writer.write(batch, this.batchTime);
  }
}
