import { isUtf8 } from 'node:buffer';
import { compileMatcher } from './filter/matcher';
import type { Batches, Entry } from './parse/entry';
import { TIME_PATHS } from './parse/fields';
import { parseLines } from './parse/parse-lines';
import type { Query } from './query';
import type { Report } from './report';

/** Finds a query's matches in blocks of whole lines. */
export class Scanner {
  private readonly matches: (entry: Entry) => boolean;
  private readonly map: Query['map'];
  private checksTimes: boolean;

  constructor(
    query: Query,
    readonly report: Report,
    /** Whether lines that are not records are given along with the matches. */
    private readonly keepsStrays = false,
  ) {
    this.matches = compileMatcher(query);
    this.map = query.map;
    this.checksTimes = !query.keepsUntimed;
  }

  /** `block` is UTF-8, and may be overwritten afterwards. `source` names where it is from. */
  scan(block: Buffer, source: string, offset = 0): Entry[] {
    if (!isUtf8(block)) this.report.warn(`${source} has bytes that are not UTF-8, which are read as \ufffd`);
    const entries: Entry[] = [];
    for (const entry of parseLines(block, 0, block.length, this.map)) {
      entry.source = source;
      entry.offset = offset + entry.start;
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
