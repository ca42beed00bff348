import { Archiver } from './archiver';
import { statOf } from './disk';
import { Family } from './family';
import { withLock } from './lock';
import type { OpenFile } from './open-file';
import { periodAt } from './period';
import type { FileSettings } from './settings';

/** Further than this from `maxsize`, a dozen processes can each write a batch without passing it, and need no lock. */
const LOCK_MARGIN = 1024 * 1024;

/**
 * Decides which file is written next, and what becomes of the old ones.
 * Each decision is made from the disk, under a lock shared with other processes, so restarts need no state.
 */
export class Rotation {
  private readonly family: Family;
  private readonly archiver: Archiver | undefined;
  private period: string | undefined;
  private needsSweep = false;

  constructor(
    private readonly settings: FileSettings,
    private readonly onError: (error: Error) => void,
  ) {
    this.family = new Family(settings);
    if (!settings.zippedArchive) return;
    this.archiver = new Archiver(this.family, onError);
  }

  /** Settles when the archives are made. */
  get idle(): Promise<void> | undefined {
    return this.archiver?.idle;
  }

  isOver(file: OpenFile, time: number): boolean {
    return file.size >= this.settings.maxsize || periodAt(time, this.settings.interval) !== this.period;
  }

  /** Whether writing so many bytes may lead to a rotation, or meet another process's. */
  needsLock(file: OpenFile | undefined, bytes: number, time: number): boolean {
    // A line must not go to a file between its being compressed and its being removed.
    if (!file || this.archiver) return true;
    return this.isOver(file, time) || file.size + bytes + LOCK_MARGIN > this.settings.maxsize;
  }

  locked(task: () => void): void {
    try {
      withLock(this.family.lockPath, task);
    } finally {
      if (this.needsSweep) this.archiver?.sweep();
      this.needsSweep = false;
    }
  }

  /** The path to write to now. Call it under the lock. */
  choosePath(time: number): string {
    const { family, settings } = this;
    // winston asks for a name for the first file too, and does not use it.
    if (this.period === undefined) settings.rotationFormat?.();
    const period = periodAt(time, settings.interval);
    this.period = period;
    const members = family.members();
    const newest = members.findLast((member) => member.period === period);
    if (!newest || (settings.tailable && newest.index > 0)) return family.pathOf(period, 0);
    const hasRoom = newest.isPlain && (statOf(newest.path)?.size ?? 0) < settings.maxsize;
    return hasRoom ? newest.path : family.makeWayAfter(newest, members);
  }

  /** Where the file that was at `previous` is, now that `current` is being written. */
  pathAfter(previous: string, current: string): string {
    return previous === current ? this.family.pathOf(this.period!, 1) : previous;
  }

  /** Prunes, and archives once the lock is let go. Trouble with old files must not cost new lines. */
  tidy(current: string, time: number): void {
    this.needsSweep = true;
    try {
      this.family.prune(current, time);
    } catch (error) {
      this.onError(error as Error);
    }
  }
}
