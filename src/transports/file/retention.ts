// Decides which of a log's files may be gzipped, and which removed. Neither names nor modification times can be trusted
// alone: clocks step, zones change, and a copy gets a new time. Where they disagree, a file is kept for longer.
import { TIME_SLACK_MS } from '../../query/sources/archive-time';
import { comparePeriods } from '../../query/sources/rotated-names';
import { statOf } from './disk';
import type { Family } from './family';
import { type Member, statsOf } from './member';
import type { FileSettings } from './settings';

/** The moment at which a writer looks at the folder. */
export interface Present {
  time: number;
  /** The period that is being written. Empty without an interval. */
  period: string;
  /** The hour, named as a period is. */
  hour: string;
  /** Whether it has the period's newest file open. That file is then newer than all, whatever its name and time. */
  isWriting: boolean;
}

interface Dated {
  member: Member;
  /** Its position in the order of the names. */
  rank: number;
  modified: number;
  /** What lies in the future came from a clock that was ahead, and says nothing of the order beside other files. */
  isNameAhead: boolean;
  isTimeAhead: boolean;
}

function isSurelyNewer(a: Dated, b: Dated): boolean {
  if (a.isTimeAhead !== b.isTimeAhead) return false;
  const byTime = a.modified - b.modified;
  // Modification times that are this close do not contradict the files' numbers.
  if (a.member.period === b.member.period) return a.rank > b.rank && byTime > -TIME_SLACK_MS;
  // Numbers are given out in order, but dates are not: when the clock is set back or the zone changes, a writer goes
  // from one file to an earlier date within a moment. So a date never overrules a time, however close.
  const byDate = a.isNameAhead || b.isNameAhead ? 0 : comparePeriods(a.member.period, b.member.period);
  return byDate === 0 ? byTime > 0 : byDate > 0 && byTime >= 0;
}

/** Whether some writer has the file open, or would open it for its next line. */
function inUseTest(family: Family, present: Present): (member: Member) => boolean {
  const live = family.newestOf(present.period);
  const open = new Set(family.claims.filter(({ kind }) => kind === 'writer').map(({ inode }) => inode));
  const isOpen = (member: Member): boolean =>
    open.has(statsOf(member)?.ino ?? -1) || (family.neighbours.hasPlainWriter && member.index === 0 && !member.period);
  return (member) => member === live || (member.isPlain && isOpen(member));
}

/**
 * A log without an interval leaves dated files alone while another program may be making them. They count as its own
 * earlier files once it has filled a file after the last of them.
 */
function ownMembers({ members }: Family, present: Present): Member[] {
  const undated = members.filter(({ period }) => period === '');
  if (present.period !== '' || undated.length === members.length) return members;
  const modified = (member: Member | undefined): number => (member && statsOf(member)?.mtimeMs) ?? -Infinity;
  const lastFilled = modified(undated.at(-2));
  const hasEnded = members.every((member) => member.period === '' || modified(member) <= lastFilled);
  return hasEnded ? members : undated;
}

/**
 * The plain files that are finished, oldest first. One that is dated ahead may yet be written. So may `app.log` beside
 * dated files, by a program that does not rotate and so makes no claim.
 */
export function filesToArchive(family: Family, present: Present): Member[] {
  const isInUse = inUseTest(family, present);
  const mayBeWritten = ({ period, index }: Member): boolean =>
    period === '' ? index === 0 && present.period !== '' : comparePeriods(period, present.hour) > 0;
  return ownMembers(family, present).filter((member) => member.isPlain && !mayBeWritten(member) && !isInUse(member));
}

/** The files that `maxAge` has passed, or that `maxFiles` files are surely newer than. Oldest first. */
export function filesToRemove({ maxFiles, maxAge }: FileSettings, family: Family, present: Present): Member[] {
  if (family.members.length <= maxFiles && maxAge === Infinity) return [];
  const live = present.isWriting ? family.newestOf(present.period) : undefined;
  const latest = Math.max(present.time, Date.now()) + TIME_SLACK_MS;
  const files = ownMembers(family, present).flatMap((member, rank): Dated | [] => {
    const modified = member === live ? undefined : statsOf(member)?.mtimeMs;
    if (modified === undefined) return [];
    const isNameAhead = comparePeriods(member.period, present.hour) > 0;
    return { member, rank, modified, isNameAhead, isTimeAhead: modified > latest };
  });
  // Only files that stay are counted as newer. Where names and times disagree, files could otherwise push each other out.
  const kept = new Set(files);
  const isSurplus = (file: Dated): boolean => {
    // Counting from the oldest, the answer for most files is clear at once.
    let spare = kept.size + (live ? 1 : 0) - maxFiles;
    for (const other of kept) if (!isSurelyNewer(other, file) && --spare < 0) return false;
    return true;
  };
  const isOld = (modified = -Infinity): boolean => present.time - modified > maxAge;
  // An archive goes with the plain file of its name, and has the later time if the clock was set back between them.
  const hasExpired = ({ member, modified }: Dated): boolean =>
    isOld(modified) && (!member.isZipped || isOld(statOf(`${member.path}.gz`)?.mtimeMs));
  const isInUse = inUseTest(family, present);
  for (const file of files) {
    if ((hasExpired(file) || isSurplus(file)) && !isInUse(file.member)) kept.delete(file);
  }
  return files.filter((file) => !kept.has(file)).map(({ member }) => member);
}
