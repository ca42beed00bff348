import { closeSync, existsSync, openSync, readFileSync, readSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileNamesIn, remove, statOf, unlessGone } from './disk';
import { DATE_TOKEN, PERIOD_PATTERN } from './period';
import type { FileSettings } from './settings';

/** From here on, a number may well be a year, a port or a pid in someone else's file name. */
const SUSPECT_NUMBER = 1000;
const LONGEST_USUAL_LINE = 64 * 1024;

/** One log file. It lies at `path`, at `path.gz`, or for a moment at both. */
export interface Member {
  path: string;
  period: string;
  index: number;
  isPlain: boolean;
  isZipped: boolean;
}

const escapeRegExp = (text: string): string => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

/** The checksum and size with which a gzip file ends. */
export function gzipTrailer(path: string): Buffer {
  const trailer = Buffer.alloc(8);
  const fd = openSync(path, 'r');
  try {
    readSync(fd, trailer, 0, 8, Math.max(0, statOf(path)!.size - 8));
  } finally {
    closeSync(fd);
  }
  return trailer;
}

/**
 * The files of one File transport, known by their names alone: `app.log`, `app1.log`, `app2.log.gz`, or with an
 * interval `app-2030-01-31.log`, `app-2030-01-31.1.log`. Names from `rotationFormat` are listed in a hidden file.
 */
export class Family {
  readonly lockPath: string;
  private readonly pattern: RegExp;
  /** Between the stem and a number: a dot if the stem ends in a digit, or `worker-1` would take `worker-11.log`. */
  private readonly separator: string;
  /** The numbers that are known to be ours. */
  private lowest = Infinity;
  private highest = 0;

  constructor(private readonly settings: FileSettings) {
    const { stem, extension, interval } = settings;
    const [first, ...others] = stem.split(DATE_TOKEN).map(escapeRegExp);
    const start =
      first + others.map((part, i) => (i === 0 ? `(?<period>${PERIOD_PATTERN})` : '\\k<period>') + part).join('');
    this.separator = interval || /\d$/.test(stem) ? '.' : '';
    const number = `(?:${escapeRegExp(this.separator)}(?<index>[1-9]\\d{0,6}))?`;
    this.pattern = new RegExp(`^${start}${number}${escapeRegExp(extension)}$`);
    this.lockPath = this.hiddenPath('lock');
  }

  /** For a file that serves the family, out of the sight of `*.log` and `app*`. */
  hiddenPath(suffix: string): string {
    const { folder, stem, extension } = this.settings;
    return join(folder, `.${stem.replaceAll(DATE_TOKEN, 'DATE')}${extension}.${suffix}`);
  }

  pathOf(period: string, index: number | string): string {
    const { folder, stem, extension } = this.settings;
    const number = index === 0 ? '' : `${typeof index === 'number' ? this.separator : ''}${index}`;
    return join(folder, stem.replaceAll(DATE_TOKEN, period) + number + extension);
  }

  /** Oldest first. */
  members(): Member[] {
    const { folder, tailable, rotationFormat } = this.settings;
    const names = new Set(fileNamesIn(folder));
    const memberOf = (name: string, period: string, index: number): Member => {
      return { path: join(folder, name), period, index, isPlain: names.has(name), isZipped: names.has(`${name}.gz`) };
    };
    if (rotationFormat) {
      const all = [this.settings.stem + this.settings.extension, ...this.readLedger()];
      return all.map((name, index) => memberOf(name, '', index)).filter((member) => member.isPlain || member.isZipped);
    }
    const plainNames = new Set([...names].map((name) => (this.pattern.test(name) ? name : name.replace(/\.gz$/, ''))));
    const found = [...plainNames].flatMap((name) => {
      const match = this.pattern.exec(name);
      return match ? memberOf(name, match.groups!.period ?? '', Number(match.groups!.index ?? 0)) : [];
    });
    const newerFirst = tailable ? -1 : 1;
    return this.withoutStrangers(found).sort((a, b) =>
      a.period === b.period ? (a.index - b.index) * newerFirst : a.period < b.period ? -1 : 1,
    );
  }

  /** The paths that hold records, oldest first. An archive whose original is still there is left out. */
  paths(): string[] {
    return this.members().flatMap(({ path, isPlain, isZipped }) => {
      if (!isPlain || !isZipped) return isPlain ? path : `${path}.gz`;
      const zippedSize = unlessGone(() => gzipTrailer(`${path}.gz`).readUInt32LE(4));
      return zippedSize === (statOf(path)?.size ?? -1) % 2 ** 32 ? path : [`${path}.gz`, path];
    });
  }

  /** The path for the file that follows `newest`. For a tailable family it first moves the others up. */
  makeWayAfter(newest: Member, members: Member[]): string {
    const { tailable, rotationFormat } = this.settings;
    if (rotationFormat) return this.addToLedger(String(rotationFormat()), members);
    this.claim((tailable ? members[0] : newest).index + 1);
    if (!tailable) return this.pathOf(newest.period, newest.index + 1);
    // Only up to the first gap, such as a kill leaves half-way through this loop.
    const own = members.filter((member) => member.period === newest.period).reverse();
    for (const { path, period, index } of own.filter((member, place) => member.index === place).reverse()) {
      for (const suffix of ['.gz', ''])
        unlessGone(() => renameSync(path + suffix, this.pathOf(period, index + 1) + suffix));
    }
    return this.pathOf(newest.period, 0);
  }

  /** Removes what is over `maxFiles` or `maxAge`, but never the file being written. */
  prune(current: string, now: number): void {
    const { maxFiles, maxAge } = this.settings;
    if (maxFiles === Infinity && maxAge === Infinity) return;
    const others = this.members().filter((member) => member.path !== current);
    others.forEach(({ path, isPlain }, place) => {
      const isSurplus = others.length - place >= maxFiles;
      const isOld = maxAge < Infinity && now - (statOf(isPlain ? path : `${path}.gz`)?.mtimeMs ?? now) > maxAge;
      if (isSurplus || isOld) for (const suffix of ['', '.gz']) remove(path + suffix);
    });
  }

  /** A high number is ours only beside a file that ends where rotation would have ended it, or if we came to it. */
  private withoutStrangers(found: Member[]): Member[] {
    const { interval, maxsize } = this.settings;
    if (interval) return found;
    const byIndex = new Map(found.map((member) => [member.index, member]));
    const isRotated = (member: Member | undefined): boolean => {
      const excess = member?.isPlain ? (statOf(member.path)?.size ?? 0) - maxsize : 0;
      return member !== undefined && excess >= 0 && excess < Math.min(maxsize, LONGEST_USUAL_LINE);
    };
    const newerBy = this.settings.tailable ? -1 : 1;
    const isInRun = (member: Member): boolean =>
      isRotated(byIndex.get(member.index - newerBy)) || (isRotated(member) && byIndex.has(member.index + newerBy));
    for (const member of found) if (member.index >= SUSPECT_NUMBER && isInRun(member)) this.claim(member.index);
    return found.filter(({ index }) => index < SUSPECT_NUMBER || (index >= this.lowest && index <= this.highest));
  }

  private claim(index: number): void {
    this.lowest = Math.min(this.lowest, index);
    this.highest = Math.max(this.highest, index);
  }

  /** The ledger has one JSON string a line: a file's name. */
  private readLedger(): string[] {
    const text = unlessGone(() => readFileSync(this.hiddenPath('rotations'), 'utf8')) ?? '';
    return text.split('\n').flatMap((line) => (/^"[^/]*"$/.test(line) ? JSON.parse(line) : []));
  }

  private addToLedger(label: string, members: Member[]): string {
    const safe = label.replace(/[/\\]/g, '_');
    let path = this.pathOf('', safe);
    for (let n = 1; existsSync(path) || existsSync(`${path}.gz`); n++) path = this.pathOf('', `${safe}.${n}`);
    const kept = [...members.filter((member) => member.index > 0).map((member) => member.path), path];
    const ledger = this.hiddenPath('rotations');
    writeFileSync(`${ledger}.new`, kept.map((each) => `${JSON.stringify(basename(each))}\n`).join(''));
    renameSync(`${ledger}.new`, ledger);
    return path;
  }
}
