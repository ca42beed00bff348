import { type Batch, type Outcome, writeLines } from '../batch';
import { OpenFile } from './open-file';
import { Rotation } from './rotation';
import type { FileSettings } from './settings';

/** While batches are this large, a file that does not rotate is checked for deletion only so often. */
const FLOOD_BYTES = 16 * 1024;
const FLOOD_CHECK_MS = 20;

/** What a writer tells of, besides the outcome of a batch. */
export type WriterEvent = ['open', path: string] | ['rotate', from: string, to: string] | ['error', error: Error];

/** Writes batches to a file, or to one after another, all synchronously: on the main thread or a worker. */
export class FileWriter {
  private readonly rotation: Rotation | undefined;
  private file: OpenFile | undefined;
  private hasOpened = false;
  private checkedAt = 0;

  constructor(
    private readonly settings: FileSettings,
    private readonly announce: (event: WriterEvent) => void,
  ) {
    if (!settings.rotates) return;
    this.rotation = new Rotation(settings, (error) => announce(['error', error]));
  }

  /** `time` picks the period. A batch of no lines just opens the file. */
  write(batch: Batch, time: number): Outcome {
    const { rotation } = this;
    const outcome: Outcome = { written: 0 };
    try {
      const bytes = batch.count > 0 ? batch.ends[batch.count - 1] : 0;
      const isFlood = !rotation && bytes >= FLOOD_BYTES && Math.abs(time - this.checkedAt) < FLOOD_CHECK_MS;
      if (!isFlood) this.closeIfMoved(time, false);
      if (rotation?.needsLock(this.file, bytes, time)) {
        rotation.locked(() => {
          this.closeIfMoved(time, true);
          this.append(batch, time, outcome);
        });
      } else this.append(batch, time, outcome);
    } catch (error) {
      outcome.error = error as Error;
      // Opening it again also deals with a torn line.
      this.closeFile();
    }
    return outcome;
  }

  /** The next batch opens the path afresh. */
  closeFile(): void {
    this.file?.close();
    this.file = undefined;
  }

  /** Settles when the archives are made too. */
  async close(): Promise<void> {
    this.closeFile();
    await this.rotation?.idle;
  }

  private closeIfMoved(time: number, mustLookUp: boolean): void {
    this.checkedAt = time;
    if (this.file && !this.file.refresh(time, mustLookUp)) this.closeFile();
  }

  private append(batch: Batch, time: number, outcome: Outcome): void {
    const { ends, count } = batch;
    const { maxsize, maxFiles, lazy, fsync } = this.settings;
    let file = this.fileWithRoom(time);
    while (outcome.written < count) {
      const from = outcome.written;
      const start = from > 0 ? ends[from - 1] : 0;
      // As in winston, the line that reaches `maxsize` still goes in.
      let to = count;
      while (to > from + 1 && file.size + ends[to - 2] - start >= maxsize) to--;
      const { written, error } = writeLines(file.fd, batch, from, to);
      if (fsync && written > from) file.sync();
      outcome.written = written;
      if (error) throw error;
      if (file.isRegular) file.size += ends[to - 1] - start;
      // With room for one file only, an empty one would push out all that there is.
      if (to < count || (!lazy && maxFiles > 1)) file = this.fileWithRoom(time);
    }
  }

  private fileWithRoom(time: number): OpenFile {
    const { settings, rotation, file: previous } = this;
    if (previous && !rotation?.isOver(previous, time)) return previous;
    this.closeFile();
    const path = rotation?.choosePath(time) ?? settings.path;
    const file = new OpenFile(path, settings, settings.truncate && !this.hasOpened, time);
    this.file = file;
    this.hasOpened = true;
    this.announce(['open', path]);
    if (previous) this.announce(['rotate', rotation!.pathAfter(previous.path, path), path]);
    rotation?.tidy(path, time);
    return file;
  }
}
