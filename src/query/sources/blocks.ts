// From chunks of UTF-8, cut anywhere, to blocks of whole records. A record may be several lines: see parse-lines.ts.
import { MOST_INTERLEAVED, startsRecord, whatMayFollow } from '../parse/boundaries';

const NEWLINE = 0x0a;
const NOTHING: Buffer = Buffer.alloc(0);
/** A longer line is skipped. */
const LONGEST_LINE = 64 * 1024 * 1024;
/** A record of several lines is cut after about so many bytes. The rest of its lines are then not records. */
export const LONGEST_RECORD = 4 * 1024 * 1024;

export interface Block {
  bytes: Buffer;
  /** Where the bytes start in their file. */
  offset: number;
}

/** Hears the length of a line that is too long to be read. */
export type OnLongLine = (length: number) => void;

export const longLineWarning = (length: number, source: string): string =>
  `skipped a line of ${length} bytes in ${source}: the limit is 64 MiB`;

/** Takes chunks from the start of a file to its end. A block is good until the next call. */
export class ForwardJoiner {
  /** The held bytes lie from `start` to `end`. Those before `linesEnd` are whole lines. */
  private start = 0;
  private linesEnd = 0;
  private end = 0;
  /** How much of the present line has been thrown away. */
  private skipped = 0;

  constructor(
    private readonly onLongLine: OnLongLine,
    /** Where in the file the held bytes start. */
    private offset = 0,
    /** Memory to start with. */
    private buffer = NOTHING,
  ) {}

  /** Whether whole lines are held back because a stack may follow them. */
  get isWaiting(): boolean {
    return this.linesEnd > this.start && whatMayFollow(this.held(), this.linesEnd - this.start, true) !== 'rest';
  }

  /** The memory after the held bytes. A chunk that is read into it need not be moved by `push`. */
  room(length: number): Buffer {
    const { buffer, start, end } = this;
    const needed = end - start + length;
    const isOversized = buffer.length > LONGEST_RECORD && buffer.length > 8 * needed;
    if (needed > buffer.length || isOversized) this.buffer = Buffer.allocUnsafeSlow(Math.ceil(needed * 1.5));
    if (this.buffer !== buffer || start > 0) buffer.copy(this.buffer, 0, start, end);
    this.start = 0;
    this.linesEnd -= start;
    this.end -= start;
    return this.buffer.subarray(this.end, needed);
  }

  /** The records that this chunk completes. */
  push(chunk: Buffer): Block | undefined {
    const rest = this.skipped > 0 ? this.skipLine(chunk) : chunk;
    const last = rest.lastIndexOf(NEWLINE);
    rest.copy(this.room(rest.length));
    this.end += rest.length;
    if (last < 0) return this.end - this.linesEnd > LONGEST_LINE ? this.startSkipping() : undefined;
    const examined = this.linesEnd - this.start;
    this.linesEnd = this.end - rest.length + last + 1;
    return this.take(this.lastCut(examined));
  }

  /** Gives up waiting for a stack. */
  flush(): Block | undefined {
    return this.isWaiting ? this.take(this.linesEnd - this.start) : undefined;
  }

  /** At the end of the file: all that is held, with an unfinished last line. */
  finish(): Block | undefined {
    if (this.skipped > 0) this.onLongLine(this.skipped);
    this.linesEnd = this.end;
    return this.take(this.end - this.start);
  }

  private held(): Buffer {
    return this.buffer.subarray(this.start, this.linesEnd);
  }

  /** The length of the held lines that nothing can continue. Lines before `examined` are known to start no record. */
  private lastCut(examined: number): number {
    const lines = this.held();
    if (whatMayFollow(lines, lines.length, true) === 'nothing') return lines.length;
    for (let at = lines.length; at > 1; ) {
      at = lines.lastIndexOf(NEWLINE, at - 2) + 1;
      if (at === 0 || at < examined) break;
      if (startsRecord(lines, at, true)) return at;
    }
    return lines.length > LONGEST_RECORD ? lines.length : 0;
  }

  private take(length: number): Block | undefined {
    if (length === 0) return undefined;
    const block = { bytes: this.buffer.subarray(this.start, this.start + length), offset: this.offset };
    this.start += length;
    this.offset += length;
    return block;
  }

  private startSkipping(): Block | undefined {
    this.skipped = this.end - this.linesEnd;
    this.end = this.linesEnd;
    return this.take(this.linesEnd - this.start);
  }

  /** Returns what follows the end of the long line. */
  private skipLine(chunk: Buffer): Buffer {
    const lineEnd = chunk.indexOf(NEWLINE);
    this.skipped += lineEnd < 0 ? chunk.length : lineEnd;
    if (lineEnd < 0) return NOTHING;
    this.onLongLine(this.skipped);
    this.offset += this.skipped + 1;
    this.skipped = 0;
    return chunk.subarray(lineEnd + 1);
  }
}

/** Takes chunks from the end of a file to its start. */
export class BackwardJoiner {
  /** The end of a line whose start is still to come, last piece first. */
  private pieces: Buffer[] = [];
  private piecesLength = 0;
  /** The whole lines after those pieces, which may belong to a record that starts earlier. */
  private lines = NOTHING;

  constructor(
    private readonly onLongLine: OnLongLine,
    /** Where in the file the held bytes start. */
    private offset: number,
  ) {}

  /** The blocks that this chunk completes, last first. */
  push(chunk: Buffer): Block[] {
    const firstEnd = chunk.indexOf(NEWLINE) + 1;
    if (firstEnd === 0) {
      this.hold(chunk);
      return [];
    }
    const lastEnd = chunk.lastIndexOf(NEWLINE) + 1;
    this.hold(chunk.subarray(lastEnd));
    const examined = this.lines.length;
    const blocks = this.endLine(chunk.subarray(firstEnd, lastEnd));
    const { lines } = this;
    const cut = this.firstCut(lines.length - examined);
    if (cut < lines.length) blocks.push({ bytes: lines.subarray(cut), offset: this.offset + cut });
    this.lines = lines.subarray(0, cut);
    this.hold(chunk.subarray(0, firstEnd));
    return blocks;
  }

  /** At the start of the file. */
  finish(): Block[] {
    return [...this.endLine(NOTHING), { bytes: this.lines, offset: this.offset }];
  }

  private hold(piece: Buffer): void {
    this.offset -= piece.length;
    this.piecesLength += piece.length;
    if (this.piecesLength > LONGEST_LINE) this.pieces = [];
    else this.pieces.push(Buffer.from(piece));
  }

  /** The pieces are now a whole line, and `before` precedes it. If it is too long, returns the lines after it. */
  private endLine(before: Buffer): Block[] {
    const { pieces, piecesLength, lines, offset } = this;
    const isTooLong = piecesLength > LONGEST_LINE;
    this.lines = Buffer.concat(isTooLong ? [before] : [before, ...pieces.reverse(), lines]);
    this.pieces = [];
    this.piecesLength = 0;
    this.offset -= before.length;
    if (!isTooLong) return [];
    this.onLongLine(piecesLength - 1);
    return [{ bytes: lines, offset: offset + piecesLength }];
  }

  /** The first place where a record is known to start. After `newLength`, only a few lines can have a new answer. */
  private firstCut(newLength: number): number {
    const { lines } = this;
    let oldLines = 0;
    for (let at = lines.indexOf(NEWLINE) + 1; at > 0 && at < lines.length; at = lines.indexOf(NEWLINE, at) + 1) {
      if (startsRecord(lines, at)) return at;
      if (at > newLength && ++oldLines > MOST_INTERLEAVED) break;
    }
    return lines.length > LONGEST_RECORD ? 0 : lines.length;
  }
}
