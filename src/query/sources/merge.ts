import type { Batches, Entry } from '../parse/entry';
import type { Query } from '../query';

/** The place reached in one source. */
class Cursor {
  /** The next entry's time, negated for newest first. An entry without a time stays with the one before it. */
  key = -Infinity;
  private batch: Entry[] = [];
  private at = 0;

  constructor(
    private readonly source: Batches,
    private readonly sign: number,
  ) {}

  get isSpent(): boolean {
    return this.at === this.batch.length;
  }

  /** False at the end of the source. */
  async refill(): Promise<boolean> {
    while (this.isSpent) {
      const { done, value } = await this.source.next();
      if (done) return false;
      this.batch = value;
      this.at = 0;
    }
    this.look();
    return true;
  }

  take(): Entry {
    const entry = this.batch[this.at++];
    this.look();
    return entry;
  }

  private look(): void {
    const time = this.batch[this.at]?.time;
    if (time !== undefined) this.key = time * this.sign;
  }
}

/** Interleaves sources by time. Each keeps its own order, and among equal times the earlier source is the older. */
export async function* merge(sources: Batches[], order: Query['order']): Batches {
  if (sources.length === 1) return yield* sources[0];
  try {
    const cursors: Cursor[] = [];
    for (const source of order === 'asc' ? sources : sources.toReversed()) {
      const cursor = new Cursor(source, order === 'asc' ? 1 : -1);
      if (await cursor.refill()) cursors.push(cursor);
    }
    while (cursors.length > 0) {
      const batch: Entry[] = [];
      let first: Cursor;
      do {
        first = cursors[0];
        for (const cursor of cursors) if (cursor.key < first.key) first = cursor;
        batch.push(first.take());
      } while (!first.isSpent);
      yield batch;
      if (!(await first.refill())) cursors.splice(cursors.indexOf(first), 1);
    }
  } finally {
    await Promise.all(sources.map((source) => source.return()));
  }
}

/** Skips `start` entries, and stops reading as soon as it has given `limit`. */
export async function* page(batches: Batches, { start, limit }: Pick<Query, 'start' | 'limit'>): Batches {
  if (limit === 0) return;
  const end = start + limit;
  let seen = 0;
  for await (const batch of batches) {
    yield batch.slice(Math.max(0, start - seen), end - seen);
    seen += batch.length;
    if (seen >= end) return;
  }
}

export async function collect(batches: Batches): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const batch of batches) for (const entry of batch) entries.push(entry);
  return entries;
}
