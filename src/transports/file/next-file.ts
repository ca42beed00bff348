// Picks the file that lines go to, from the folder alone, so that restarts and other processes need no shared state.
import { renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Place, SUSPECT_NUMBER } from '../../query/sources/rotated-names';
import { ifPossible, remove, unlessGone } from './disk';
import type { Family } from './family';
import { writeLedger } from './ledger';
import { isArchived, type Member, sizeOf } from './member';
import type { FileSettings } from './settings';

/** The first place from `index` up whose name is not another log's. */
function freePlace(family: Family, period: string, index: number): Place {
  const place = { period, index };
  // The bound is for a log all of whose names are another's too. The two then share the files.
  while (place.index < index + SUSPECT_NUMBER && family.belongsToOtherLog(family.names.nameOf(place))) place.index++;
  return place;
}

/** Gives each file of a period the next higher number, up to the first free one, such as a kill leaves half-way. */
function shiftUp(family: Family, first: Place): void {
  const moves: Array<[Member, Place]> = [];
  const byPath = new Map(family.members.map((member) => [member.path, member]));
  for (let member = byPath.get(family.pathOf(first)); member; ) {
    const to = freePlace(family, first.period, member.index + 1);
    moves.unshift([member, to]);
    member = byPath.get(family.pathOf(to));
  }
  for (const [member, to] of moves) {
    // A kill between the two renames would give a file and its archive different numbers, and repeat their lines.
    if (isArchived(member) === true) remove(member.path);
    if (member.isZipped) unlessGone(() => renameSync(`${member.path}.gz`, `${family.pathOf(to)}.gz`));
    if (member.isPlain) unlessGone(() => renameSync(member.path, family.pathOf(to)));
  }
}

function addToLedger(settings: FileSettings, family: Family, label: string): string {
  const { stem, extension } = family.names;
  const start = stem + label.replace(/[/\\]/g, '_');
  const isTaken = (name: string): boolean => family.fileNames.has(name) || family.fileNames.has(`${name}.gz`);
  let name = start + extension;
  for (let n = 1; isTaken(name); n++) name = `${start}.${n}${extension}`;
  const earlier = family.members.filter(({ index }) => index > 0).map(({ path }) => basename(path));
  writeLedger(settings, [...earlier, name]);
  return join(settings.folder, name);
}

/**
 * The path to append a period's lines to. If the newest file is full, this makes way for another.
 * Renames and the ledger need the lock, so without it the result may be the full file.
 */
export function nextFile(settings: FileSettings, family: Family, period: string, hasLock: boolean): string {
  const { maxsize, tailable, rotationFormat } = settings;
  const first = freePlace(family, period, 0);
  const newest = family.newestOf(period);
  if (!newest || (tailable && newest.index > first.index)) {
    // The link of an earlier `symlink` option may lie where the file belongs.
    if (family.isAlias(family.names.nameOf(first))) remove(family.pathOf(first));
    return family.pathOf(first);
  }
  const hasRoom = newest.isPlain && sizeOf(newest) < maxsize && isArchived(newest) === false;
  if (hasRoom || (!hasLock && (tailable || rotationFormat))) {
    ifPossible(() => family.usedNumbers.note(family.members));
    return newest.path;
  }
  if (rotationFormat) return addToLedger(settings, family, String(rotationFormat()));
  if (tailable) {
    shiftUp(family, first);
    return family.pathOf(first);
  }
  const next = freePlace(family, period, newest.index + 1);
  family.usedNumbers.note([...family.members, next]);
  return family.pathOf(next);
}
