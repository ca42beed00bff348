// The matches of one stream, one file or one log, in either order.
import { clock } from '../../util/clock';
import type { Batches, Entry } from '../parse/entry';
import { BackwardJoiner, type Block, ForwardJoiner, longLineWarning, type OnLongLine } from './blocks';
import { converterFor, layoutOf, showsLayout } from './layout';
import { CHUNK_SIZE, FileGoneError, type LogFile } from './log-file';
import { reversed } from './reverse';
import { fileOrItsArchive } from './snapshot';
import type { BlockScanner, FileSource, Paging } from './source';
import { type Chunks, peek, refuseOtherArchives, unpacked } from './unpack';

/** How long a text line from a pipe is held back for a stack that may follow it. */
const STACK_WAIT_MS = 50;
/** Logs that are merged each hold a chunk and its records, so the more there are the smaller their chunks. */
const ALL_CHUNKS = 2 * 1024 * 1024;
const SMALLEST_CHUNK = 2048;

/** Tags entries with the name of their log. */
export async function* named(batches: Batches, log: string): Batches {
  for await (const batch of batches) {
    for (const entry of batch) entry.log = log;
    yield batch;
  }
}

/** Whether a promise settles within `ms`. */
function settlesWithin(promise: Promise<unknown>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = clock.after(ms, () => resolve(false));
    const onSettled = (): void => {
      cancel();
      resolve(true);
    };
    promise.then(onSettled, onSettled);
  });
}

/** Feeds streams and files to a scanner. */
export class Reader {
  private readonly chunkSize: number;

  constructor(
    private readonly scanner: BlockScanner,
    private readonly paging: Paging,
    /** How many logs are read at the same time. */
    logCount = 1,
  ) {
    this.chunkSize = Math.max(SMALLEST_CHUNK, Math.min(CHUNK_SIZE, Math.floor(ALL_CHUNKS / logCount)));
  }

  readStream(stream: Chunks, name: string): Batches {
    return this.inOrder(this.forward(this.counted(stream), name, this.paging.order === 'asc'), name);
  }

  /** `files` are oldest first, and are closed once read. If `end` is given, the newest is read up to it and left open. */
  async *readLog(source: FileSource, files: LogFile[], end?: number): Batches {
    for (const listed of this.paging.order === 'asc' ? files : files.toReversed()) {
      const isFollowed = end !== undefined && listed === files.at(-1);
      let file = listed;
      try {
        file = isFollowed ? listed : fileOrItsArchive(listed, source);
        yield* this.readFile(file, isFollowed ? end : file.stats.size);
      } catch (error) {
        if (!(error instanceof FileGoneError)) throw error;
        this.scanner.report.warn(error.message);
      } finally {
        if (!isFollowed) file.close();
      }
    }
  }

  /** Newest first, a plain file is read from its end, so that the time taken does not depend on its size. */
  async *readFile(file: LogFile, end = file.stats.size): Batches {
    const { path } = file;
    const { order } = this.paging;
    if (!file.isSeekable()) return yield* this.inOrder(this.forward(this.chunksOf(file, end, false), path), path);
    refuseOtherArchives(file.readNow(0, 4), path);
    // A scanner's own reading holds a descriptor and much memory, which many logs at a time cannot each have.
    if (this.chunkSize === CHUNK_SIZE) {
      const fd = file.acquire();
      try {
        const batches = this.scanner.scanFile({ fd, path, start: 0, end }, order);
        if (batches) {
          yield* batches;
          file.refresh();
          if (file.stats.size < end) this.warnOfTruncation(file);
          return;
        }
      } finally {
        file.release();
      }
    }
    const chunks = this.chunksOf(file, end, order === 'desc');
    yield* order === 'asc' ? this.forward(chunks, path) : this.backward(chunks, path, end);
  }

  /** The content of a file from `position` on. In an archive, that is a position in what it unpacks to. */
  async *contentAfter(file: LogFile, position: number): Chunks {
    if (!file.isZipped()) return yield* file.chunks(position, file.stats.size, false, this.chunkSize);
    let toSkip = position;
    for await (const chunk of this.unpacked(file.chunks(0, file.stats.size), file.path)) {
      if (chunk.length > toSkip) yield chunk.subarray(toSkip);
      toSkip = Math.max(0, toSkip - chunk.length);
    }
  }

  scan(block: Block | undefined, source: string): Entry[] {
    return block ? this.scanner.scan(block.bytes, source, block.offset) : [];
  }

  onLongLine(source: string): OnLongLine {
    return (length) => this.scanner.report.warn(longLineWarning(length, source));
  }

  private inOrder(batches: Batches, source: string): Batches {
    const { order, start, limit } = this.paging;
    return order === 'asc' ? batches : reversed(batches, start + limit, source);
  }

  private unpacked(chunks: Chunks, source: string): Chunks {
    return unpacked(chunks, source, (message) => this.scanner.report.warn(message), this.chunkSize);
  }

  private async *counted(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      this.scanner.report.bytesRead += chunk.length;
      yield chunk;
    }
  }

  private async *chunksOf(file: LogFile, end: number, isBackward: boolean): Chunks {
    let missing = end;
    for await (const chunk of this.counted(file.chunks(0, end, isBackward, this.chunkSize))) {
      missing -= chunk.length;
      yield chunk;
    }
    if (missing > 0) this.warnOfTruncation(file);
  }

  private warnOfTruncation({ path }: LogFile): void {
    this.scanner.report.warn(`${path} was truncated while it was read: records may be missing`);
  }

  private async *forward(chunks: Chunks, source: string, isLive = false): Batches {
    const [head, content] = await peek(this.unpacked(chunks, source), showsLayout);
    const convert = converterFor(layoutOf(head));
    const joiner = new ForwardJoiner(this.onLongLine(source));
    const iterator = content[Symbol.asyncIterator]();
    try {
      for (;;) {
        const next = iterator.next();
        if (isLive && joiner.isWaiting && !(await settlesWithin(next, STACK_WAIT_MS))) {
          yield this.scan(joiner.flush(), source);
        }
        const { done, value } = await next;
        if (done) break;
        yield this.scan(joiner.push(convert(value)), source);
      }
    } finally {
      // Not awaited: on a pipe it would wait for the chunk that has been asked for.
      iterator.return?.().catch(() => {});
    }
    yield this.scan(joiner.finish(), source);
  }

  private async *backward(chunks: Chunks, source: string, end: number): Batches {
    const joiner = new BackwardJoiner(this.onLongLine(source), end);
    const scanAll = (blocks: Block[]): Entry[] => blocks.flatMap((block) => this.scan(block, source).reverse());
    for await (const chunk of chunks) yield scanAll(joiner.push(chunk));
    yield scanAll(joiner.finish());
  }
}
