import { isAscii, isUtf8 } from 'node:buffer';
import { compileMatcher } from './filter/matcher';
import { type Clue, compilePrefilter } from './filter/prefilter';
import type { Batches, Entry } from './parse/entry';
import { TIME_PATHS } from './parse/fields';
import { parseLine } from './parse/parse-line';
import type { Query } from './query';
import type { Report } from './report';

const OPENING_BRACE = 0x7b;
const CLOSING_BRACE = 0x7d;
const CARRIAGE_RETURN = 0x0d;

/** Clues hold for JSON only. Other lines are always parsed, which is also how those that are no records get counted. */
function looksLikeJson(block: Buffer, start: number, end: number): boolean {
  const last = block[end - 1] === CARRIAGE_RETURN ? end - 2 : end - 1;
  return block[start] === OPENING_BRACE && block[last] === CLOSING_BRACE;
}

/** Finds a query's matches in blocks of whole lines. */
export class Scanner {
  private readonly matches: (entry: Entry) => boolean;
  private readonly clue: Clue | undefined;
  private checksTimes: boolean;

  constructor(
    query: Query,
    readonly report: Report,
    /** Whether lines that are not records are given along with the matches. */
    private readonly keepsStrays = false,
  ) {
    this.matches = compileMatcher(query);
    this.clue = compilePrefilter(query);
    this.checksTimes = !query.keepsUntimed;
  }

  /** `block` is UTF-8, and may be overwritten afterwards. `source` names where it is from. */
  scan(block: Buffer, source: string): Entry[] {
    const { clue } = this;
    const bytes = block.toString('latin1');
    const isDecoded = isAscii(block);
    if (!isDecoded && !isUtf8(block))
      this.report.warn(`${source} has bytes that are not UTF-8, which are read as \ufffd`);
    const entries: Entry[] = [];
    clue?.enter(bytes);
    for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
      end = bytes.indexOf('\n', start);
      if (end < 0) end = bytes.length;
      if (clue !== undefined && !clue.isIn(start, end) && looksLikeJson(block, start, end)) continue;
      const entry = parseLine(isDecoded ? bytes.slice(start, end) : block.toString('utf8', start, end));
      if (entry === undefined) continue;
      if (entry.isStray) this.report.countStray(source);
      if (entry.isStray ? this.keepsStrays : this.matches(entry)) entries.push(entry);
      else if (this.checksTimes) this.checkTime(entry, source);
    }
    return entries;
  }

  /** The matches in a part of a plain file, found by threads. Undefined if the caller should read it and call `scan`. */
  scanFile(
    _part: { fd: number; path: string; start: number; end: number },
    _order: Query['order'],
  ): Batches | undefined {
    return undefined;
  }

  /** A time that cannot be read keeps its record out of every window, which should not pass in silence. */
  private checkTime({ record, time }: Entry, source: string): void {
    const path = time === undefined ? TIME_PATHS.find((each) => typeof record[each] === 'string') : undefined;
    if (path === undefined) return;
    this.checksTimes = false;
    const example = JSON.stringify(record[path].slice(0, 60));
    this.report.warn(`records are left out because their time cannot be read, such as ${example} in ${source}`);
  }
}
