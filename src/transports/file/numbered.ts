// Tells rotated files from others that merely have a number in their names, such as `app2024.log` or `app8080.log`.
// From 1000 up the name proves nothing, so a writer notes the numbers that it has used in the name of an empty hidden
// file, `.app.log.numbers-1000-1052`. Without that note, the sizes of the files have to show that they were rotated.
import { renameSync } from 'node:fs';
import { basename } from 'node:path';
import { type Place, SUSPECT_NUMBER } from '../../query/sources/rotated-names';
import { hiddenPath } from './claims';
import { createEmpty, remove, unlessGone } from './disk';
import { type Member, sizeOf } from './member';
import type { FileSettings } from './settings';

const LONGEST_USUAL_LINE = 64 * 1024;

const isYear = ({ index }: Member): boolean => index >= 1970 && index < 2100;

/** Rotation ends a file with the line that reaches the limit. */
const endsAt = (size: number, limit: number): boolean =>
  size >= limit && size - limit < Math.min(limit, LONGEST_USUAL_LINE);

/** Groups the undated files into runs of consecutive numbers, in rising order. */
function runsOf(members: Member[]): Member[][] {
  const runs: Member[][] = [];
  for (const member of members.filter(({ period }) => period === '').sort((a, b) => a.index - b.index)) {
    const run = runs.at(-1);
    if (run?.at(-1)?.index === member.index - 1) run.push(member);
    else runs.push([member]);
  }
  return runs;
}

/** Whether a run shows, whatever `maxsize` was, that it was rotated: full files of one size, and then a smaller one. */
function isEvidentlyRotated(run: Member[]): boolean {
  if (run[0].index < SUSPECT_NUMBER) return true;
  if (run.length < 3 || run.every(isYear)) return false;
  const [first, second, last] = run.slice(-3).map(sizeOf);
  const limit = Math.min(first, second);
  return last < limit && endsAt(Math.max(first, second), limit);
}

/**
 * A file such as `http2.log`, which cannot have followed an `http.log` that still has room, with none between.
 * The guess is made only below 1000. A higher number is among `members` because the hidden `numbers-` file lists it.
 * If it were left out here, that file would be rewritten without it, and retention and query would never see it again.
 */
export function loneNumber(members: Member[], maxsize: number): Member | undefined {
  const [first, second] = runsOf(members);
  const isLone = second?.length === 1 && first.length === 1 && first[0].index === 0 && sizeOf(first[0]) < maxsize;
  return isLone && second[0].index < SUSPECT_NUMBER ? second[0] : undefined;
}

/** What a folder's listing says about the numbers that a log has used. */
export class UsedNumbers {
  private readonly prefix: string;
  private readonly ranges: Array<[from: number, to: number]> = [];

  constructor(
    private readonly settings: FileSettings,
    fileNames: Iterable<string>,
  ) {
    this.prefix = hiddenPath({ folder: settings.folder, pattern: settings.filename }, 'numbers-');
    const start = basename(this.prefix);
    for (const name of fileNames) {
      const range = name.startsWith(start) && /^(\d+)-(\d+)$/.exec(name.slice(start.length));
      if (range) this.ranges.push([Number(range[1]), Number(range[2])]);
    }
  }

  /** Those of the undated files that rotation made. */
  onlyRotatedFiles(members: Member[]): Member[] {
    const isRotated = (run: Member[]): boolean =>
      run.some(({ index }) => this.has(index)) ||
      isEvidentlyRotated(run) ||
      run.slice(0, -1).some((member) => endsAt(sizeOf(member), this.settings.maxsize));
    return runsOf(members).filter(isRotated).flat();
  }

  /** Notes the numbers of the log's files. Call it before one is made, written or removed, which changes the evidence. */
  note(places: Place[]): void {
    const high = places.filter(({ period, index }) => period === '' && index >= SUSPECT_NUMBER);
    if (this.settings.rotationFormat || high.every(({ index }) => this.has(index))) return;
    high.sort((a, b) => a.index - b.index);
    const path = `${this.prefix}${high[0].index}-${high.at(-1)!.index}`;
    // Renaming is cheaper than making a file.
    if (this.ranges.length === 1) unlessGone(() => renameSync(this.prefix + this.ranges[0].join('-'), path));
    createEmpty(path);
    if (this.ranges.length > 1) this.removeNotes(path);
  }

  /** For a log that is closed: leaves no note where the files will be recognised without it. */
  removeIfNeedless(members: Member[]): void {
    if (this.ranges.length > 0 && runsOf(members).every(isEvidentlyRotated)) this.removeNotes();
  }

  private has(index: number): boolean {
    return this.ranges.some(([from, to]) => index >= from && index <= to);
  }

  private removeNotes(except?: string): void {
    for (const path of this.ranges.map((range) => this.prefix + range.join('-'))) if (path !== except) remove(path);
  }
}
