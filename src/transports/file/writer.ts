import { clock } from '../../util/clock';
import { toError } from '../../util/errors';
import { type Batch, codeOf, type Outcome } from '../batch';
import { CheckSchedule } from './check-schedule';
import { ifPossible, statOf } from './disk';
import { laterFlags } from './flags';
import type { Neighbours } from './neighbours';
import { OpenFile } from './open-file';
import { Rotation } from './rotation';
import type { FileSettings } from './settings';
import { pointLink } from './symlink';

const REPEAT_MS = 60_000;

/** What a writer tells of, besides the outcome of a batch. */
export type WriterEvent = ['open', path: string] | ['rotate', from: string, to: string] | ['error', error: Error];

/**
 * Writes batches to a file, or to one after another, all synchronously: on the main thread or a worker.
 * A file is closed only after the next has opened. If that is refused, it is reported and the lines go on as before.
 */
export class FileWriter {
  private readonly rotation: Rotation | undefined;
  private readonly checks = new CheckSchedule();
  private file: OpenFile | undefined;
  private flags: number;
  /** Set while the open file cannot be replaced. It is then tried again at each check, and not at each write. */
  private isStuck = false;
  /** The kinds of fault that have been reported since `reportedAt`. */
  private readonly reported = new Set<string>();
  private reportedAt = 0;

  /** `owner` names this writer to others. See owner.ts. */
  constructor(
    private readonly settings: FileSettings,
    owner: string,
    private readonly announce: (event: WriterEvent) => void,
  ) {
    this.flags = settings.flags;
    // A device or a pipe, such as /dev/stdout, cannot be rotated.
    const stats = settings.rotates && !settings.interval ? ifPossible(() => statOf(settings.path)) : undefined;
    const isDevice = stats !== undefined && !stats.isFile() && !stats.isDirectory();
    if (settings.rotates && !isDevice) this.rotation = new Rotation(settings, owner, (error) => this.report(error));
  }

  /** `time` picks the period. A batch of no lines just opens the file. */
  write(batch: Batch, time: number): Outcome {
    const { file, rotation } = this;
    const outcome: Outcome = { written: 0 };
    try {
      const isCheckDue = this.checks.isDue();
      if (file && isCheckDue) this.check(file, time);
      else if (rotation?.sharesSizeLimit) file?.readSize();
      if (file && batch.count > 0 && this.canAppend(file, batch, time, isCheckDue)) {
        file.append(batch, batch.count, outcome);
      } else if (rotation) {
        rotation.whileLocked(() => {
          if (file) this.check(file, time);
          this.appendAcrossFiles(batch, time, outcome);
        });
      } else this.appendAcrossFiles(batch, time, outcome);
    } catch (error) {
      outcome.error = toError(error);
    }
    return outcome;
  }

  /** The next batch opens the path afresh. */
  reopen(): void {
    if (this.file) this.file.isStale = true;
    this.isStuck = false;
    this.reported.clear();
  }

  /** Moves on from the open file if it turns out to be another transport's. */
  setNeighbours(neighbours: Neighbours): void {
    if (ifPossible(() => this.rotation?.setNeighbours(neighbours, this.file))) this.reopen();
  }

  /** For a process that is ending: leaves no claim behind. */
  release(): void {
    this.rotation?.release();
  }

  /** Settles when the archives are made too. A later batch opens the file again. */
  async close(time: number): Promise<void> {
    this.file?.close();
    this.file = undefined;
    await this.rotation?.close(time);
  }

  private check(file: OpenFile, time: number): void {
    try {
      file.lookUp();
    } catch (error) {
      this.report(error);
      file.readSize();
    }
    // A file that we could not leave may have been deleted since.
    if (file.isStale && !file.isUsable) this.isStuck = false;
    this.rotation?.checkClaim(time);
  }

  /** Whether the whole batch can go to the open file, with no lock and no look at the folder. */
  private canAppend(file: OpenFile, { ends, count }: Batch, time: number, isCheckDue: boolean): boolean {
    const { rotation } = this;
    if (this.isStuck) return !isCheckDue;
    if (file.isStale) return false;
    return !rotation || !((isCheckDue && rotation.needsUpkeep) || rotation.needsLock(file, ends[count - 1], time));
  }

  private appendAcrossFiles(batch: Batch, time: number, outcome: Outcome): void {
    const { ends, count } = batch;
    const { maxsize, maxFiles, lazy } = this.settings;
    let file = this.fileWithRoom(time);
    while (outcome.written < count) {
      const from = outcome.written;
      const start = from > 0 ? ends[from - 1] : 0;
      // As in winston, the line that reaches `maxsize` still goes in.
      let to = count;
      const room = this.isStuck || !file.isRegular ? Infinity : maxsize - file.size;
      while (to > from + 1 && ends[to - 2] - start >= room) to--;
      file.append(batch, to, outcome);
      // With room for one file only, an empty one would push out all that there is.
      if (to < count || (!lazy && maxFiles > 1 && !this.isStuck)) file = this.fileWithRoom(time);
    }
  }

  /** Throws only if there is no file at all to write to. */
  private fileWithRoom(time: number): OpenFile {
    const { rotation } = this;
    this.isStuck = false;
    for (let { file } = this; ; ) {
      if (!file || file.isStale || rotation?.isOver(file, time)) file = this.replace(file, time);
      if (!rotation?.needsUpkeep || !file.isRegular) return file;
      rotation.keepUp(file, time);
      // A writer that was alone until now may have filled the file in the meantime.
      if (rotation.sharesSizeLimit) file.readSize();
      if (this.isStuck || !rotation.isOver(file, time)) return file;
    }
  }

  /** Opens the file that lines belong in now. Returns `previous` if that is not possible. */
  private replace(previous: OpenFile | undefined, time: number): OpenFile {
    const { settings, rotation } = this;
    const wasOver = previous !== undefined && rotation?.isOver(previous, time);
    const open = (path: string): OpenFile => new OpenFile(path, this.flags, settings);
    let file: OpenFile;
    try {
      file = rotation ? rotation.openNext(time, open) : open(settings.path);
    } catch (error) {
      // Lines in a deleted file would be counted as written, and be lost.
      if (!previous?.isUsable) {
        previous?.close();
        this.file = undefined;
        throw error;
      }
      this.report(error);
      this.isStuck = true;
      return previous;
    }
    previous?.close();
    this.file = file;
    this.flags = laterFlags(this.flags);
    this.isStuck = rotation?.isOver(file, time) ?? false;
    const isAnother = !previous?.isSameAs(file);
    if (isAnother || previous?.isStale) this.announceOpen(file);
    if (isAnother && wasOver) this.announce(['rotate', rotation!.pathAfter(previous.path, file.path), file.path]);
    return file;
  }

  private announceOpen({ path }: OpenFile): void {
    const { symlink } = this.settings;
    this.announce(['open', path]);
    try {
      if (symlink) pointLink(symlink, path);
    } catch (error) {
      this.report(error);
    }
  }

  /** Tells of a fault that costs no line. One that lasts is told once a minute. */
  private report(thrown: unknown): void {
    const error: NodeJS.ErrnoException = toError(thrown);
    const now = clock.monotonic();
    if (Math.abs(now - this.reportedAt) > REPEAT_MS) this.reported.clear();
    const kind = `${error.syscall} ${codeOf(error)}`;
    if (this.reported.has(kind)) return;
    if (this.reported.size === 0) this.reportedAt = now;
    this.reported.add(kind);
    this.announce(['error', error]);
  }
}
