import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { fileNamesIn, isRunning, isSameFile, remove, statOf, unlessGone } from './disk';
import { type Family, gzipTrailer } from './family';
import { withLock } from './lock';

// Loaded at their first use, so that a program that makes no archives starts sooner.
const streams = (): typeof import('node:stream/promises') => require('node:stream/promises');
const threads = (): typeof import('node:worker_threads') => require('node:worker_threads');
const zlib = (): typeof import('node:zlib') => require('node:zlib');

/** A file this small is compressed sooner than it is handed to the thread pool. */
const SMALL_FILE = 64 * 1024;
/** A draft that has not grown for this long has lost its writer. */
const STALE_DRAFT_MS = 60_000;

/** A rotated file on its way to being an archive. It is known by its descriptor, since `tailable` renames it. */
interface Job {
  fd: number;
  source: fs.Stats;
  draft: string;
}

/**
 * Gzips rotated files, one at a time. An archive is written under a hidden name and renamed when it is whole, and only
 * then is the original removed. So a kill leaves the original, and the next process does the work again.
 */
export class Archiver {
  /** Settles when there is nothing left to compress. */
  idle: Promise<void> = Promise.resolve();
  private isWorking = false;
  private hasMore = false;

  constructor(
    private readonly family: Family,
    private readonly onError: (error: Error) => void,
  ) {}

  /** Compresses all but the newest file. Call it without the family's lock. */
  sweep(): void {
    this.hasMore = true;
    if (this.isWorking) return;
    this.isWorking = true;
    this.idle = this.work();
  }

  private async work(): Promise<void> {
    try {
      while (this.hasMore) {
        const job = withLock(this.family.lockPath, () => this.claimOldest());
        this.hasMore = job !== undefined;
        if (!job) break;
        try {
          if (job.source.size > SMALL_FILE) await compress(job);
          else fs.writeFileSync(job.draft, zlib().gzipSync(fs.readFileSync(job.fd)), { flush: true });
          withLock(this.family.lockPath, () => this.publish(job));
        } finally {
          fs.closeSync(job.fd);
          remove(job.draft);
        }
      }
    } catch (error) {
      this.onError(error as Error);
    }
    this.isWorking = false;
  }

  private claimOldest(): Job | undefined {
    const claimed = this.claimedByOthers();
    for (const { path, isPlain } of this.family.members().slice(0, -1)) {
      const source = isPlain ? statOf(path) : undefined;
      if (!source?.isFile() || claimed.has(String(source.ino))) continue;
      const draft = this.family.hiddenPath(`draft-${source.ino}-${process.pid}-${threads().threadId}`);
      fs.writeFileSync(draft, '', { mode: source.mode });
      return { fd: fs.openSync(path, 'r'), source, draft };
    }
    return undefined;
  }

  /** The inodes that live drafts are being made of. Drafts that were left behind are removed on the way. */
  private claimedByOthers(): Set<string> {
    const prefix = this.family.hiddenPath('draft-');
    const claimed = new Set<string>();
    for (const name of fileNamesIn(dirname(prefix)).filter((each) => each.startsWith(basename(prefix)))) {
      const path = join(dirname(prefix), name);
      const [inode, pid] = path.slice(prefix.length).split('-');
      const age = Date.now() - (statOf(path)?.mtimeMs ?? 0);
      const limit = Number(pid) === process.pid ? Math.min(STALE_DRAFT_MS, process.uptime() * 1000) : STALE_DRAFT_MS;
      if (age <= limit && isRunning(Number(pid))) claimed.add(inode);
      else remove(path);
    }
    return claimed;
  }

  /** Does nothing if the file has been pruned, or has grown, in the meantime. */
  private publish({ source, draft }: Job): void {
    const path = this.family.members().find((member) => isSameFile(statOf(member.path), source))?.path;
    if (!path || statOf(path)?.size !== source.size || !statOf(draft)) return;
    const archive = `${path}.gz`;
    const earlier = unlessGone(() => gzipTrailer(archive));
    if (!earlier?.equals(gzipTrailer(draft))) {
      // winston starts a name afresh after a restart. Gzip files may be joined, so the older records stay.
      if (earlier)
        fs.writeFileSync(draft, Buffer.concat([fs.readFileSync(archive), fs.readFileSync(draft)]), { flush: true });
      fs.utimesSync(draft, source.atime, source.mtime);
      fs.renameSync(draft, archive);
    }
    remove(path);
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
