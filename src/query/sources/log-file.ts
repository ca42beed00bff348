import * as fs from 'node:fs';
import { isPlain, type Layout, LONGEST_HEAD, layoutOf, lineEndOf, showsLayout } from './layout';
import { type Chunks, isGzip } from './unpack';

/** A string of this size is still made in V8's young generation, where it costs least. */
export const CHUNK_SIZE = 64 * 1024;
/** Large reads are quicker, but take two buffers, so only the first few readers at a time get them. */
const LARGE_READ = 1024 * 1024;
const MOST_LARGE_READERS = 8;
const HEAD_SIZE = 4096;
/** Descriptors that the process keeps for files that wait to be read, and for all files. macOS allows it 256. */
const MOST_WAITING = 64;
const MOST_KEPT = 96;

let readers = 0;
let descriptors = 0;

/** A file went away while it had no descriptor. */
export class FileGoneError extends Error {}

const isSameInode = (a: fs.Stats, b: fs.Stats | undefined): boolean => a.ino === b?.ino && a.dev === b.dev;

function openIfThere(path: string): number | undefined {
  try {
    return fs.openSync(path, 'r');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/**
 * One file, whatever it comes to be called. While it keeps a descriptor it stays readable even if it is removed. Past
 * the limits above it is opened for each read, and is looked for among its log's files if it has been renamed.
 */
export class LogFile {
  /** As of opening, or of the last `refresh`. */
  stats: fs.Stats;
  private fd: number | undefined;
  private users = 0;
  private isClosed = false;
  private latestPath: string;

  private constructor(
    /** Where it was found. */
    readonly path: string,
    fd: number,
    /** The paths of its log's files as they are now. */
    private readonly relist: () => string[],
  ) {
    this.fd = fd;
    this.latestPath = path;
    this.stats = fs.fstatSync(fd);
    if (++descriptors > MOST_WAITING) this.closeDescriptor();
  }

  /** Undefined if the file is not there. */
  static open(path: string, relist: () => string[] = () => []): LogFile | undefined {
    const fd = openIfThere(path);
    return fd === undefined ? undefined : new LogFile(path, fd, relist);
  }

  /** Gives what `look` finds in a file, or undefined if it is not there. */
  static inspect<T>(path: string, look: (file: LogFile) => T): T | undefined {
    const file = LogFile.open(path);
    try {
      return file && look(file);
    } catch (error) {
      if (error instanceof FileGoneError) return undefined;
      throw error;
    } finally {
      file?.close();
    }
  }

  refresh(): void {
    this.stats = this.withDescriptor((fd) => fs.fstatSync(fd));
  }

  is(other: fs.Stats | undefined): boolean {
    return isSameInode(this.stats, other);
  }

  isAt(path: string): boolean {
    return this.is(fs.statSync(path, { throwIfNoEntry: false }));
  }

  isZipped(): boolean {
    return isGzip(this.readNow(0, 2));
  }

  /** Whether its lines lie on disk as they are parsed, so that it can be read from any record on. */
  isSeekable(): boolean {
    return !this.isZipped() && isPlain(this.layout());
  }

  layout(): Layout {
    const head = this.head();
    return layoutOf(showsLayout(head) ? head : this.head(LONGEST_HEAD));
  }

  /** The start of the content, by which a file is known again after it is copied or gzipped. */
  head(size = HEAD_SIZE): Buffer {
    const head = this.readNow(0, size);
    if (!isGzip(head)) return head;
    const { constants, gunzipSync }: typeof import('node:zlib') = require('node:zlib');
    try {
      // A copy, so that all else that was unpacked can be collected.
      const content = gunzipSync(this.readNow(0, size + HEAD_SIZE), { finishFlush: constants.Z_SYNC_FLUSH });
      return Buffer.from(content.subarray(0, size));
    } catch {
      // Reading it will report the damage.
      return Buffer.alloc(0);
    }
  }

  /** What a gzip file says at its end of the content of its last member. The size is modulo 2^32. */
  gzipTrailer(): { crc: number; size: number } | undefined {
    const trailer = this.readNow(Math.max(0, this.stats.size - 8), 8);
    return trailer.length < 8 ? undefined : { crc: trailer.readUInt32LE(0), size: trailer.readUInt32LE(4) };
  }

  /** Where the last finished line ends, in a file that is not zipped. */
  endOfLastLine(): number {
    const lineEnd = lineEndOf(this.layout());
    for (let end = this.stats.size - (this.stats.size % lineEnd.length); end > 0; end -= HEAD_SIZE) {
      const start = Math.max(0, end - HEAD_SIZE);
      const chunk = this.readNow(start, end - start);
      let at = chunk.lastIndexOf(lineEnd);
      while (at > 0 && at % lineEnd.length !== 0) at = chunk.lastIndexOf(lineEnd, at - 1);
      if (at >= 0) return start + at + lineEnd.length;
    }
    return 0;
  }

  readNow(position: number, length: number): Buffer {
    const buffer = Buffer.allocUnsafe(length);
    const count = this.withDescriptor((fd) => fs.readSync(fd, buffer, 0, length, position));
    return buffer.subarray(0, count);
  }

  /**
   * The bytes from `start` to `end` as they lie on disk, in either direction. A chunk is good until the next is asked
   * for. It ends early if the file has shrunk.
   */
  async *chunks(start: number, end: number, isBackward = false, chunkSize = CHUNK_SIZE): Chunks {
    const isLarge = ++readers <= MOST_LARGE_READERS && chunkSize === CHUNK_SIZE;
    const readSize = isLarge ? LARGE_READ : chunkSize;
    const total = end - start;
    const buffers: Buffer[] = [];
    const readAfter = (done: number): Promise<Buffer> => {
      const length = Math.min(readSize, total - done);
      const which = isLarge ? (done / readSize) % 2 : 0;
      buffers[which] ??= Buffer.allocUnsafeSlow(length);
      const reading = this.read(buffers[which].subarray(0, length), isBackward ? end - done - length : start + done);
      // One that is read ahead may never be awaited.
      reading.catch(() => {});
      return reading;
    };
    try {
      let ahead: Promise<Buffer> | undefined;
      for (let done = 0; done < total; done += readSize) {
        const bytes = await (ahead ?? readAfter(done));
        const isShort = bytes.length < Math.min(readSize, total - done);
        if (isShort && isBackward) return;
        if (isLarge && !isShort && done + readSize < total) ahead = readAfter(done + readSize);
        const chunks: Buffer[] = [];
        for (let at = 0; at < bytes.length; at += chunkSize) chunks.push(bytes.subarray(at, at + chunkSize));
        yield* isBackward ? chunks.reverse() : chunks;
        if (isShort) return;
      }
    } finally {
      readers--;
    }
  }

  /** A descriptor that stays open until `release` is called. Throws a FileGoneError if there is none to be had. */
  acquire(): number {
    if (this.isClosed) throw new Error(`${this.path} was closed during a read`);
    this.fd ??= this.reopen();
    this.users++;
    return this.fd;
  }

  release(): void {
    if (--this.users === 0 && (this.isClosed || descriptors > MOST_KEPT)) this.closeDescriptor();
  }

  /** The descriptor is given back once no read is using it. */
  close(): void {
    this.isClosed = true;
    if (this.users === 0) this.closeDescriptor();
  }

  private withDescriptor<T>(use: (fd: number) => T): T {
    const fd = this.acquire();
    try {
      return use(fd);
    } finally {
      this.release();
    }
  }

  private closeDescriptor(): void {
    if (this.fd === undefined) return;
    fs.closeSync(this.fd);
    this.fd = undefined;
    descriptors--;
  }

  private reopen(): number {
    let fd = this.openIfSame(this.latestPath);
    const renamed = fd === undefined ? this.relist().find((path) => this.isAt(path)) : undefined;
    if (renamed !== undefined) fd = this.openIfSame(renamed);
    if (fd === undefined) throw new FileGoneError(`${this.path} was removed before it could be read to its end`);
    descriptors++;
    return fd;
  }

  private openIfSame(path: string): number | undefined {
    const fd = openIfThere(path);
    if (fd === undefined) return undefined;
    const now = fs.fstatSync(fd);
    // A new file often gets the inode of one just removed. Where birth times are not kept, they repeat the change time.
    const knowsBirth = [now, this.stats].some(({ birthtimeMs, ctimeMs }) => birthtimeMs !== ctimeMs);
    const isReborn = now.birthtimeMs !== this.stats.birthtimeMs && (knowsBirth || now.size < this.stats.size);
    if (this.is(now) && !isReborn) {
      this.latestPath = path;
      return fd;
    }
    fs.closeSync(fd);
    return undefined;
  }

  private read(buffer: Buffer, position: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      fs.read(this.acquire(), buffer, 0, buffer.length, position, (error, count) => {
        this.release();
        if (error) reject(Object.assign(error, { message: `${error.message} '${this.path}'`, path: this.path }));
        else resolve(buffer.subarray(0, count));
      });
    });
  }
}

export function closeAll(files: readonly LogFile[]): void {
  for (const file of files) file.close();
}
