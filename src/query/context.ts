// The records around matches, as `grep -C` gives the lines.
import type { Batches, Entry } from './parse/entry';
import type { Query } from './query';

/** Entries that are not matches, and those before which some were left out. For whoever shows them. */
export const contextEntries = new WeakSet<Entry>();
export const entriesAfterGaps = new WeakSet<Entry>();

/** Takes all entries, and gives the matches with `count` others on each side. Only matches count for the paging. */
export async function* withContext(
  batches: Batches,
  isMatch: (entry: Entry) => boolean,
  count: number,
  { start, limit }: Pick<Query, 'start' | 'limit'>,
): Batches {
  if (limit === 0) return;
  /** The entries since the last that was given. Old ones are dropped in bulk, so it holds up to twice `count`. */
  let held: Entry[] = [];
  let heldInAll = 0;
  let hasGiven = false;
  let owed = 0;
  let matches = 0;
  for await (const batch of batches) {
    const given: Entry[] = [];
    for (const entry of batch) {
      if (!entry.isStray && matches < start + limit && isMatch(entry) && ++matches > start) {
        const before = held.slice(-count);
        if (hasGiven && heldInAll > count) entriesAfterGaps.add(before[0]);
        for (const other of before) contextEntries.add(other);
        for (const other of before) given.push(other);
        given.push(entry);
        held = [];
        heldInAll = 0;
        hasGiven = true;
        owed = count;
      } else if (owed > 0) {
        contextEntries.add(entry);
        given.push(entry);
        owed--;
      } else {
        heldInAll++;
        if (held.push(entry) > 2 * count) held = held.slice(-count);
      }
    }
    yield given;
    if (matches >= start + limit && owed === 0) return;
  }
}
