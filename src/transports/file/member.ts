import type { Stats } from 'node:fs';
import type { Place } from '../../query/sources/rotated-names';
import { statOf, tailOf, unlessGone } from './disk';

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

/** Whether the archive seems to end with a copy of the plain file, as after a kill just before that was removed. */
export function seemsArchived(member: Member): boolean {
  return member.isPlain && member.isZipped && unzippedSize(member) === sizeOf(member) % 2 ** 32;
}
