// Looks into files for what their names cannot tell: which is the older, and whether one is a copy of another.

import { statSync } from 'node:fs';
import { parseLines } from '../parse/parse-lines';
import { isNewerThanArchive } from './archive-time';
import { converterFor } from './layout';
import { CHUNK_SIZE, LogFile } from './log-file';

/** Files that were copied together differ by less than this in their times, which then say nothing. */
export const COPYING_MS = 1000;
/** Processes that share a file write their lines a little out of order, so less overlap than this is no sign of two logs. */
const LEAST_OVERLAP_MS = 1000;
/** The second size is for long lines. */
const LOOK_SIZES = [4096, CHUNK_SIZE];

export interface Glimpse {
  size: number;
  modified: number;
  /** Of the first record that has one, or NaN. */
  firstTime: number;
}

const timesIn = (bytes: Buffer): number[] => parseLines(bytes, 0, bytes.length).flatMap(({ time }) => time ?? []);

function firstTimeIn(file: LogFile): number {
  for (const size of LOOK_SIZES) {
    const [time] = timesIn(converterFor(file.layout())(file.head(size)));
    if (time !== undefined) return time;
  }
  return Number.NaN;
}

function lastTimeIn(file: LogFile): number {
  for (const size of file.isSeekable() ? LOOK_SIZES : []) {
    const start = Math.max(0, file.stats.size - size);
    const bytes = file.readNow(start, size);
    const time = timesIn(start === 0 ? bytes : bytes.subarray(bytes.indexOf('\n') + 1)).at(-1);
    if (time !== undefined) return time;
  }
  return Number.NaN;
}

/** A file that cannot be opened gives nothing here. If it is to be read, that will fail with the reason. */
function look<T>(path: string, at: (file: LogFile) => T): T | undefined {
  try {
    return LogFile.inspect(path, at);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall) return undefined;
    throw error;
  }
}

export const glimpse = (path: string): Glimpse | undefined =>
  look(path, (file) => ({ size: file.stats.size, modified: file.stats.mtimeMs, firstTime: firstTimeIn(file) }));

/** Whether `a` was clearly written before `b`, by their records or else by their files' times. */
export function isClearlyOlder(a: Glimpse | undefined, b: Glimpse | undefined): boolean {
  if (!a || !b) return false;
  const byRecords = b.firstTime - a.firstTime;
  return Number.isNaN(byRecords) ? b.modified - a.modified > COPYING_MS : byRecords > 0;
}

/** Whether the records of `a` come before those of `b`, and `b` was last changed more than `leadMs` after `a`. */
export function comesBefore(paths: [a: string, b: string], leadMs: number): boolean {
  const [a, b] = paths.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Number.NaN);
  if (!(b - a > leadMs)) return false;
  const [first, second] = paths.map((path) => glimpse(path)?.firstTime ?? Number.NaN);
  // A first record alone may be from before the clock was set.
  return first < second && !(Number(look(paths[0], lastTimeIn)) - second >= LEAST_OVERLAP_MS);
}

/** Whether two files were written side by side, as the parts of one log never are. */
export function overlapInTime(paths: [string, string]): boolean {
  const [a, b] = paths.map((path) => look(path, (file) => ({ first: firstTimeIn(file), last: lastTimeIn(file) })));
  // Times that run backward within a file show a clock that was set, and prove nothing.
  if (!a || !b || !(a.first <= a.last && b.first <= b.last)) return false;
  const overlap = Math.min(a.last - b.first, b.last - a.first);
  return overlap >= LEAST_OVERLAP_MS && overlap > Math.min(a.last - a.first, b.last - b.first) / 2;
}

/** Undefined before Node 20.15, which has no CRC-32. */
function crcOf(file: LogFile): number | undefined {
  const { crc32 }: Partial<typeof import('node:zlib')> = require('node:zlib');
  if (!crc32) return undefined;
  let crc = 0;
  for (let at = 0; at < file.stats.size; at += CHUNK_SIZE) crc = crc32(file.readNow(at, CHUNK_SIZE), crc);
  return crc;
}

/** Which to read of a file and its archive, oldest first. Both exist while it is being zipped, or if that was cut short. */
export function withoutCopy(plain: string, zipped: string): string[] {
  const chosen = look(plain, (file) =>
    look(zipped, (archive) => {
      const trailer = archive.gzipTrailer();
      const hasSameSize = trailer?.size === file.stats.size % 2 ** 32;
      if (hasSameSize && isNewerThanArchive(file.stats, archive.stats)) return undefined;
      const head = archive.head();
      if (file.head().subarray(0, head.length).equals(head)) return [plain];
      // The File transport adds to an archive that is already there.
      const isLastMember = hasSameSize && (crcOf(file) ?? trailer.crc) === trailer.crc;
      return isLastMember ? [zipped] : undefined;
    }),
  );
  return chosen ?? [zipped, plain];
}
