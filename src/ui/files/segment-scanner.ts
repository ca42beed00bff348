// The work on one segment, which the main thread and the workers do alike.
import type { Findings } from '../../query/filter/field-census';
import { hasConditions } from '../../query/filter/matcher';
import { Selector } from '../../query/filter/selector';
import { Entry } from '../../query/parse/entry';
import { Report } from '../../query/report';
import type { Row } from '../../query/row';
import { BlockScanner, type MatchVisitor } from '../../query/scan/block-scanner';
import type { JsonRow } from '../../query/scan/json-row';
import { longLineWarning } from '../../query/sources/blocks';
import { blocksOf } from '../../query/sources/ranges';
import { sampleTextOf } from '../fields';
import type { Filter } from '../logs';
import { barStartOf, barWidthFor, emptySpan, extend, type LevelTally, OTHER_LEVELS, type Span } from '../timeline';

const MOST_RUNS = 32;
const LONGEST_LEVEL = 100;
/** A field that is mistaken for the level may have a new value in every record. */
const MOST_LEVELS = 64;

export interface SegmentTask {
  fd: number;
  path: string;
  start: number;
  end: number;
  /** The bars are at least this wide. */
  widthMs: number;
  offsetMs: number;
  /** Matches whose `lot` is below this are sampled. */
  sampleBelow: number;
}

export interface Sampled {
  /** From 0 to 1, as if at random, but always the same for one record. */
  lot: number;
  text: string;
}

/** What a filter finds in a segment. It is plain data, and small however many matches there are. */
export interface SegmentResult {
  /** Of all records, matches or not. */
  span: Span;
  hasUntimed: boolean;
  /** How many rows of the list it has. */
  rows: number;
  /** How many lines that are not records a filter has left out. */
  skippedLines: number;
  /** The time of its last row, and the least of any. Infinity where there is none. */
  lastTime: number;
  leastTime: number;
  /** The start and end of each stretch of bytes that holds rows. */
  runs: number[];
  levels: Map<string, LevelTally>;
  widthMs: number;
  sample: Sampled[];
}

/** What a scanner has learnt since its last answer that may deserve a warning. */
export interface Remarks {
  warnings: Array<[message: string, topic: string]>;
  findings: Findings | undefined;
}

export const toEntry = (row: JsonRow | Entry): Entry => (row instanceof Entry ? row : row.toEntry());

/** MurmurHash3's last step. Files of one log have the same offsets, so the time goes in too. */
function lotOf(offset: number, time: number): number {
  let hash = (offset | 0) ^ Math.imul(time | 0, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}

function addRun(runs: number[], start: number, end: number): void {
  if (runs.length > 0 && (start <= runs.at(-1)! || runs.length === 2 * MOST_RUNS)) {
    runs[runs.length - 1] = Math.max(end, runs.at(-1)!);
  } else runs.push(start, end);
}

function barsOf(times: number[], widthMs: number, offsetMs: number): number[] {
  const bars: number[] = [];
  const places = new Map<number, number>();
  let place = 0;
  for (const time of times) {
    if (!(time >= bars[place] && time < bars[place] + widthMs)) {
      const start = barStartOf(time, widthMs, offsetMs);
      if (!places.has(start)) places.set(start, bars.push(start, 0) - 2);
      place = places.get(start)!;
    }
    bars[place + 1]++;
  }
  return bars;
}

export class SegmentScanner {
  private readonly warnings: Remarks['warnings'] = [];
  private readonly report = new Report((message, topic) => this.warnings.push([message, topic]));
  /** It has no conditions, so that the times of all records are seen. */
  private readonly blocks: BlockScanner;
  private readonly selector: Selector;
  private readonly hidden: Set<string>;
  /** As in the command, lines that are not records belong only to an unbroken stretch of the log. */
  private readonly showsStrays: boolean;

  constructor({ query, hidden }: Filter) {
    const everything = { keepsUntimed: true, map: query.map, start: 0, limit: Infinity, order: 'asc' } as const;
    this.blocks = new BlockScanner(everything, this.report, true);
    this.selector = new Selector(query, this.report);
    this.hidden = new Set(hidden);
    this.showsStrays = !hasConditions(query) && hidden.length === 0;
  }

  scan({ fd, path, start, end, widthMs: leastWidthMs, offsetMs, sampleBelow }: SegmentTask): SegmentResult {
    const span = emptySpan();
    const matched = emptySpan();
    const levels = new Map<string, { count: number; times: number[] }>();
    const runs: number[] = [];
    const sample: Sampled[] = [];
    let hasUntimed = false;
    let rows = 0;
    let skippedLines = 0;
    let lastTime = Infinity;
    this.visit(fd, path, start, end, (row, from, to) => {
      const { time } = row;
      const isStray = row instanceof Entry && row.isStray;
      if (time !== undefined) extend(span, time);
      else if (!isStray) hasUntimed = true;
      if (isStray && !this.showsStrays) skippedLines++;
      if (!(isStray ? this.showsStrays : this.selector.accepts(row))) return;
      if (!isStray) {
        const level = row.level ?? '';
        let tally = levels.get(level);
        if (tally === undefined) {
          const isCrowded = levels.size >= MOST_LEVELS || level.length > LONGEST_LEVEL;
          const name = isCrowded && !this.hidden.has(level) ? OTHER_LEVELS : level;
          tally = levels.get(name) ?? { count: 0, times: [] };
          levels.set(name, tally);
        }
        tally.count++;
        if (this.hidden.has(level)) return;
        if (time !== undefined) tally.times.push(time);
        const lot = lotOf(row.offset, time ?? 0);
        if (lot < sampleBelow) sample.push({ lot, text: sampleTextOf(toEntry(row)) });
      }
      rows++;
      lastTime = time ?? Infinity;
      if (time !== undefined) extend(matched, time);
      addRun(runs, from, Math.min(to, end));
    });
    const widthMs = Math.max(leastWidthMs, barWidthFor(matched));
    const tallies = new Map<string, LevelTally>();
    for (const [name, { count, times }] of levels) tallies.set(name, { count, bars: barsOf(times, widthMs, offsetMs) });
    const leastTime = matched.earliest;
    return { span, hasUntimed, rows, skippedLines, lastTime, leastTime, runs, levels: tallies, widthMs, sample };
  }

  /** Goes through the rows of a result again, in the file's order. */
  revisit(fd: number, path: string, runs: number[], visitor: (row: JsonRow | Entry) => void): void {
    for (let i = 0; i < runs.length; i += 2) {
      this.visit(fd, path, runs[i], runs[i + 1], (row) => {
        if (row instanceof Entry && row.isStray ? this.showsStrays : this.isShown(row)) visitor(row);
      });
    }
  }

  remarks(): Remarks {
    return { warnings: this.warnings.splice(0), findings: this.selector.census.news() };
  }

  private isShown(row: Row): boolean {
    return this.selector.accepts(row) && !this.hidden.has(row.level ?? '');
  }

  /** The visitor gets places in the file, not in a block. */
  private visit(fd: number, path: string, start: number, end: number, visitor: MatchVisitor): void {
    const onLongLine = (length: number): void => this.report.warn(longLineWarning(length, path));
    for (const { bytes, offset } of blocksOf(fd, start, end, onLongLine)) {
      this.blocks.visit(bytes, path, offset, (row, from, to) => visitor(row, offset + from, offset + to));
    }
  }
}
