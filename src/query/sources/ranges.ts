// Synchronous reading of parts of a plain file (see layout.ts), for threads and for records at known offsets.
import { readSync } from 'node:fs';
import { startsRecord } from '../parse/parse-lines';
import { type Block, ForwardJoiner, LONGEST_RECORD, type OnLongLine } from './blocks';

const NEWLINE = 0x0a;
const READ_SIZE = 256 * 1024;
const FIRST_LOOK = 16 * 1024;

/** The records from `start`, where one starts, to `end`. A block is good until the next is asked for. */
export function* blocksOf(
  fd: number,
  start: number,
  end: number,
  onLongLine: OnLongLine,
  readSize = READ_SIZE,
): Generator<Block, void, undefined> {
  const joiner = new ForwardJoiner(onLongLine, start);
  const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(readSize, end - start)));
  for (let position = start; position < end; ) {
    const count = readSync(fd, buffer, 0, Math.min(buffer.length, end - position), position);
    if (count === 0) break;
    position += count;
    const block = joiner.push(buffer.subarray(0, count));
    if (block) yield block;
  }
  const last = joiner.finish();
  if (last) yield last;
}

/** A place soon after `position` where a record starts, if one is found. */
function recordStartAfter(fd: number, position: number, end: number): number | undefined {
  for (let size = FIRST_LOOK; size <= LONGEST_RECORD; size *= 16) {
    const buffer = Buffer.allocUnsafe(Math.min(size, end - position));
    const bytes = buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, position));
    const first = bytes.indexOf(NEWLINE) + 1;
    const lines = bytes.subarray(first, bytes.lastIndexOf(NEWLINE) + 1);
    for (let at = lines.indexOf(NEWLINE) + 1; at > 0 && at < lines.length; at = lines.indexOf(NEWLINE, at) + 1) {
      if (startsRecord(lines, at)) return position + first + at;
    }
    if (bytes.length < size) break;
  }
  return undefined;
}

/** Cuts a range into adjoining ranges of whole records, each but the last of at least `bytesEach`. */
export function* splitAtRecords(
  fd: number,
  start: number,
  end: number,
  bytesEach: number,
): Generator<[start: number, end: number], void, undefined> {
  let from = start;
  for (let position = start + bytesEach; position < end; position += bytesEach) {
    const cut = recordStartAfter(fd, position, end);
    if (cut === undefined) continue;
    yield [from, cut];
    from = position = cut;
  }
  if (from < end) yield [from, end];
}
