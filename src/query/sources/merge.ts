// Puts batches of entries together: merged by time, paged, or collected.
import type { Batches, Entry } from '../parse/entry';
import type { Paging, Warn } from './source';

/** Lines that are not records do not count towards a tail, so this bounds how many in a row are held. Earlier ones go. */
const MOST_STRAYS_IN_A_ROW = 1000;
const BATCH_SIZE = 1000;

/** The place reached in one source. */
class Cursor {
  /** The next entry's time, negated for newest first. An entry without a time stays with the one before it. */
  private key = -Infinity;
  private batch: Entry[] = [];
  private at = 0;

  constructor(
    private readonly source: Batches,
    private readonly sign: number,
    /** Decides between equal times. */
    private readonly rank: number,
  ) {}

  get isSpent(): boolean {
    return this.at === this.batch.length;
  }

  /** The name of the log, if the batch has records and none has a time. */
  get untimedLog(): string | undefined {
    return this.batch.some(({ time }) => time !== undefined)
      ? undefined
      : this.batch.find(({ isStray }) => !isStray)?.log;
  }

  isBefore(other: Cursor): boolean {
    return this.key < other.key || (this.key === other.key && this.rank < other.rank);
  }

  /** Passes on empty batches, so that a caller can stop during a long search. Still spent at the end of the source. */
  async *refill(): Batches {
    for (let next = await this.source.next(); !next.done; next = await this.source.next()) {
      this.batch = next.value;
      this.at = 0;
      if (!this.isSpent) return this.readKey();
      yield [];
    }
  }

  take(): Entry {
    const entry = this.batch[this.at++];
    this.readKey();
    return entry;
  }

  private readKey(): void {
    const time = this.batch[this.at]?.time;
    if (time !== undefined) this.key = time * this.sign;
  }
}

/** Restores a binary heap whose first cursor has changed. */
function siftDown(heap: Cursor[]): void {
  const moved = heap[0];
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    if (child + 1 < heap.length && heap[child + 1].isBefore(heap[child])) child++;
    if (!heap[child].isBefore(moved)) break;
    heap[at] = heap[child];
    at = child;
  }
  if (moved) heap[at] = moved;
}

/** Interleaves sources by time. Each keeps its own order, and among equal times the earlier source is the older. */
export async function* merge(sources: Batches[], order: Paging['order'], warn?: Warn): Batches {
  if (sources.length === 1) return yield* sources[0];
  const sign = order === 'asc' ? 1 : -1;
  try {
    const cursors = sources.map((source, i) => new Cursor(source, sign, sign * i));
    for (const cursor of cursors) yield* cursor.refill();
    const heap = cursors.filter((cursor) => !cursor.isSpent).sort((a, b) => (a.isBefore(b) ? -1 : 1));
    const untimed = heap.length > 1 ? heap.find((cursor) => cursor.untimedLog)?.untimedLog : undefined;
    if (untimed) warn?.(`records in ${untimed} have no time, so they are not merged in order with those of other logs`);
    while (heap.length > 0) {
      const batch = [heap[0].take()];
      while (!heap[0].isSpent) {
        siftDown(heap);
        batch.push(heap[0].take());
      }
      yield batch;
      yield* heap[0].refill();
      if (heap[0].isSpent) {
        const last = heap.pop()!;
        if (heap.length > 0) heap[0] = last;
      }
      siftDown(heap);
    }
  } finally {
    await Promise.all(sources.map((source) => source.return()));
  }
}

/** Skips `start` records, and stops reading as soon as it has given `limit`. Lines that are not records do not count. */
export async function* page(batches: Batches, { start, limit }: Pick<Paging, 'start' | 'limit'>): Batches {
  if (limit === 0) return;
  if (start === 0 && limit === Infinity) return yield* batches;
  const end = start + limit;
  let seen = 0;
  for await (const batch of batches) {
    yield batch.filter((entry) => {
      const place = entry.isStray ? seen : seen++;
      return place >= start && place < end;
    });
    if (seen >= end) return;
  }
}

/** Turns round what was found newest first. It is all in memory at once. */
export async function* oldestFirst(batches: Batches, warn: Warn): Batches {
  const entries: Entry[] = [];
  let strays = 0;
  for await (const batch of batches) {
    for (const entry of batch) {
      strays = entry.isStray ? strays + 1 : 0;
      if (strays <= MOST_STRAYS_IN_A_ROW) entries.push(entry);
      else if (strays === MOST_STRAYS_IN_A_ROW + 1) {
        warn(`a tail shows only the last ${MOST_STRAYS_IN_A_ROW} of the lines in a row that are not log records`);
      }
    }
  }
  entries.reverse();
  for (let at = 0; at < entries.length; at += BATCH_SIZE) yield entries.slice(at, at + BATCH_SIZE);
}

export async function collect(batches: Batches): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const batch of batches) for (const entry of batch) entries.push(entry);
  return entries;
}
