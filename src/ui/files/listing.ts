// Finds any place in the list of matches from the counts of the segments, by reading only the few around that place.
//
// The order is that of `--order desc`: each log is read from its end, and logs are merged by time. To make that a sort,
// a row's key is the least time of it and of all later rows of its log. So keys never rise along a log, even where its
// times are out of order or missing.
import type { SegmentResult } from './segment-scanner';
import type { Segment } from './segments';

export interface Part {
  segment: Segment;
  result: SegmentResult;
}

/** A place in the order. */
interface Rank {
  key: number;
  log: number;
  /** Its segment's place in the log, from the end. */
  order: number;
}

/** As a Rank, that of its first row. */
interface RankedPart extends Rank {
  part: Part;
  lastKey: number;
  /** The rows of all parts that begin before it. */
  rowsBefore: number;
}

export interface Place {
  part: Part;
  /** Which of the part's rows, in the file's order. */
  ordinal: number;
}

/** Two infinite keys give NaN, which counts as equal. */
const compare = (a: Rank, b: Rank): number => b.key - a.key || b.log - a.log || a.order - b.order;
const endsBefore = (part: RankedPart, rank: Rank): boolean => compare({ ...part, key: part.lastKey }, rank) < 0;
const rowsIn = (parts: RankedPart[]): number => parts.reduce((sum, { part }) => sum + part.result.rows, 0);

export class Listing {
  /** Those with any rows, in the order of their first. */
  private readonly parts: RankedPart[] = [];

  /** Each log's parts are newest first. `timesOf` gives the time of each of a part's rows in the file's order. */
  constructor(
    logs: Part[][],
    private readonly timesOf: (part: Part) => Promise<Array<number | undefined>>,
  ) {
    for (const [log, parts] of logs.entries()) {
      let lastKey = Infinity;
      for (const [order, part] of parts.entries()) {
        const { rows, lastTime, leastTime } = part.result;
        const key = Math.min(lastKey, lastTime);
        lastKey = Math.min(lastKey, leastTime);
        if (rows > 0) this.parts.push({ part, key, lastKey, log, order, rowsBefore: 0 });
      }
    }
    let rows = 0;
    for (const ranked of this.parts.sort(compare)) {
      ranked.rowsBefore = rows;
      rows += ranked.part.result.rows;
    }
  }

  async slice(start: number, count: number): Promise<Place[]> {
    const { parts } = this;
    const first = parts.findLastIndex(({ rowsBefore }) => rowsBefore <= start);
    if (first < 0) return [];
    // Every row that comes before the first row of parts[first] is before `start` too.
    const unfinished = parts.slice(0, first).filter((each) => !endsBefore(each, parts[first]));
    const skip = start - (parts[first].rowsBefore - rowsIn(unfinished));
    let rows: Array<Rank & Place> = [];
    for (const each of unfinished) rows = rows.concat(await this.rowsOf(each));
    for (const next of parts.slice(first)) {
      if (rows.length >= skip + count && rows.filter((row) => compare(row, next) < 0).length >= skip + count) break;
      rows = rows.concat(await this.rowsOf(next));
    }
    return rows.sort(compare).slice(skip, skip + count);
  }

  async indexOf({ part, ordinal }: Place): Promise<number> {
    const own = this.parts.find((each) => each.part === part)!;
    let index = part.result.rows - 1 - ordinal;
    const rank = (await this.rowsOf(own))[index];
    for (const other of this.parts) {
      if (other === own || compare(other, rank) > 0) continue;
      if (endsBefore(other, rank)) index += other.part.result.rows;
      else index += (await this.rowsOf(other)).filter((row) => compare(row, rank) < 0).length;
    }
    return index;
  }

  /** Newest first. */
  private async rowsOf({ part, key: firstKey, log, order }: RankedPart): Promise<Array<Rank & Place>> {
    const times = await this.timesOf(part);
    const rows = [];
    for (let ordinal = part.result.rows - 1, key = firstKey; ordinal >= 0; ordinal--) {
      key = Math.min(key, times[ordinal] ?? key);
      rows.push({ key, log, order, part, ordinal });
    }
    return rows;
  }
}
