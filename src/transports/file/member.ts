import { readFileSync, type Stats } from 'node:fs';
import { isNewerThanArchive } from '../../query/sources/archive-time';
import type { Place } from '../../query/sources/rotated-names';
import { statOf, tailOf, unlessGone } from './disk';

/** The checksum needs the whole file in memory, so a larger file is compared by size alone. */
const LARGEST_COMPARED = 256 * 2 ** 20;

/** One file of a log. It lies at `path`, at `path.gz`, or at both. */
export interface Member extends Place {
  path: string;
  isPlain: boolean;
  isZipped: boolean;
  /** Kept by `statsOf`. A member is part of one listing, and is not used after it. */
  stats: Stats | undefined;
}

/** The checksum and the size with which a gzip file ends. Of joined archives, they are the last one's. */
export const gzipTrailer = (path: string): Buffer => tailOf(path, 8);

const unzippedSize = ({ path }: Member): number | undefined =>
  unlessGone(() => gzipTrailer(`${path}.gz`).readUInt32LE(4));

export function statsOf(member: Member): Stats | undefined {
  member.stats ??= statOf(member.isPlain ? member.path : `${member.path}.gz`);
  return member.stats;
}

/** The bytes of its lines, whether it has been archived or not. */
export const sizeOf = (member: Member): number => (member.isPlain ? statsOf(member)?.size : unzippedSize(member)) ?? 0;

/**
 * Whether the archive ends with a copy of the plain file, as after a kill just before that was removed. Files of one log
 * often have the same size, so the checksum decides. `'probably'` means equal sizes that are too large to check.
 */
export function isArchived(member: Member): boolean | 'probably' {
  const { path, isPlain, isZipped } = member;
  if (!isPlain || !isZipped || unzippedSize(member) !== sizeOf(member) % 2 ** 32) return false;
  if (isNewerThanArchive(statsOf(member), statOf(`${path}.gz`))) return false;
  if (sizeOf(member) > LARGEST_COMPARED) return 'probably';
  const { gzipSync }: typeof import('node:zlib') = require('node:zlib');
  const hasSameChecksum = (): boolean =>
    gzipSync(readFileSync(path), { level: 0 })
      .subarray(-8)
      .equals(gzipTrailer(`${path}.gz`));
  return unlessGone(hasSameChecksum) ?? false;
}
