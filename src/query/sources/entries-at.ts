// Reads again the records whose places an earlier search has given.
import type { Entry } from '../parse/entry';
import { parseLines } from '../parse/parse-lines';
import type { FieldMap } from '../types';
import { LogFile } from './log-file';
import { blocksOf } from './ranges';
import { Reader } from './read';

const READ_SIZE = 4096;

/** Where a record is in its file: an entry's `offset` and `index`. */
export type Place = Pick<Entry, 'offset' | 'index'>;

/**
 * The entry at each place of a file, or undefined where no line starts one. A plain file costs a small read for each.
 * An archive, or a file that needs conversion, is read once up to the last of them.
 */
export async function entriesAt(
  path: string,
  places: readonly Place[],
  map?: FieldMap,
): Promise<Array<Entry | undefined>> {
  const keyOf = ({ offset, index }: Place): string => `${offset} ${index}`;
  const found = new Map<string, Entry | undefined>(places.map((place) => [keyOf(place), undefined]));
  let reached = -1;
  const scan = (block: Buffer, source: string, offset: number): Entry[] => {
    for (const entry of parseLines(block, 0, block.length, map)) {
      Object.assign(entry, { source, offset: offset + entry.start });
      if (found.has(keyOf(entry))) found.set(keyOf(entry), entry);
    }
    reached = offset + block.length;
    return [];
  };
  const file = LogFile.open(path);
  if (!file) return places.map(() => undefined);
  const fd = file.acquire();
  try {
    const offsets = [...new Set(places.map(({ offset }) => offset))].sort((a, b) => a - b);
    if (file.isSeekable()) {
      for (const offset of offsets) {
        if (offset < 0 || offset < reached || (offset > 0 && file.readNow(offset - 1, 1)[0] !== 0x0a)) continue;
        for (const block of blocksOf(fd, offset, file.stats.size, () => {}, READ_SIZE)) {
          scan(block.bytes, path, block.offset);
          break;
        }
      }
    } else {
      // The search that gave the places has given the file's warnings.
      const report = { bytesRead: 0, bytesToRead: 0, warn() {}, finish() {} };
      const reader = new Reader(
        { report, scan, scanFile: () => undefined },
        { order: 'asc', start: 0, limit: Infinity },
      );
      for await (const _ of reader.readFile(file)) if (reached > (offsets.at(-1) ?? -1)) break;
    }
  } finally {
    file.release();
    file.close();
  }
  return places.map((place) => found.get(keyOf(place)));
}
