import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { isNewerThanArchive } from '../../query/sources/archive-time';
import { LONGEST_UNCHECKED_MS } from './check-schedule';
import { hiddenPath } from './claims';
import { ifPossible, isSameFile, remove, statOf, unlessGone } from './disk';
import type { Family } from './family';
import type { Lock } from './lock';
import { gzipTrailer } from './member';
import { filesToArchive, type Present } from './retention';
import type { FileSettings } from './settings';

// Loaded at their first use, so that a program that makes no archives starts sooner.
const streams = (): typeof import('node:stream/promises') => require('node:stream/promises');
const timers = (): typeof import('node:timers/promises') => require('node:timers/promises');
const zlib = (): typeof import('node:zlib') => require('node:zlib');

/** A file this small is compressed sooner than it is handed to the thread pool. */
const SMALL_FILE = 64 * 1024;

/** How long a removed file is watched for late lines: twice the longest time that a writer goes without a check. */
const LATE_LINE_WAIT_MS = 2 * LONGEST_UNCHECKED_MS;

/** The most archived files that are watched for late lines at once. Each holds two descriptors. */
const MOST_WATCHED_FILES = 32;

/** A rotated file on its way to being an archive. It is known by its descriptor, since `tailable` renames it. */
interface Job {
  fd: number;
  source: fs.Stats;
  draft: string;
  hasEarlierArchive: boolean;
}

/** What the archiver uses of its log's rotation. */
interface ArchivedLog {
  readonly settings: FileSettings;
  readonly owner: string;
  readonly lock: Lock;
  readonly present: Present;
  list(): Family;
  onError(error: unknown): void;
}

/**
 * Gzips rotated files, one at a time. An archive is written under a hidden name and renamed when it is whole, and only
 * then is the original removed. So a kill leaves the original, and the next process does the work again.
 */
export class Archiver {
  /** Settles when there is nothing left to compress. */
  idle: Promise<void> = Promise.resolve();
  private isWorking = false;

  constructor(private readonly log: ArchivedLog) {}

  /** Compresses the files that are finished. Call it without the lock. */
  start(): void {
    if (this.isWorking) return;
    this.isWorking = true;
    this.idle = this.work();
  }

  private async work(): Promise<void> {
    /** A file that cannot be archived is passed over until the next start, and does not hold up the others. */
    const tried = new Set<number>();
    /** Each settles when an archived file is no longer watched for late lines. */
    const watches = [this.idle];
    try {
      for (let job = this.nextJob(tried); job; job = this.nextJob(tried)) {
        let archive: number | undefined;
        let archivePath: string | undefined;
        try {
          // Joining two archives replaces the earlier one, which has to be complete by then.
          if (job.hasEarlierArchive || watches.length >= MOST_WATCHED_FILES) await Promise.all(watches.splice(0));
          if (job.source.size > SMALL_FILE) await compress(job);
          else fs.writeFileSync(job.draft, zlib().gzipSync(fs.readFileSync(job.fd)), { flush: true });
          // A draft that the exit or another writer has removed must not come back as an empty file.
          archive = unlessGone(() => fs.openSync(job.draft, fs.constants.O_WRONLY | fs.constants.O_APPEND));
          archivePath = this.whileLocked(() => this.publish(job));
          // The inode of a file that was archived may be given to a later one.
          if (archivePath) tried.delete(job.source.ino);
        } catch (error) {
          this.log.onError(error);
        } finally {
          watches.push(this.finish(job, archive, archivePath));
          remove(job.draft);
        }
      }
    } catch (error) {
      this.log.onError(error);
    }
    this.isWorking = false;
    await Promise.all(watches);
  }

  /**
   * Closes a job's descriptors. A writer without a claim goes on appending to the removed original until it next looks
   * up its path, and an idle one may wake just before the removal. What the original gains is added to the archive.
   */
  private async finish({ fd, source }: Job, archive: number | undefined, archivePath?: string): Promise<void> {
    try {
      if (archive === undefined || !archivePath) return;
      // By the prototype's method, since fake timers replace the one on the object.
      const { scheduler } = timers();
      await Object.getPrototypeOf(scheduler).wait.call(scheduler, LATE_LINE_WAIT_MS);
      const late = Buffer.alloc(Math.max(0, fs.fstatSync(fd).size - source.size));
      const length = fs.readSync(fd, late, 0, late.length, source.size);
      if (length > 0) this.addToArchive(archive, archivePath, zlib().gzipSync(late.subarray(0, length)));
    } catch (error) {
      this.log.onError(error);
    } finally {
      fs.closeSync(fd);
      if (archive !== undefined) fs.closeSync(archive);
    }
  }

  /**
   * Appends through the draft's descriptor, since `tailable` may have renamed the archive. If the draft was not needed,
   * or another process has replaced it with a joined archive, the lines go to the archive at `path` instead.
   * The lock rules out a replacement during the append. Without the lock, appending is still the better chance.
   */
  private addToArchive(archive: number, path: string, zipped: Buffer): void {
    const hasLock = ifPossible(() => this.log.lock.acquire());
    try {
      if (fs.fstatSync(archive).nlink > 0) fs.appendFileSync(archive, zipped);
      else if (statOf(path)) fs.appendFileSync(path, zipped);
    } finally {
      if (hasLock) this.log.lock.release();
    }
  }

  /** Does nothing while another writer keeps the lock. The files then wait for the next start. */
  private whileLocked<Result>(task: () => Result): Result | undefined {
    if (!this.log.lock.acquire()) return undefined;
    try {
      return task();
    } finally {
      this.log.lock.release();
    }
  }

  private nextJob(tried: Set<number>): Job | undefined {
    return this.whileLocked(() => {
      const { settings, owner, present } = this.log;
      const family = this.log.list();
      for (const { path, isZipped } of filesToArchive(family, present)) {
        const source = statOf(path);
        if (!source?.isFile() || tried.has(source.ino)) continue;
        if (family.claims.some(({ inode }) => inode === source.ino)) continue;
        tried.add(source.ino);
        const draft = hiddenPath(settings, `draft-${source.ino}-${owner}`);
        let fd: number | undefined;
        try {
          fd = fs.openSync(path, 'r');
          // The archive gets the original's permissions in the end. Until then it has to be writable.
          fs.writeFileSync(draft, '', { mode: 0o600 });
          return { fd, source, draft, hasEarlierArchive: isZipped };
        } catch (error) {
          if (fd !== undefined) fs.closeSync(fd);
          this.log.onError(error);
        }
      }
      return undefined;
    });
  }

  /** Returns the archive's path, or nothing if the file has been opened for writing or has changed in the meantime. */
  private publish({ source, draft }: Job): string | undefined {
    const finished = filesToArchive(this.log.list(), this.log.present);
    const path = finished.find((member) => isSameFile(statOf(member.path), source))?.path;
    const now = path ? statOf(path) : undefined;
    if (!path || now?.size !== source.size || now.mtimeMs !== source.mtimeMs || !statOf(draft)) return undefined;
    const archive = `${path}.gz`;
    const earlier = unlessGone(() => gzipTrailer(archive));
    if (earlier?.equals(gzipTrailer(draft)) && !isNewerThanArchive(source, statOf(archive))) {
      // A process was killed before it removed the original. Its archive stays, and takes any late lines.
      remove(path);
      return archive;
    }
    // winston starts a name afresh after a restart. Gzip files may be joined, so the older records stay.
    if (earlier) {
      fs.writeFileSync(draft, Buffer.concat([fs.readFileSync(archive), fs.readFileSync(draft)]), { flush: true });
    }
    fs.utimesSync(draft, source.atimeMs / 1000, source.mtimeMs / 1000);
    ifPossible(() => fs.chmodSync(draft, source.mode));
    fs.renameSync(draft, archive);
    remove(path);
    return archive;
  }
}

async function compress({ fd, source, draft }: Job): Promise<void> {
  const read = promisify(fs.read);
  async function* chunks(): AsyncGenerator<Buffer> {
    for (let at = 0; at < source.size; ) {
      const chunk = Buffer.allocUnsafe(Math.min(1 << 20, source.size - at));
      const { bytesRead } = await read(fd, chunk, 0, chunk.length, at);
      if (bytesRead === 0) return;
      at += bytesRead;
      yield chunk.subarray(0, bytesRead);
    }
  }
  await streams().pipeline(
    chunks,
    zlib().createGzip({ chunkSize: 256 * 1024 }),
    fs.createWriteStream(draft, { flush: true }),
  );
}
