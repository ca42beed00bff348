import { markFinished, markUnfinished, processState } from '../../core/exit';
import { clock } from '../../util/clock';
import type { Batch, Outcome } from '../batch';
import { type Destination, LineChannel } from '../line-channel';
import { type Neighbours, neighboursOf, neighboursVersion } from './neighbours';
import { newOwner } from './owner';
import { minuteOf } from './period';
import type { FileSettings } from './settings';
import { FileWriter, type WriterEvent } from './writer';

export const NO_LINES: Batch = { bytes: Buffer.alloc(0), ends: new Int32Array(0), count: 0 };

/** By path, for as long as some channel has that path. */
const destinations = new Map<string, WeakRef<Destination>>();
const unusedPaths = new FinalizationRegistry<string>(
  (path) => destinations.get(path)?.deref() ?? destinations.delete(path),
);

function destinationAt(path: string): Destination {
  let destination = destinations.get(path)?.deref();
  if (!destination) {
    destination = {};
    destinations.set(path, new WeakRef(destination));
    unusedPaths.register(destination, path);
  }
  return destination;
}

/** The lines for a file, whichever thread writes them. */
export abstract class FileChannel extends LineChannel {
  /** When the first of the gathered lines was logged. Kept up only with an interval. */
  private batchTime = 0;
  private seenNeighbours = -1;

  constructor(
    protected readonly settings: FileSettings,
    protected readonly announce: (event: WriterEvent) => void,
  ) {
    const policy = settings.sync ? 'each-line' : settings.worker ? 'gather' : 'gather-under-load';
    super(settings.eol, policy, destinationAt(settings.path));
    this.preparesEachLine = settings.interval !== undefined;
  }

  /** Opens the file now, rather than at the first line. */
  abstract open(): void;

  /** Writes what has been gathered to the file that is open, and then opens the path afresh. */
  abstract reopen(): void;

  /** Lets go of the file. A later line opens it again. */
  abstract close(): Promise<void>;

  /** The time that decides which file the gathered lines go to, and which old files are removed. */
  protected get timeOfBatch(): number {
    return this.settings.interval ? this.batchTime : this.settings.rotates ? clock.now() : 0;
  }

  /** The program's other logs that the writer has to know of, if they may have changed since it was last told. */
  protected newNeighbours(isNewWriter = false): Neighbours | undefined {
    if (!this.settings.rotates || (this.seenNeighbours === neighboursVersion() && !isNewWriter)) return undefined;
    this.seenNeighbours = neighboursVersion();
    return neighboursOf(this.settings);
  }

  protected override prepare(): void {
    // A batch goes to one period's file, so it ends with its minute, also when the clock is set back.
    const now = clock.now();
    if (this.count > 0 && minuteOf(now) !== minuteOf(this.batchTime)) this.flush();
    if (this.count === 0) this.batchTime = now;
  }
}

/** Writes on the thread that logs. */
export class LocalFileChannel extends FileChannel {
  private writer: FileWriter | undefined;
  private isOpen = false;
  private readonly exitWork = { onExit: (): void => this.writer?.release() };

  open(): void {
    const { error } = this.writeAt(NO_LINES, clock.now());
    if (error) this.announce(['error', error]);
  }

  reopen(): void {
    this.flush();
    this.writer?.reopen();
    this.open();
  }

  async close(): Promise<void> {
    this.flush();
    this.isOpen = false;
    markFinished('cleanup', this.exitWork);
    await this.writer?.close(clock.now());
  }

  protected write(batch: Batch): Outcome {
    return this.writeAt(batch, this.timeOfBatch);
  }

  private writeAt(batch: Batch, time: number): Outcome {
    const { settings } = this;
    this.writer ??= new FileWriter(settings, settings.rotates ? newOwner() : '', this.announce);
    if (!settings.rotates) return this.writer.write(batch, time);
    if (!this.isOpen) markUnfinished('cleanup', this.exitWork);
    this.isOpen = true;
    const neighbours = this.newNeighbours();
    if (neighbours) this.writer.setNeighbours(neighbours);
    const outcome = this.writer.write(batch, time);
    if (processState.isExiting) this.writer.release();
    return outcome;
  }
}
