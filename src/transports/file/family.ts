import { readlinkSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { comparePeriods, DATE_TOKEN, type Place, RotatedNames, withoutGz } from '../../query/sources/rotated-names';
import { type Claim, claimsAmong } from './claims';
import { entriesIn, ifPossible, pathIn } from './disk';
import { readLedger } from './ledger';
import { isArchived, type Member, statsOf } from './member';
import { looksAlike, type Neighbours } from './neighbours';
import { loneNumber, UsedNumbers } from './numbered';
import type { Interval } from './options';
import { type FileSettings, namesOf } from './settings';

const intervalOf = (period: string): Interval => (period.length > 'YYYY-MM-DD'.length ? 'hourly' : 'daily');

/** The files of one log as its folder lists them at one moment, those made under earlier options included. */
export class Family {
  /** Oldest first, as far as the names tell. */
  readonly members: Member[];
  /** The live claims on files of the folder. */
  readonly claims: Claim[];
  readonly usedNumbers: UsedNumbers;
  readonly fileNames: Set<string>;
  readonly names: RotatedNames;
  private readonly otherLogs: Array<{ names: RotatedNames; interval?: Interval | undefined }>;

  constructor(
    private readonly settings: FileSettings,
    readonly neighbours: Neighbours,
    private readonly purpose: 'reading' | 'writing',
  ) {
    const entries = entriesIn(settings.folder);
    this.names = namesOf(settings);
    this.fileNames = new Set(entries.map((entry) => entry.name));
    // A claim that a dead container left only delays retention, but it would hide lines from a reader.
    this.claims = purpose === 'writing' ? claimsAmong(settings.folder, this.fileNames) : [];
    const claimed = this.claims.filter((claim) => looksAlike(settings, claim));
    this.otherLogs = [...neighbours.logs, ...claimed].map((log) => ({ ...log, names: new RotatedNames(log.pattern) }));
    this.usedNumbers = new UsedNumbers(settings, this.fileNames);
    for (const entry of entries) {
      if (entry.isSymbolicLink() && this.isAlias(entry.name)) this.fileNames.delete(entry.name);
    }
    this.members = settings.rotationFormat ? this.membersByLedger() : this.membersByName();
  }

  pathOf(place: Place): string {
    return pathIn(this.settings.folder, this.names.nameOf(place));
  }

  /** The file that a period's lines go to while it has room. */
  newestOf(period: string): Member | undefined {
    return this.members.findLast((member) => member.period === period);
  }

  /** Whether a name is one that another transport gives its files. */
  belongsToOtherLog(name: string): boolean {
    return this.otherLogs.some(({ names, interval }) => {
      const period = names.placeOf(name)?.period;
      if (period === undefined || (period !== '') !== names.filename.includes(DATE_TOKEN)) return false;
      // An hourly and a daily log may have one pattern. Each then has the files of its own interval.
      return !interval || names.filename !== this.settings.pattern || interval === intervalOf(period);
    });
  }

  /** Whether a name is a link to another file of this log, as the `symlink` option makes. */
  isAlias(name: string): boolean {
    const { folder } = this.settings;
    const target = ifPossible(() => resolve(folder, readlinkSync(pathIn(folder, name))));
    return target !== undefined && dirname(target) === folder && this.names.placeOf(basename(target)) !== undefined;
  }

  /** The paths that hold records, oldest first. A file that its archive has a copy of is given once. */
  paths(): string[] {
    // Names do not order dated and undated files, nor an hour and its day.
    const modified = (member: Member): number => statsOf(member)?.mtimeMs ?? 0;
    const byAge = (a: Member, b: Member): number =>
      a.period === b.period ? 0 : comparePeriods(a.period, b.period) || modified(a) - modified(b);
    return this.members.toSorted(byAge).flatMap((member) => {
      const { path, isPlain, isZipped } = member;
      if (!isZipped) return path;
      return isPlain && isArchived(member) === false ? [`${path}.gz`, path] : `${path}.gz`;
    });
  }

  private memberAt(name: string, { period, index }: Place): Member {
    const { fileNames } = this;
    const path = pathIn(this.settings.folder, name);
    return {
      period,
      index,
      path,
      isPlain: fileNames.has(name),
      isZipped: fileNames.has(`${name}.gz`),
      stats: undefined,
    };
  }

  private membersByLedger(): Member[] {
    return [this.settings.filename, ...readLedger(this.settings)]
      .map((name, index) => this.memberAt(name, { period: '', index }))
      .filter((member) => member.isPlain || member.isZipped);
  }

  private membersByName(): Member[] {
    const { maxsize, tailable, interval, rotates } = this.settings;
    const found = new Map<string, Member>();
    for (const fileName of this.fileNames) {
      const place = this.names.placeOf(fileName);
      if (!place || this.belongsToOtherLog(fileName)) continue;
      const name = this.names.nameOf(place) === fileName ? fileName : withoutGz(fileName);
      found.set(name, this.memberAt(name, place));
    }
    const undated = this.usedNumbers.onlyRotatedFiles([...found.values()]);
    // A lone number is also what is left of a log after `maxsize` has grown, so a query of a rotating log reads it.
    const lone = this.purpose === 'writing' || !rotates ? loneNumber(undated, maxsize) : undefined;
    // Only rotating logs make claims, so a lone file with a claim was made by rotation after all.
    const unrelated = lone && !this.claims.some(({ inode }) => inode === statsOf(lone)?.ino) ? lone : undefined;
    // winston-daily-rotate-file keeps an audit file beside its logs.
    const mayOwnDated = interval || ![...this.fileNames].some((name) => /^\..*-audit\.json$/.test(name));
    const dated = mayOwnDated ? [...found.values()].filter(({ period }) => period !== '') : [];
    const direction = tailable ? -1 : 1;
    return [...undated.filter((member) => member !== unrelated), ...dated].sort((a, b) =>
      a.period === b.period ? (a.index - b.index) * direction : a.period < b.period ? -1 : 1,
    );
  }
}
