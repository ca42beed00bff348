// Puts the files of one log in the order in which they were written.
import { statSync } from 'node:fs';
import type { Part } from './file-names';
import { COPYING_MS, comesBefore, glimpse, isClearlyOlder } from './glimpse';

/** Where a part's newest content is. */
type PathOf = (part: Part) => string;

const compare = (a: string | number, b: string | number): number => (a < b ? -1 : a > b ? 1 : 0);

function groupByDate(parts: Part[]): Part[][] {
  const groups = new Map<string, Part[]>();
  for (const part of parts) {
    const key = part.dates.join();
    if (groups.has(key)) groups.get(key)!.push(part);
    else groups.set(key, [part]);
  }
  return [...groups.values()];
}

/** Whether the numbers of one date's parts run as `tailable` has them. */
function isHigherOlder(parts: Part[], pathOf: PathOf): boolean {
  const numbered = parts.filter(({ rotation }) => rotation === 0).sort((a, b) => a.index - b.index);
  if (numbered.length < 2) return false;
  const paths = [numbered[0], numbered.at(-1)!].map(pathOf);
  // The file being written is never an archive, and only that one can be empty.
  const [isLowZipped, isHighZipped] = paths.map((path) => path.endsWith('.gz'));
  if (isLowZipped !== isHighZipped) return isHighZipped;
  const [low, high] = paths.map(glimpse);
  if (!low || !high) return false;
  if (low.size === 0 || high.size === 0) return high.size > 0;
  return (low.firstTime - high.firstTime || low.modified - high.modified || high.size - low.size) > 0;
}

/**
 * Takes `app.log.2`, `app.log.1` and `app.log` in logrotate's order, and corrects it for rotators that count up, as
 * pino-roll and Log4j do. A clock that was set back can look the same, so the records of the two ends must show it,
 * and neither their files' times nor the records of any two neighbours may say otherwise.
 */
function sortRotations(parts: Part[], pathOf: PathOf): Part[] {
  const rotated = parts.filter(({ rotation }) => rotation > 0);
  const plain = parts.slice(rotated.length);
  const hasLines = (part: Part): boolean => statSync(pathOf(part), { throwIfNoEntry: false })?.size !== 0;
  const [highest, lowest] = [rotated.find(hasLines), rotated.findLast(hasLines)];
  if (!highest || !lowest) return parts;
  const isBefore = (a: Part, b: Part, leadMs: number): boolean => comesBefore([pathOf(a), pathOf(b)], leadMs);
  const neverCountsDown = (): boolean => {
    const times = rotated.map((part) => glimpse(pathOf(part))?.firstTime ?? Number.NaN).filter(Number.isFinite);
    return times.every((time, i) => i === 0 || time <= times[i - 1]);
  };
  const countsUp = highest !== lowest && isBefore(lowest, highest, -COPYING_MS) && neverCountsDown();
  if (countsUp) rotated.reverse();
  const mayCountUp = plain.length === 1 && (countsUp || highest === lowest);
  const startsPlain = mayCountUp && isBefore(plain[0], lowest, countsUp ? -COPYING_MS : COPYING_MS);
  return startsPlain ? [...plain, ...rotated] : [...rotated, ...plain];
}

/** By name where all dates can be read in just one way. `01-02-2030` can be read in two, so then by what files hold. */
function sortDates(groups: Part[][], pathOf: PathOf): Part[][] {
  const ways = groups[0]?.[0].dates.length ?? 0;
  const readings = [...Array(ways).keys()].filter((way) =>
    groups.every(([{ dates }]) => dates.length === ways && dates[way] !== undefined),
  );
  const orders = readings.map((way) => groups.toSorted(([a], [b]) => compare(a.dates[way]!, b.dates[way]!)));
  if (orders.length > 0 && orders.every((order) => order.every((group, i) => group === orders[0][i]))) return orders[0];
  const seen = (orders[0] ?? groups).map((group) => ({ group, file: glimpse(pathOf(group[0])) }));
  // A file's own time stands in for those of records that have none.
  const startOf = ({ file }: (typeof seen)[number]): number => file?.firstTime || (file?.modified ?? Infinity);
  return seen.sort((a, b) => compare(startOf(a), startOf(b))).map(({ group }) => group);
}

/** Oldest first. */
export function inOrderOfWriting(parts: Part[], pathOf: PathOf): Part[] {
  if (parts.length < 2) return parts;
  const groups = groupByDate(parts);
  for (const group of groups) {
    const direction = isHigherOlder(group, pathOf) ? -1 : 1;
    group.sort((a, b) => b.rotation - a.rotation || (a.index - b.index) * direction || compare(a.name, b.name));
  }
  const undated = sortRotations(groups.find(([{ dates }]) => dates.length === 0) ?? [], pathOf);
  const datedGroups = groups.filter(([{ dates }]) => dates.length > 0);
  const dated = sortDates(datedGroups, pathOf).flat();
  if (undated.length === 0 || dated.length === 0) return [...undated, ...dated];
  // The file with no date is the one being written, unless it is left from before the log had dates.
  // `app.log.1` is taken for such a leftover, unless it is clearly from after the dates were given up.
  const firstDated = glimpse(pathOf(dated[0]));
  let lastDated: typeof firstDated | undefined;
  const leftOver = undated.findLastIndex((part) => {
    if (part.rotation === 0) return isClearlyOlder(glimpse(pathOf(part)), firstDated);
    lastDated ??= glimpse(pathOf(dated.at(-1)!));
    return !isClearlyOlder(lastDated, glimpse(pathOf(part)));
  });
  return [...undated.slice(0, leftOver + 1), ...dated, ...undated.slice(leftOver + 1)];
}
