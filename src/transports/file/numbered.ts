// Tells rotated files from others that merely have a number in their names, such as `app2024.log` or `app8080.log`.
import { SUSPECT_NUMBER } from '../../query/sources/rotated-names';
import { type Member, sizeOf } from './member';

const LONGEST_USUAL_LINE = 64 * 1024;

const isYear = ({ index }: Member): boolean => index >= 1970 && index < 2100;

/** Rotation ends a file with the line that reaches the limit. */
const endsAt = (size: number, limit: number): boolean =>
  size >= limit && size - limit < Math.min(limit, LONGEST_USUAL_LINE);

/** Groups files into runs of consecutive numbers, in rising order. */
export function runsOf(members: Member[]): Member[][] {
  const runs: Member[][] = [];
  for (const member of members.toSorted((a, b) => a.index - b.index)) {
    const run = runs.at(-1);
    if (run?.at(-1)?.index === member.index - 1) run.push(member);
    else runs.push([member]);
  }
  return runs;
}

/** Whether a run shows, whatever `maxsize` was, that it was rotated: full files of one size, and then a smaller one. */
export function isEvidentlyRotated(run: Member[]): boolean {
  if (run.length < 3 || run.every(isYear)) return false;
  const [first, second, last] = run.slice(-3).map(sizeOf);
  const limit = Math.min(first, second);
  return last < limit && endsAt(Math.max(first, second), limit);
}

/** Those of a log's undated files that rotation made. `reached` has numbers that a writer of the log came to. */
export function onlyRotatedFiles(members: Member[], maxsize: number, reached: number[]): Member[] {
  const [lowest, next] = members.toSorted((a, b) => a.index - b.index);
  const isRotated = (run: Member[]): boolean => {
    const [from, to] = [run[0].index, run[0].index + run.length - 1];
    if (reached.some((index) => index >= from && index <= to + 1)) return true;
    // `http2.log` did not follow an `http.log` that still has room, with no `http1.log` between them.
    if (run.length === 1 && run[0] === next && from > 1 && lowest.index === 0 && sizeOf(lowest) < maxsize) return false;
    if (from < SUSPECT_NUMBER || isEvidentlyRotated(run)) return true;
    return run.slice(0, -1).some((member) => endsAt(sizeOf(member), maxsize));
  };
  return runsOf(members).filter(isRotated).flat();
}
