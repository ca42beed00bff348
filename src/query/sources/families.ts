// Works out from the names in one folder which files were rotated from which.
import { join } from 'node:path';
import { type Part, partNamed } from './file-names';
import { overlapInTime } from './glimpse';
import { RotatedNames, SUSPECT_NUMBER } from './rotated-names';

const NUMBERED = /^(.*?)(\d+)(\.[a-z]\w*)?$/i;

/** Sorts a folder's files into logs, each time that it is listed. */
export class Families {
  /** The logs that numbered files may belong to. One is remembered for as long as it has files. */
  private bases = new Set<string>();
  /** Numbered files that at first sight did not follow on from the file they are named after. */
  private unrelated: Set<string> | undefined;
  /** Those of them that were written at the same time as that file, each with the name of its log. */
  readonly overlapping = new Map<string, string>();

  constructor(private readonly folder: string) {}

  /** The parts of each log. `names` lack `.gz`. `namedBases` stand for a log even when there is no such file. */
  sort(names: Set<string>, namedBases: Iterable<string>): Map<string, Part[]> {
    const parts = [...names].map(partNamed);
    const bases = new Set([...this.bases, ...namedBases, ...names]);
    const group = (): Map<string, Part[]> => {
      const logs = new Map<string, Part[]>();
      for (const byName of parts) {
        const part = (byName.base === byName.name && this.byNumber(byName, bases, names)) || byName;
        if (logs.has(part.base)) logs.get(part.base)!.push(part);
        else logs.set(part.base, [part]);
      }
      return logs;
    };
    let logs = group();
    if (!this.unrelated) {
      this.unrelated = new Set([...logs.values()].flatMap((log) => this.unrelatedIn(log)).map(({ name }) => name));
      if (this.unrelated.size > 0) logs = group();
    }
    this.bases = new Set(logs.keys());
    return logs;
  }

  /** `worker2.log` beside `worker.log` is another log if there is no `worker1.log`, or if both were written at once. */
  private unrelatedIn(log: Part[]): Part[] {
    const series = log.filter(({ dates, rotation }) => dates.length === 0 && rotation === 0);
    const [first, second] = series.sort((a, b) => a.index - b.index);
    if (!second) return [];
    const numbered = series.filter(({ index }) => index > 0);
    if (first.index === 0 && second.index > 1) return numbered;
    if (!overlapInTime([join(this.folder, first.name), join(this.folder, second.name)])) return [];
    for (const { name, base } of numbered) this.overlapping.set(name, base);
    return numbered;
  }

  private byNumber(part: Part, bases: Set<string>, names: Set<string>): Part | undefined {
    const match = NUMBERED.exec(part.name);
    if (!match || this.unrelated?.has(part.name)) return undefined;
    const [, start, digits, extension = ''] = match;
    const hasNeighbour = (stem: string, number: number): boolean =>
      names.has(stem + (number - 1) + extension) || names.has(stem + (number + 1) + extension);
    const partOf = (base: string, stem: string, index: number): Part | undefined =>
      index < SUSPECT_NUMBER || hasNeighbour(stem, index) ? { ...part, base, index } : undefined;

    for (const base of [start + extension, start.replace(/\.$/, '') + extension]) {
      if (!bases.has(base)) continue;
      // pino-roll and log4js put a dot before the number even where the File transport would not.
      const index = start.endsWith('.') ? Number(digits) : namesOf(base).placeOf(part.name)?.index;
      if (index) return partOf(base, start, index);
    }
    // winston puts nothing between a name that ends in digits and the number: s31.log follows s3.log, unless s2.log or
    // s4.log shows a series.
    for (let cut = 1; cut < digits.length; cut++) {
      const stem = start + digits.slice(0, cut);
      if (digits[cut] === '0' || !bases.has(stem + extension)) continue;
      if (hasNeighbour(start, Number(digits.slice(0, cut)))) continue;
      return partOf(stem + extension, stem, Number(digits.slice(cut)));
    }
    return undefined;
  }
}

let latestNames: RotatedNames | undefined;

/** The files of one log are mostly listed together. */
function namesOf(base: string): RotatedNames {
  if (latestNames?.filename !== base) latestNames = new RotatedNames(base);
  return latestNames;
}
