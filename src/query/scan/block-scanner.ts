// Finds a query's matches in blocks of whole records. Each thread of a scan has one of these.
import { isUtf8 } from 'node:buffer';
import type { Tally } from '../aggregate/tally';
import { hasConditions } from '../filter/matcher';
import { Selector } from '../filter/selector';
import type { Entry } from '../parse/entry';
import { parseLines } from '../parse/parse-lines';
import type { Query } from '../query';
import type { Report } from '../report';
import { JsonRow } from './json-row';
import { LineSkipper } from './line-skipper';

const NEWLINE = 0x0a;

/** Takes a block's matches in order. Each comes with the bytes of the block that it can be parsed from again. */
export type MatchVisitor = (match: JsonRow | Entry, start: number, end: number) => void;

/** Makes something that stands in for a match's entry, more cheaply than by parsing it. It may decline. */
export type Shortcut = (row: JsonRow) => Entry | undefined;

/** As when a container's stderr comes between the parts of a long line on its stdout. One line may hold many records. */
const overlaps = (earlier: Entry, later: Entry): boolean =>
  later.start < earlier.end && (later.start !== earlier.start || later.end !== earlier.end);

export class BlockScanner {
  readonly selector: Selector;
  private readonly row: JsonRow;
  private readonly skipper: LineSkipper;
  private readonly isSelective: boolean;

  constructor(
    private readonly query: Query,
    private readonly report: Report,
    /** Whether lines that are not records are given along with the matches. */
    private readonly keepsStrays: boolean,
    tallies: Tally[] = [],
  ) {
    this.selector = new Selector(
      query,
      report,
      tallies.flatMap(({ uses }) => uses),
    );
    this.row = new JsonRow(query.map);
    this.skipper = new LineSkipper((row) => this.selector.rejectsByLevel(row));
    this.isSelective = hasConditions(query);
  }

  /** `block` is UTF-8, lies at `offset` in `source`, and may be overwritten afterwards. */
  visit(block: Buffer, source: string, offset: number, visitor: MatchVisitor): void {
    this.checkEncoding(block, source);
    const { row, selector, skipper } = this;
    row.enter(block, source, offset);
    skipper.restart();
    // Lines that the row cannot read are parsed together with their like, since a record may span several.
    let unread = 0;
    for (let start = 0; start < block.length; ) {
      let next = row.moveTo(start);
      if (next < 0) {
        start = block.indexOf(NEWLINE, start) + 1 || block.length;
        continue;
      }
      if (unread < start) this.parse(block, unread, start, source, offset, visitor);
      if (selector.accepts(row)) visitor(row, start, next);
      else next = skipper.skipAfter(row, block, start, next);
      start = unread = next;
    }
    if (unread < block.length) this.parse(block, unread, block.length, source, offset, visitor);
  }

  /** The matches, parsed unless `shortcut` has an entry for them. */
  entries(block: Buffer, source: string, offset: number, shortcut?: Shortcut): Entry[] {
    const entries: Entry[] = [];
    const keep: MatchVisitor = (match) =>
      entries.push(match instanceof JsonRow ? (shortcut?.(match) ?? match.toEntry()) : match);
    if (this.isSelective || shortcut) this.visit(block, source, offset, keep);
    else {
      this.checkEncoding(block, source);
      this.parse(block, 0, block.length, source, offset, keep);
    }
    return entries;
  }

  private checkEncoding(block: Buffer, source: string): void {
    if (!isUtf8(block)) this.report.warn(`${source} has bytes that are not UTF-8, which are read as \ufffd`);
  }

  private parse(
    block: Buffer,
    start: number,
    end: number,
    source: string,
    offset: number,
    visitor: MatchVisitor,
  ): void {
    const entries = parseLines(block, start, end, this.query.map);
    const areInterleaved = entries.some((entry, i) => i > 0 && overlaps(entries[i - 1], entry));
    for (const entry of entries) {
      entry.source = source;
      entry.offset = offset + entry.start;
      if (entry.isStray) this.report.countStray(source);
      if (!(entry.isStray ? this.keepsStrays : this.selector.accepts(entry))) continue;
      if (areInterleaved) visitor(entry, start, end);
      else visitor(entry, entry.start, entry.end + 1);
    }
  }
}

/** A visitor that adds each match to all of the tallies. */
export function addingTo(tallies: Tally[]): MatchVisitor {
  return (match) => {
    for (let i = 0; i < tallies.length; i++) tallies[i].add(match);
  };
}
