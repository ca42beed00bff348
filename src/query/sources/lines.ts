// From chunks of bytes, cut anywhere, to blocks of whole lines in UTF-8.
import type { Report } from '../report';

const NEWLINE = 0x0a;
const LONGEST_LINE = 64 * 1024 * 1024;

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** By the byte-order mark, or else by the zero halves of two first characters in ASCII. */
export function encodingOf(head: Buffer): Encoding {
  const start = head.toString('latin1', 0, 4);
  if (/^\xff\xfe|^[^\0]\0[^\0]\0/.test(start)) return 'utf-16le';
  return /^\xfe\xff|^\0[^\0]\0[^\0]/.test(start) ? 'utf-16be' : 'utf-8';
}

/** Holds the unfinished line, up to 64 MiB. A longer one is skipped with a warning. */
export class LineJoiner {
  private readonly decoder: InstanceType<typeof TextDecoder> | undefined;
  private pieces: Buffer[] = [];
  private length = 0;

  constructor(
    private readonly source: string,
    private readonly report: Report,
    encoding: Encoding = 'utf-8',
    /** Whether chunks come from the end of the file to its start. Only UTF-8 can be read in that way. */
    private readonly isBackward = false,
  ) {
    this.decoder = encoding === 'utf-8' ? undefined : new TextDecoder(encoding);
  }

  /** The blocks that this chunk completes. They may share its memory. */
  push(chunk: Buffer): Buffer[] {
    const bytes = this.decoder ? Buffer.from(this.decoder.decode(chunk, { stream: true })) : chunk;
    const first = bytes.indexOf(NEWLINE);
    if (first < 0) {
      this.hold(bytes);
      return [];
    }
    const last = bytes.lastIndexOf(NEWLINE);
    const before = bytes.subarray(0, first);
    const after = bytes.subarray(last + 1);
    this.hold(this.isBackward ? after : before);
    const joined = this.release();
    this.hold(this.isBackward ? before : after);
    return [joined, bytes.subarray(first + 1, last + 1)];
  }

  /** Gives up the unfinished line. */
  release(): Buffer {
    const { pieces, length } = this;
    this.pieces = [];
    this.length = 0;
    if (length > LONGEST_LINE)
      this.report.warn(`skipped a line of ${length} bytes in ${this.source}: the limit is 64 MiB`);
    return Buffer.concat(this.isBackward ? pieces.reverse() : pieces);
  }

  private hold(piece: Buffer): void {
    this.length += piece.length;
    if (this.length > LONGEST_LINE) this.pieces = [];
    else this.pieces.push(Buffer.from(piece));
  }
}
