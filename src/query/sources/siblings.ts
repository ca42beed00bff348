// Works out from a folder's listing which files were rotated from which, and in what order.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseLine } from '../parse/parse-lines';
import { encodingOf } from './lines';
import { openIfThere } from './log-file';

const ROTATION = /\.(\d{1,6})$/;
const DATE = /[-_.]?(?<!\d)((?:19|20)\d\d-?[01]\d-?[0-3]\d(?:[-T_]?\d\d){0,3})(?!\d)(?:\.(\d+)(?=\.))?/;
const NUMBERED = /^(.*?)(\d+)(\.[a-z]\w*)?$/i;
/** From here on, a number that has no neighbour is a year, a port or a pid. */
const SUSPECT_NUMBER = 1000;

/** A file's place in its log. */
export interface Sibling {
  /** Without `.gz`. */
  name: string;
  /** The name that the log is known by: `app.log`. */
  base: string;
  /** The digits of `app-2030-01-31.log` or `app.log-20300131`. */
  date: string;
  /** The number of `app.log.2`. Higher is older. */
  rotation: number;
  /** The number of `app2.log` or `app-2030-01-31.2.log`. Only the contents tell whether higher is older. */
  index: number;
}

export const withoutGz = (name: string): string => name.replace(/\.gz$/, '');

/** Everything but `app2.log`, which cannot be told from its name alone. */
function byName(name: string): Sibling {
  const rotation = ROTATION.exec(name);
  const rest = name.slice(0, rotation?.index);
  const number = Number(rotation?.[1] ?? 0);
  const date = DATE.exec(rest);
  if (!date) return { name, base: rest, date: '', rotation: number, index: 0 };
  const index = date[2] ? Number(date[2]) : number;
  return { name, base: rest.replace(DATE, ''), date: date[1].replace(/\D/g, ''), rotation: 0, index };
}

interface Glimpse {
  head: Buffer;
  size: number;
  modified: number;
}

function glimpse(path: string): Glimpse | undefined {
  const file = openIfThere(path);
  try {
    return file && { head: file.head(), size: file.stats.size, modified: file.stats.mtimeMs };
  } finally {
    file?.close();
  }
}

function firstTime({ head }: Glimpse): number {
  for (const line of new TextDecoder(encodingOf(head)).decode(head).split('\n')) {
    const time = parseLine(line)?.time;
    if (time !== undefined) return time;
  }
  return Number.NaN;
}

/** One folder, as it is at each call. */
export class Folder {
  private names = new Set<string>();
  private siblings: Sibling[] = [];
  /** The logs that numbered files may belong to. One is remembered for as long as it has files. */
  private bases = new Set<string>();
  /** Numbered files that at first sight did not follow on from the file they are named after. */
  private readonly strangers = new Set<string>();

  constructor(
    readonly path: string,
    /** Names that stand for a log even when there is no such file. */
    private readonly namedBases: readonly string[],
  ) {
    const siblings = this.list();
    const places = new Set(siblings.map(({ base, date, index }) => `${base}/${date}/${index}`));
    for (const { name, base, date, index } of siblings) {
      if (index > 0 && !date && places.has(`${base}//0`) && !places.has(`${base}//1`)) this.strangers.add(name);
    }
    this.siblings = siblings.map((sibling) => (this.strangers.has(sibling.name) ? byName(sibling.name) : sibling));
  }

  /** All files, hidden ones too. A file and its archive count as one. */
  list(): Sibling[] {
    const names = this.readNames();
    if (names.length === this.names.size && names.every((name) => this.names.has(name))) return this.siblings;
    this.names = new Set(names);
    const plainNames = new Set([...this.names].map(withoutGz));
    const bases = new Set([...this.bases, ...this.namedBases, ...plainNames]);
    this.siblings = [...plainNames].map((name) => this.byNumber(name, bases, plainNames) ?? byName(name));
    this.bases = new Set(this.siblings.map(({ base }) => base));
    return this.siblings;
  }

  /** The paths of one log's files, oldest first. `siblings` are from the latest `list`. */
  inOrder(siblings: Sibling[]): string[] {
    const direction = this.isHigherOlder(siblings) ? -1 : 1;
    // The file with no date in its name is the one being written.
    const byDate = (a: Sibling, b: Sibling): number =>
      a.date === b.date ? 0 : (a.date || 'z') < (b.date || 'z') ? -1 : 1;
    return siblings
      .toSorted((a, b) => byDate(a, b) || b.rotation - a.rotation || (a.index - b.index) * direction)
      .flatMap(({ name }) => this.pathsOf(name));
  }

  private readNames(): string[] {
    try {
      return readdirSync(this.path, { withFileTypes: true })
        .filter((entry) => entry.isFile() || entry.isSymbolicLink())
        .map((entry) => entry.name);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT') return [];
      // A folder may let its files be opened and yet not be listed.
      if (code === 'EACCES' && this.namedBases.length > 0) return [...this.namedBases];
      throw error;
    }
  }

  private byNumber(name: string, bases: Set<string>, names: Set<string>): Sibling | undefined {
    const match = NUMBERED.exec(name);
    if (!match || this.strangers.has(name) || byName(name).base !== name) return undefined;
    const [, start, digits, extension = ''] = match;
    const hasNeighbour = (stem: string, number: number): boolean =>
      names.has(stem + (number - 1) + extension) || names.has(stem + (number + 1) + extension);
    // A log's own name may end in digits: s31.log follows s3.log, unless s2.log or s4.log shows a series.
    for (let cut = 0; cut < digits.length; cut++) {
      const stem = start + digits.slice(0, cut);
      const index = Number(digits.slice(cut));
      const base = stem + extension;
      if (digits[cut] === '0' || !bases.has(base)) continue;
      if (cut > 0 && hasNeighbour(start, Number(digits.slice(0, cut)))) continue;
      if (index < SUSPECT_NUMBER || hasNeighbour(stem, index)) return { name, base, date: '', rotation: 0, index };
    }
    return undefined;
  }

  /** An archive that is being made, or whose original is about to be removed, is left out. */
  private pathsOf(name: string): string[] {
    const paths = [`${name}.gz`, name].filter((each) => this.names.has(each)).map((each) => join(this.path, each));
    if (paths.length < 2) return paths;
    const [zipped, plain] = paths.map(glimpse);
    return zipped && plain?.head.subarray(0, zipped.head.length).equals(zipped.head) ? [paths[1]] : paths;
  }

  /** Whether the numbers run as `tailable` has them. */
  private isHigherOlder(siblings: Sibling[]): boolean {
    const numbered = siblings.findLast(({ index }) => index > 0);
    const peers = siblings.filter(({ date, rotation }) => date === numbered?.date && rotation === 0);
    if (peers.length < 2) return false;
    peers.sort((a, b) => a.index - b.index);
    const paths = [peers[0], peers.at(-1)!].map(({ name }) => this.pathsOf(name).at(-1)!);
    // The file being written is never an archive, and only that one can be empty.
    const [isLowZipped, isHighZipped] = paths.map((path) => path.endsWith('.gz'));
    if (isLowZipped !== isHighZipped) return isHighZipped;
    const [low, high] = paths.map(glimpse);
    if (!low || !high) return false;
    if (low.size === 0 || high.size === 0) return high.size > 0;
    return (firstTime(low) - firstTime(high) || low.modified - high.modified || high.size - low.size) > 0;
  }
}
