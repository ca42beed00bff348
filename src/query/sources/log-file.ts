import * as fs from 'node:fs';
import { type Encoding, encodingOf } from './lines';
import { type Chunks, isGzip } from './unpack';

/** Each reader has two buffers. Large reads are quicker, but only the first few readers at a time get them. */
const LARGE_READ = 1024 * 1024;
const MOST_LARGE_READERS = 8;
/** A string of this size is still made in V8's young generation, where it costs least. */
const CHUNK_SIZE = 64 * 1024;
const HEAD_SIZE = 4096;
const MOST_ATTEMPTS = 20;
const LINE_ENDS: Record<Encoding, number[]> = { 'utf-8': [10], 'utf-16le': [10, 0], 'utf-16be': [0, 10] };

let readers = 0;

/** An open file. It stays readable whether it is then renamed, replaced by its archive or removed. */
export class LogFile {
  /** As of opening, or of the last `refresh`. */
  stats: fs.Stats;
  private readonly fd: number;
  private pendingReads = 0;
  private isClosed = false;

  constructor(readonly path: string) {
    this.fd = fs.openSync(path, 'r');
    this.stats = fs.fstatSync(this.fd);
  }

  refresh(): void {
    if (!this.isClosed) this.stats = fs.fstatSync(this.fd);
  }

  is(other: fs.Stats | undefined): boolean {
    return other?.ino === this.stats.ino && other.dev === this.stats.dev;
  }

  isAt(path: string): boolean {
    return this.is(fs.statSync(path, { throwIfNoEntry: false }));
  }

  isZipped(): boolean {
    return isGzip(this.readNow(0, 2));
  }

  /** The first 4 KiB of the content, by which a file is known again after it is copied or gzipped. */
  head(): Buffer {
    const head = this.readNow(0, HEAD_SIZE);
    if (!isGzip(head)) return head;
    const { constants, gunzipSync }: typeof import('node:zlib') = require('node:zlib');
    try {
      return gunzipSync(this.readNow(0, 2 * HEAD_SIZE), { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, HEAD_SIZE);
    } catch {
      // Reading it will report the damage.
      return Buffer.alloc(0);
    }
  }

  /** Where the last finished line of a plain file ends. */
  endOfLastLine(): number {
    const lineEnd = Buffer.from(LINE_ENDS[encodingOf(this.head())]);
    for (let end = this.stats.size - (this.stats.size % lineEnd.length); end > 0; end -= CHUNK_SIZE) {
      const start = Math.max(0, end - CHUNK_SIZE);
      const chunk = this.readNow(start, end - start);
      let at = chunk.lastIndexOf(lineEnd);
      while (at > 0 && at % lineEnd.length !== 0) at = chunk.lastIndexOf(lineEnd, at - 1);
      if (at >= 0) return start + at + lineEnd.length;
    }
    return 0;
  }

  /**
   * The bytes from `start` to `end` as they lie on disk, in either direction. A chunk is good until the next is asked
   * for. It ends early if the file has shrunk.
   */
  async *chunks(start: number, end: number, isBackward = false): Chunks {
    try {
      yield* this.readChunks(start, end, isBackward, ++readers <= MOST_LARGE_READERS ? LARGE_READ : CHUNK_SIZE);
    } finally {
      readers--;
    }
  }

  private async *readChunks(start: number, end: number, isBackward: boolean, readSize: number): Chunks {
    const total = end - start;
    const buffers: Buffer[] = [];
    const readAfter = (done: number): Promise<Buffer> => {
      const length = Math.min(readSize, total - done);
      const turn = (done / readSize) % 2;
      buffers[turn] ??= Buffer.allocUnsafeSlow(length);
      const reading = this.read(buffers[turn].subarray(0, length), isBackward ? end - done - length : start + done);
      // One that is read ahead may never be awaited.
      reading.catch(() => {});
      return reading;
    };
    let ahead: Promise<Buffer> | undefined;
    for (let done = 0; done < total; done += readSize) {
      const bytes = await (ahead ?? readAfter(done));
      const isShort = bytes.length < Math.min(readSize, total - done);
      if (isShort && isBackward) return;
      if (!isShort && done + readSize < total) ahead = readAfter(done + readSize);
      const chunks: Buffer[] = [];
      for (let at = 0; at < bytes.length; at += CHUNK_SIZE) chunks.push(bytes.subarray(at, at + CHUNK_SIZE));
      yield* isBackward ? chunks.reverse() : chunks;
      if (isShort) return;
    }
  }

  /** The descriptor is given back once no read is using it. */
  close(): void {
    if (!this.isClosed && this.pendingReads === 0) fs.closeSync(this.fd);
    this.isClosed = true;
  }

  private readNow(position: number, length: number): Buffer {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.subarray(0, this.isClosed ? 0 : fs.readSync(this.fd, buffer, 0, length, position));
  }

  private read(buffer: Buffer, position: number): Promise<Buffer> {
    if (this.isClosed) return Promise.reject(new Error(`${this.path} was closed during a read`));
    this.pendingReads++;
    return new Promise((resolve, reject) => {
      fs.read(this.fd, buffer, 0, buffer.length, position, (error, count) => {
        if (--this.pendingReads === 0 && this.isClosed) fs.closeSync(this.fd);
        if (error) reject(Object.assign(error, { message: `${error.message} '${this.path}'`, path: this.path }));
        else resolve(buffer.subarray(0, count));
      });
    });
  }
}

export function closeAll(files: readonly LogFile[]): void {
  for (const file of files) file.close();
}

/** Undefined if the file is not there. */
export function openIfThere(path: string): LogFile | undefined {
  try {
    return new LogFile(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/**
 * Opens all of a log's files as they were at one moment, so that rotation during a long read neither hides a record
 * nor shows one twice. If the files change while they are being opened, it starts again.
 */
export function openTogether(list: () => string[]): LogFile[] {
  for (let attempt = 1; ; attempt++) {
    const files: LogFile[] = [];
    try {
      for (const path of list()) {
        const file = openIfThere(path);
        if (file && files.some((other) => other.is(file.stats))) file.close();
        else if (file) files.push(file);
      }
      const paths = list();
      const isSettled = paths.every((path, i) => files[i]?.isAt(path)) && paths.length === files.length;
      if (isSettled || attempt === MOST_ATTEMPTS) return files;
    } catch (error) {
      closeAll(files);
      throw error;
    }
    closeAll(files);
  }
}
