import { mkdirSync } from 'node:fs';
import { basename } from 'node:path';
import { DATE_TOKEN } from '../../query/sources/rotated-names';
import { codeOf } from '../batch';
import { Archiver } from './archiver';
import { hiddenPath, RENEWAL_MS, sweepClaims, WriterClaim } from './claims';
import { fileNamesIn, ifPossible, remove } from './disk';
import { Family } from './family';
import { Lock } from './lock';
import { type Neighbours, NO_NEIGHBOURS } from './neighbours';
import { nextFile } from './next-file';
import type { OpenFile } from './open-file';
import { Periods } from './period';
import { filesToRemove, type Present } from './retention';
import type { FileSettings } from './settings';

/** Further than this from `maxsize`, a dozen processes can each write a batch without passing it, and need no lock. */
const LOCK_MARGIN = 1024 * 1024;

/**
 * Decides which file is written next, and what becomes of the old ones. Each decision is made from the disk, under a
 * lock shared with other processes. Between decisions, a writer's claim keeps the others away from its file.
 */
export class Rotation {
  readonly lock: Lock;
  /** As of the last decision. */
  present: Present = { time: 0, period: '', hour: '', isWriting: false };
  /** Whether the open file has yet to be claimed and the folder tidied. */
  needsUpkeep = false;
  private readonly periods: Periods;
  private readonly claim: WriterClaim;
  private readonly archiver: Archiver | undefined;
  private neighbours = NO_NEIGHBOURS;
  /** The period of the open file. */
  private period: string | undefined;
  private claimedAt = 0;
  private hasLock = false;
  /** The listing that the open file was picked from, until it is claimed. Under the lock no claim is added to it. */
  private namesUnderLock: string[] | undefined;
  private hasTidied = false;

  constructor(
    readonly settings: FileSettings,
    readonly owner: string,
    readonly onError: (error: unknown) => void,
  ) {
    // Writers with and without an interval may remove each other's old files, so all take the lock of the undated name.
    // A dated log takes the lock of its own name too, which is the only one that earlier releases take.
    const { folder, pattern } = settings;
    const undated = pattern.replace(`-${DATE_TOKEN}`, '');
    const datedLock = undated === pattern ? undefined : new Lock(hiddenPath(settings, 'lock'), owner);
    this.lock = new Lock(hiddenPath({ folder, pattern: undated }, 'lock'), owner, datedLock);
    this.periods = new Periods(settings);
    this.claim = new WriterClaim(settings, owner);
    this.archiver = settings.zippedArchive ? new Archiver(this) : undefined;
  }

  /** Whether other writers append to the file too, so that its size has to be asked for before each write. */
  get sharesSizeLimit(): boolean {
    return this.claim.isShared && this.settings.maxsize < Infinity;
  }

  list(): Family {
    return new Family(this.settings, this.neighbours, 'writing');
  }

  /** Returns true if the open file turns out to be another log's. */
  setNeighbours(neighbours: Neighbours, file: OpenFile | undefined): boolean {
    const hasChanged = JSON.stringify(neighbours.logs) !== JSON.stringify(this.neighbours.logs);
    this.neighbours = neighbours;
    return hasChanged && file !== undefined && this.list().belongsToOtherLog(basename(file.path));
  }

  isOver(file: OpenFile, time: number): boolean {
    return file.isRegular && (file.size >= this.settings.maxsize || this.periods.at(time) !== this.period);
  }

  /** Whether writing so many bytes may lead to a rotation, or meet another process's. */
  needsLock(file: OpenFile, bytes: number, time: number): boolean {
    const margin = this.claim.isShared ? LOCK_MARGIN : 0;
    return this.isOver(file, time) || (file.isRegular && file.size + bytes + margin >= this.settings.maxsize);
  }

  checkClaim(time: number): void {
    this.needsUpkeep ||= Math.abs(time - this.claimedAt) > RENEWAL_MS || !this.claim.isIntact;
  }

  /** Runs `task` even if the lock is not to be had. Nothing is then renamed, gzipped or removed. */
  whileLocked(task: () => void): void {
    try {
      this.hasLock = this.acquireLock();
      task();
    } finally {
      if (this.hasLock) this.lock.release();
      this.hasLock = false;
      this.namesUnderLock = undefined;
    }
    if (this.hasTidied) this.archiver?.start();
    this.hasTidied = false;
  }

  /** Opens the file that the lines of `time` belong in. */
  openNext(time: number, open: (path: string) => OpenFile): OpenFile {
    // winston asks for a name for the first file too, and does not use it.
    if (this.period === undefined) ifPossible(() => this.settings.rotationFormat?.());
    const period = this.periods.at(time);
    const family = this.list();
    const file = open(nextFile(this.settings, family, period, this.hasLock));
    if (this.hasLock) this.namesUnderLock = [...family.fileNames];
    this.period = period;
    this.needsUpkeep = true;
    return file;
  }

  /** Where the file that was at `previous` is, now that `current` is being written. */
  pathAfter(previous: string, current: string): string {
    if (previous !== current) return previous;
    return this.list().members.findLast(({ period, path }) => period === this.period && path !== current)?.path ?? '';
  }

  /** Claims the open file and prunes. Trouble with old files must not cost new lines, so this only reports. */
  keepUp(file: OpenFile, time: number): void {
    this.needsUpkeep = !this.hasLock;
    this.claimedAt = time;
    this.reporting(() => {
      const { folder } = this.settings;
      const names = this.namesUnderLock ?? fileNamesIn(folder);
      this.namesUnderLock = undefined;
      const claims = sweepClaims(folder, names, () => (this.hasLock ? this.lock.takenAt : undefined));
      this.claim.take(file.inode, claims);
    });
    this.tidy(time, true);
  }

  /** Gives up the claim, for a process that is ending. */
  release(): void {
    this.claim.release();
  }

  /** Gives up the claim. Settles when the archives are made. */
  async close(time: number): Promise<void> {
    this.claim.release();
    // The file that was open may have been the only reason to keep it.
    if (this.claim.isShared) this.whileLocked(() => this.tidy(time, false));
    await this.archiver?.idle;
    const family = this.period === '' ? ifPossible(() => this.list()) : undefined;
    if (family?.claims.length === 0) this.reporting(() => family.usedNumbers.removeIfNeedless(family.members));
  }

  private acquireLock(): boolean {
    for (let isFirstTry = true; ; isFirstTry = false) {
      try {
        if (!isFirstTry) mkdirSync(this.settings.folder, { recursive: true });
        return this.lock.acquire();
      } catch (error) {
        if (isFirstTry && codeOf(error) === 'ENOENT') continue;
        this.onError(error);
        return false;
      }
    }
  }

  private tidy(time: number, isWriting: boolean): void {
    if (!this.hasLock) return;
    const { settings, periods } = this;
    this.present = { time, period: periods.at(time), hour: periods.hourAt(time), isWriting };
    this.hasTidied = true;
    if (settings.maxFiles === Infinity && settings.maxAge === Infinity) return;
    this.reporting(() => {
      const family = this.list();
      ifPossible(() => family.usedNumbers.note(family.members));
      for (const { path, isPlain, isZipped } of filesToRemove(settings, family, this.present)) {
        if (isZipped) this.reporting(() => remove(`${path}.gz`));
        if (isPlain) this.reporting(() => remove(path));
      }
    });
  }

  private reporting(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.onError(error);
    }
  }
}
