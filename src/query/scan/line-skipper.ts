// Steps over runs of lines that a filter on level is sure to reject. Two valid lines with the same keys and the same
// bytes in their level have the same level, so a rejected line gives a pattern for all that are like it. One call of a
// regular expression then checks hundreds of lines, in half the time of reading them one by one. A property test holds
// that the answer and the warnings stay the same.
import { escapeRegExp } from '../../util/regexp';
import type { JsonRow } from './json-row';

/** Bytes are matched as text in pieces of this size, which V8 makes and frees cheaply. */
const PIECE_BYTES = 64 * 1024;
/** Compiling takes as long as reading thousands of lines. So a pattern is made after a pause, which then grows. */
const FIRST_PAUSE_LINES = 2000;
const LONGEST_PAUSE_LINES = 1_000_000;
/** A pattern pays if it skips this many bytes for each that has to be read all the same. */
const LEAST_YIELD = 2;
/** By how many bytes a pattern may fall short of that before it is dropped: at first, and at best. */
const FIRST_CREDIT = 32 * 1024;
const MOST_CREDIT = 1024 * 1024;
/** In characters, which is enough for some 60 values. V8 refuses a pattern with a literal of 32,768. */
const LONGEST_PATTERN = 6000;

const UNESCAPED = String.raw`[^"\\\0-\x1f]*`;
const STRING = String.raw`"${UNESCAPED}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${UNESCAPED})*"`;
const OTHER_SCALAR = String.raw`(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null)`;
/** In valid JSON: a key, which the first group tells, or a value that is no object or array. */
const TOKEN = /"(?:[^"\\]|\\.)*"( *:)?|[\w.+-]+/g;

/** A pattern for the row's line. Its keys and its level must stay as they are; any other value may differ. */
function patternOf(row: JsonRow): string {
  const { text, levelSpans } = row.outline();
  let pattern = '';
  let from = 0;
  for (const { 0: token, 1: colon, index } of text.matchAll(TOKEN)) {
    if (colon || levelSpans.some(([start, end]) => index >= start && index < end)) continue;
    pattern += escapeRegExp(text.slice(from, index)) + (token[0] === '"' ? STRING : OTHER_SCALAR);
    from = index + token.length;
  }
  return pattern + escapeRegExp(text.slice(from));
}

/** It has one pattern at a time, and so helps where most lines are of one kind, as in the log of a busy server. */
export class LineSkipper {
  private run: RegExp | undefined = undefined;
  private credit = 0;
  private pauseLines = FIRST_PAUSE_LINES;
  private linesUntilPattern = FIRST_PAUSE_LINES;
  /** A part of the block, with one character for each byte, and where in the block it starts. */
  private piece = '';
  private pieceStart = 0;

  /** `isRejectedByLevel` says whether every record with the row's level may be left out unseen. */
  constructor(private readonly isRejectedByLevel: (row: JsonRow) => boolean) {}

  /** Call this for each new block. */
  restart(): void {
    this.piece = '';
    this.pieceStart = 0;
  }

  /** Takes a rejected row, whose line is from `start` to `end`. Returns where the next line starts that has to be read. */
  skipAfter(row: JsonRow, block: Buffer, start: number, end: number): number {
    if (this.run === undefined) {
      if (--this.linesUntilPattern === 0) this.learn(row, end - start);
      return end;
    }
    const next = this.skip(this.run, block, end);
    this.credit = Math.min(MOST_CREDIT, this.credit + (next - end) - LEAST_YIELD * (end - start));
    if (this.credit < 0) this.run = undefined;
    return next;
  }

  private skip(run: RegExp, block: Buffer, start: number): number {
    let at = start;
    do {
      if (at >= this.pieceStart + this.piece.length) {
        this.piece = block.toString('latin1', at, block.lastIndexOf(0x0a, at + PIECE_BYTES) + 1);
        this.pieceStart = at;
      }
      run.lastIndex = at - this.pieceStart;
      run.test(this.piece);
      at = this.pieceStart + run.lastIndex;
    } while (run.lastIndex > 0 && run.lastIndex === this.piece.length);
    return at;
  }

  private learn(row: JsonRow, length: number): void {
    this.linesUntilPattern = this.pauseLines = Math.min(LONGEST_PAUSE_LINES, 4 * this.pauseLines);
    if (row.prefix !== '' || length > LONGEST_PATTERN || !this.isRejectedByLevel(row)) return;
    const pattern = patternOf(row);
    if (pattern.length > LONGEST_PATTERN) return;
    this.run = new RegExp(String.raw`(?:${pattern}\r?\n)*`, 'y');
    this.credit = FIRST_CREDIT;
  }
}
