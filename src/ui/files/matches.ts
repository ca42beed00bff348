// Reads again the matches that a search has counted.
import { basename } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Aggregation } from '../../query/aggregate/aggregation';
import { Groups } from '../../query/aggregate/groups';
import { Entry } from '../../query/parse/entry';
import type { JsonRow } from '../../query/scan/json-row';
import { FileGoneError } from '../../query/sources/log-file';
import type { Warn } from '../../query/sources/source';
import type { AggregateRow } from '../../query/types';
import type { Found } from '../logs';
import { Listing, type Part } from './listing';
import { type SegmentScanner, toEntry } from './segment-scanner';

/** Bounds on a count of all values of a field, which keep the server small. */
const MOST_GROUPS = 50_000;
const MOST_GROUP_BYTES = 16 * 1024 * 1024;

const idOf = (fileKey: string, row: JsonRow | Entry): string =>
  `${fileKey}-${row.offset}-${row instanceof Entry ? row.index : 0}`;

export function parseId(id: string): { fileKey: string; offset: number; index: number } | undefined {
  const [, fileKey, offset, index] = /^(\w+)-(\d{1,15})-(\d{1,9})$/.exec(id) ?? [];
  return fileKey ? { fileKey, offset: Number(offset), index: Number(index) } : undefined;
}

export class Matches {
  readonly parts: Part[];
  readonly rows: number;
  private knownListing: Listing | undefined;

  /** Each log's parts are newest first. There is a scanner if there are any. */
  constructor(
    private readonly logs: Part[][],
    private readonly scanner: SegmentScanner | undefined,
  ) {
    this.parts = logs.flat();
    this.rows = this.parts.reduce((sum, { result }) => sum + result.rows, 0);
  }

  async slice(start: number, count: number): Promise<Array<Found | undefined>> {
    const places = await this.listing.slice(start, count);
    const found: Array<Found | undefined> = places.map(() => undefined);
    for (const part of new Set(places.map((place) => place.part))) {
      const { key, path } = part.segment.file;
      const fileName = this.logs.length > 1 ? basename(path) : undefined;
      const wanted = new Map(places.flatMap((place, i) => (place.part === part ? [[place.ordinal, i] as const] : [])));
      await this.visit(part, (row, ordinal) => {
        const i = wanted.get(ordinal);
        if (i !== undefined) found[i] = { id: idOf(key, row), entry: toEntry(row), fileName };
      });
    }
    return found;
  }

  async indexOf(id: string): Promise<number | undefined> {
    const { fileKey = '', offset = -1 } = parseId(id) ?? {};
    const part = this.parts.find(
      ({ segment: { file, start, end } }) => file.key === fileKey && offset >= start && offset < end,
    );
    if (!part) return undefined;
    let ordinal = Infinity;
    await this.visit(part, (row, i) => {
      if (row.offset === offset && idOf(fileKey, row) === id) ordinal = i;
    });
    return ordinal < part.result.rows ? this.listing.indexOf({ part, ordinal }) : undefined;
  }

  async aggregate(all: Aggregation[], limit: number, signal: AbortSignal, warn: Warn): Promise<AggregateRow[][]> {
    const tallies = all.map((aggregation) => new Groups(aggregation, MOST_GROUPS, MOST_GROUP_BYTES));
    for (const part of this.parts) {
      signal.throwIfAborted();
      const isThere = await this.visit(part, (row) => {
        if (!(row instanceof Entry && row.isStray)) for (const tally of tallies) tally.add(row);
      });
      if (!isThere) throw new Error('some of these records are no longer there. Search again');
      for (const tally of tallies) tally.trim();
      await nextTurn();
    }
    return tallies.map((tally) => tally.rows({ start: 0, limit }, warn));
  }

  private get listing(): Listing {
    this.knownListing ??= new Listing(this.logs, async (part) => {
      const times: Array<number | undefined> = [];
      // Within one log, the order does not depend on the times.
      if (this.logs.length > 1) await this.visit(part, ({ time }) => times.push(time));
      return times;
    });
    return this.knownListing;
  }

  /** Resolves to false, with no row visited, if the file has gone. */
  private async visit({ segment, result }: Part, visitor: (row: JsonRow | Entry, ordinal: number) => void) {
    const { file } = segment;
    let ordinal = 0;
    try {
      await file.use((fd) => this.scanner!.revisit(fd, file.path, result.runs, (row) => visitor(row, ordinal++)));
      return true;
    } catch (error) {
      if (!(error instanceof FileGoneError)) throw error;
      return false;
    }
  }
}
