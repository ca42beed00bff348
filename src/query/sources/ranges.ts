// Synchronous reading of parts of a plain file (see layout.ts), for threads and for records at known offsets.
import { readSync } from 'node:fs';
import { startsRecord } from '../parse/boundaries';
import { type Block, ForwardJoiner, LONGEST_RECORD, type OnLongLine } from './blocks';

const NEWLINE = 0x0a;
const READ_SIZE = 256 * 1024;
const FIRST_LOOK = 4096;

/** Kept from one call of `blocksOf` to the next, since a scan makes thousands. */
let spare: Buffer | undefined;

/** The records from `start`, where one starts, to `end`. A block is good until the next is asked for. */
export function* blocksOf(
  fd: number,
  start: number,
  end: number,
  onLongLine: OnLongLine,
  readSize = READ_SIZE,
): Generator<Block, void, undefined> {
  const memory = spare ?? Buffer.allocUnsafeSlow(2 * READ_SIZE);
  const joiner = new ForwardJoiner(onLongLine, start, memory);
  spare = undefined;
  try {
    for (let position = start; position < end; ) {
      const room = joiner.room(Math.min(readSize, end - position));
      const count = readSync(fd, room, 0, room.length, position);
      if (count === 0) break;
      position += count;
      const block = joiner.push(room.subarray(0, count));
      if (block) yield block;
    }
    const last = joiner.finish();
    if (last) yield last;
  } finally {
    spare = memory;
  }
}

/** A place soon after `position` where a record starts, if one is found. */
function recordStartAfter(fd: number, position: number, end: number): number | undefined {
  for (let size = FIRST_LOOK; size <= LONGEST_RECORD; size *= 4) {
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

/** Cuts a range into adjoining ranges of whole records, of about `bytesEach`. `isBackward` gives the last first. */
export function* splitAtRecords(
  fd: number,
  start: number,
  end: number,
  bytesEach: number,
  isBackward = false,
): Generator<[start: number, end: number], void, undefined> {
  const step = isBackward ? -bytesEach : bytesEach;
  // What is still to be given.
  let from = start;
  let to = end;
  for (let position = (isBackward ? end : start) + step; position > from && position < to; position += step) {
    const cut = recordStartAfter(fd, position, to);
    if (cut === undefined) continue;
    yield isBackward ? [cut, to] : [from, cut];
    if (isBackward) to = cut;
    else from = position = cut;
  }
  if (from < to) yield [from, to];
}
