// The work on one range of a file, which the main thread and the workers do alike.
import { readSync } from 'node:fs';
import type { Tally } from '../aggregate/tally';
import type { Report } from '../report';
import { type Block, longLineWarning } from '../sources/blocks';
import { blocksOf } from '../sources/ranges';
import { addingTo, type BlockScanner } from './block-scanner';
import { PADDING } from './json-bytes';

/** Under a millisecond of work. */
export const RANGE_SIZE = 512 * 1024;
/** Handing a range over has a cost, so in a large file, where no matches are kept, one is up to this many times as large. */
export const MOST_RANGE_GROWTH = 4;
const LARGEST_BLOCK = (MOST_RANGE_GROWTH + 1) * RANGE_SIZE;

export interface Range {
  fd: number;
  path: string;
  start: number;
  end: number;
}

/** The lines of a range that hold its matches. */
export interface Excerpts {
  bytes: Uint8Array;
  /** For each run of those lines in turn, its offset in the file and then its length in `bytes`. */
  runs: number[];
}

/** Kept for the life of the thread: memory that is new to the process costs more than reading into it does. */
let readBuffer: Buffer | undefined;

/** A range is one block, unless very long records have made it much larger than usual. Each is good until the next is read. */
function blocksIn({ fd, path, start, end }: Range, report: Report): Iterable<Block> {
  readBuffer ??= Buffer.allocUnsafeSlow(LARGEST_BLOCK + PADDING);
  const length = end - start;
  if (length <= LARGEST_BLOCK && readSync(fd, readBuffer, 0, length, start) === length) {
    return [{ bytes: readBuffer.subarray(0, length), offset: start }];
  }
  return blocksOf(fd, start, end, (lineLength) => report.warn(longLineWarning(lineLength, path)));
}

export function tallyRange(range: Range, scanner: BlockScanner, report: Report, tallies: Tally[]): void {
  const add = addingTo(tallies);
  for (const { bytes, offset } of blocksIn(range, report)) {
    scanner.visit(bytes, range.path, offset, add);
  }
}

/** Bytes cross between threads far more cheaply than records do, and wait their turn in less memory. */
export function excerptRange(range: Range, scanner: BlockScanner, report: Report): Excerpts {
  let kept = Buffer.allocUnsafeSlow(0);
  let length = 0;
  const runs: number[] = [];
  for (const { bytes, offset } of blocksIn(range, report)) {
    let keptUntil = -1;
    scanner.visit(bytes, range.path, offset, (_match, from, to) => {
      // Several matches may come from the same lines.
      if (from < keptUntil) return;
      if (length + to - from > kept.length) {
        const grown = Buffer.allocUnsafeSlow(2 * (length + to - from));
        kept.copy(grown, 0, 0, length);
        kept = grown;
      }
      const copied = bytes.copy(kept, length, from, to);
      length += copied;
      if (from === keptUntil) runs[runs.length - 1] += copied;
      else runs.push(offset + from, copied);
      keptUntil = to;
    });
  }
  return { bytes: kept.subarray(0, length), runs };
}
