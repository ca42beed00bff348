// Files cut into segments of whole records. A segment is the unit of scanning, of remembering, and of reading again.
import { RANGE_SIZE } from '../../query/scan/range';
import { FileGoneError } from '../../query/sources/log-file';
import { splitAtRecords } from '../../query/sources/ranges';
import type { Span } from '../timeline';

/** A file's last segment is small, so that the first records are found in a moment. */
const LAST_SIZE = 32 * 1024;

export interface Segment {
  readonly file: SegmentedFile;
  readonly start: number;
  readonly end: number;
  /** The times of all its records, once any search has scanned it. A later search of other times can pass it by. */
  span?: Span;
  /** Whether it also has records without a time. */
  hasUntimed?: boolean;
}

/** UTF-8 lines that can be read from any place on. */
export interface Content {
  acquire(): number;
  release(): void;
  close(): void;
}

export abstract class SegmentedFile {
  /** The length of the content. For an archive it is known only once `content` has been asked for. */
  protected length: number | undefined;
  private isClosed = false;
  /** By their ends. They are cut from the end of the file, as far back as a search has gone. */
  private readonly segments = new Map<number, Segment>();

  constructor(
    /** Stands for it in the ids of records. */
    readonly key: string,
    public path: string,
    public sizeOnDisk: number,
  ) {}

  /** Whether a look at its first records is cheap. */
  abstract readonly isSeekable: boolean;

  /** The content, already acquired. */
  protected abstract open(): Promise<{ content: Content; fd: number }>;

  close(): void {
    this.isClosed = true;
  }

  /** Throws a FileGoneError if the file can no longer be read. */
  async use<Result>(read: (fd: number) => Result | Promise<Result>): Promise<Result> {
    if (this.isClosed) throw new FileGoneError(`${this.path} was removed before it could be read to its end`);
    const { content, fd } = await this.open();
    try {
      return await read(fd);
    } finally {
      content.release();
    }
  }

  /** Its segments, last first. */
  async *backward(): AsyncGenerator<Segment> {
    if (this.length === undefined) await this.use(() => {});
    for (let end = this.length!; end > 0; ) {
      const segment = this.segments.get(end) ?? (await this.use((fd) => this.cutBefore(fd, end)));
      yield segment;
      end = segment.start;
    }
  }

  /** A segment's share of the bytes on disk. */
  weightOf({ start, end }: Segment): number {
    return ((end - start) * this.sizeOnDisk) / this.length!;
  }

  /** The last segment is cut anew, since its last record may have been unfinished. */
  protected growTo(fd: number, length: number): void {
    const last = this.segments.get(this.length ?? 0);
    if (length === this.length) return;
    this.length = this.sizeOnDisk = length;
    if (!last) return;
    this.segments.delete(last.end);
    for (const [start, end] of splitAtRecords(fd, last.start, length, RANGE_SIZE)) {
      this.segments.set(end, { file: this, start, end });
    }
  }

  private cutBefore(fd: number, end: number): Segment {
    const [[start]] = splitAtRecords(fd, 0, end, end === this.length ? LAST_SIZE : RANGE_SIZE, true);
    if (!this.segments.has(end)) this.segments.set(end, { file: this, start, end });
    return this.segments.get(end)!;
  }
}
