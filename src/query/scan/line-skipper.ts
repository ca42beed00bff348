// Steps over runs of lines that a filter on level is sure to reject. Two valid lines with the same keys and the same
// bytes in their level have the same level, so a rejected line gives a pattern for all that are like it. One call of a
// regular expression then checks hundreds of lines, in half the time of reading them one by one. A property test holds
// that the answer and the warnings stay the same.
import type { JsonRow } from './json-row';

/** Bytes are matched as text in pieces of this size, which V8 makes and frees cheaply. */
const PIECE_BYTES = 64 * 1024;
/** Compiling takes as long as reading thousands of lines, so each new pattern waits for this many more than the last. */
const LINES_PER_PATTERN = 2000;
const MOST_PATTERNS = 24;
/** In characters, which is enough for some 60 values. V8 refuses a pattern with a literal of 32,768. */
const LONGEST_PATTERN = 6000;

const UNESCAPED = String.raw`[^"\\\0-\x1f]*`;
const STRING = String.raw`"${UNESCAPED}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${UNESCAPED})*"`;
const OTHER_SCALAR = String.raw`(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null)`;
/** In valid JSON: a key, which the first group tells, or a value that is no object or array. */
const TOKEN = /"(?:[^"\\]|\\.)*"( *:)?|[\w.+-]+/g;

/** Patterns as a tree of their parts, so that a beginning which several of them share is matched once. */
type Patterns = Map<string, Patterns>;

const literal = (text: string): string => text.replace(/[$(-+.?[-^{-}]/g, '\\$&');

/** The parts of a pattern for the row's line. Its keys and its level must stay as they are; any other value may differ. */
function patternOf(row: JsonRow): string[] {
  const { text, levelSpans } = row.outline();
  const parts: string[] = [];
  let from = 0;
  for (const { 0: token, 1: colon, index } of text.matchAll(TOKEN)) {
    if (colon || levelSpans.some(([start, end]) => index >= start && index < end)) continue;
    parts.push(literal(text.slice(from, index)), token[0] === '"' ? STRING : OTHER_SCALAR);
    from = index + token.length;
  }
  return [...parts, literal(text.slice(from))];
}

function sourceOf(patterns: Patterns): string {
  const choices = [...patterns].map(([part, rest]) => part + sourceOf(rest));
  return choices.length > 1 ? `(?:${choices.join('|')})` : choices.join('');
}

export class LineSkipper {
  private readonly patterns: Patterns = new Map();
  private patternCount = 0;
  private linesUntilPattern = LINES_PER_PATTERN;
  private run: RegExp | undefined = undefined;
  /** The bytes that were skipped, less those that had to be read all the same. */
  private gain = 0;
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
    if (--this.linesUntilPattern === 0) this.learn(row, end - start);
    const { run } = this;
    if (run === undefined) return end;
    let at = end;
    do {
      if (at >= this.pieceStart + this.piece.length) {
        this.piece = block.toString('latin1', at, block.lastIndexOf(0x0a, at + PIECE_BYTES) + 1);
        this.pieceStart = at;
      }
      run.lastIndex = at - this.pieceStart;
      run.test(this.piece);
      at = this.pieceStart + run.lastIndex;
    } while (run.lastIndex > 0 && run.lastIndex === this.piece.length);
    this.gain += at - end - (end - start);
    return at;
  }

  private learn(row: JsonRow, length: number): void {
    // Where lines are seldom alike, trying the patterns only costs time.
    if (this.patternCount === MOST_PATTERNS) {
      if (this.gain < 0) this.run = undefined;
      return;
    }
    const parts = row.prefix === '' && length < PIECE_BYTES && this.isRejectedByLevel(row) ? patternOf(row) : [];
    if (parts.length > 0 && parts.join('').length <= LONGEST_PATTERN) {
      parts.reduce((node, part) => node.get(part) ?? node.set(part, new Map()).get(part)!, this.patterns);
      this.run = new RegExp(String.raw`(?:${sourceOf(this.patterns)}\r?\n)*`, 'y');
    }
    this.linesUntilPattern = LINES_PER_PATTERN * ++this.patternCount;
  }
}
