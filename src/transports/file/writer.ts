import { type Batch, type Outcome, writeLines } from '../batch';
import type { Archiver } from './archiver';
import { statOf } from './disk';
import { Family } from './family';
import { withLock } from './lock';
import { OpenFile } from './open-file';
import { periodAt } from './period';
import type { FileSettings } from './settings';

/** Further than this from `maxsize`, a dozen processes can each write a batch without passing it, and need no lock. */
const LOCK_MARGIN = 1024 * 1024;

/** What a writer tells of, besides the outcome of a batch. */
export type WriterEvent = ['open', path: string] | ['rotate', from: string, to: string] | ['error', error: Error];

/**
 * Writes batches to a file and rotates it, all synchronously, on the main thread or a worker.
 * It keeps no state that matters: each decision is made from the disk, under a lock shared with other processes.
 */
export class FileWriter {
  private readonly family: Family;
  private readonly rotates: boolean;
  private file: OpenFile | undefined;
  private period = '';
  private hasOpened = false;
  private archiver: Archiver | undefined;
  private needsSweep = false;

  constructor(
    private readonly settings: FileSettings,
    private readonly announce: (event: WriterEvent) => void,
  ) {
    this.family = new Family(settings);
    this.rotates = settings.maxsize < Infinity || settings.interval !== undefined;
  }

  /** `time` picks the period. A batch of no lines just opens the file. */
  write(batch: Batch, time: number): Outcome {
    const outcome: Outcome = { written: 0 };
    try {
      this.closeIfMoved(time, false);
      if (!this.needsLock(batch, time)) this.append(batch, time, outcome);
      else {
        withLock(this.family.lockPath, () => {
          this.closeIfMoved(time, true);
          this.append(batch, time, outcome);
        });
      }
    } catch (error) {
      outcome.error = error as Error;
      // Opening it again also deals with a torn line.
      this.closeFile();
    }
    if (this.needsSweep) this.sweep();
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
    await this.archiver?.idle;
  }

  private closeIfMoved(time: number, mustLookUp: boolean): void {
    if (this.file && !this.file.refresh(time, mustLookUp)) this.closeFile();
  }

  private needsLock({ ends, count }: Batch, time: number): boolean {
    const { maxsize, zippedArchive, interval } = this.settings;
    if (!this.rotates) return false;
    // A line must not go to a file between its being compressed and its being removed.
    if (!this.file || zippedArchive || periodAt(time, interval) !== this.period) return true;
    return this.file.size + (ends[count - 1] ?? 0) + LOCK_MARGIN > maxsize;
  }

  private append(batch: Batch, time: number, outcome: Outcome): void {
    const { ends, count } = batch;
    const { maxsize, maxFiles, lazy, fsync } = this.settings;
    let file = this.fileWithRoom(time);
    while (outcome.written < count) {
      const from = outcome.written;
      const start = from > 0 ? ends[from - 1] : 0;
      // As in winston, the line that reaches `maxsize` still goes in.
      let to = maxsize === Infinity ? count : from + 1;
      while (to < count && file.size + ends[to - 1] - start < maxsize) to++;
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
    const { settings, file: previous } = this;
    const period = periodAt(time, settings.interval);
    if (previous && previous.size < settings.maxsize && period === this.period) return previous;
    this.closeFile();
    const path = this.rotates ? this.choosePath(period) : this.family.pathOf('', 0);
    const file = new OpenFile(path, settings, settings.truncate && !this.hasOpened, time);
    this.file = file;
    this.period = period;
    this.hasOpened = true;
    this.announce(['open', path]);
    if (previous)
      this.announce([
        'rotate',
        settings.tailable && previous.path === path ? this.family.pathOf(period, 1) : previous.path,
        path,
      ]);
    if (this.rotates) this.tidy(path, time);
    return file;
  }

  private choosePath(period: string): string {
    const { family, settings } = this;
    // winston asks for a name for the first file too, and does not use it.
    if (!this.hasOpened) settings.rotationFormat?.();
    const members = family.members();
    const newest = members.findLast((member) => member.period === period);
    if (!newest || (settings.tailable && newest.index > 0)) return family.pathOf(period, 0);
    const hasRoom = newest.isPlain && (statOf(newest.path)?.size ?? 0) < settings.maxsize;
    return hasRoom ? newest.path : family.makeWayAfter(newest, members);
  }

  /** Trouble with old files must not cost new lines. */
  private tidy(current: string, time: number): void {
    this.needsSweep = this.settings.zippedArchive;
    try {
      this.family.prune(current, time);
    } catch (error) {
      this.announce(['error', error as Error]);
    }
  }

  private sweep(): void {
    const { Archiver }: typeof import('./archiver') = require('./archiver');
    this.needsSweep = false;
    this.archiver ??= new Archiver(this.family, (error) => this.announce(['error', error]));
    this.archiver.sweep();
  }
}
