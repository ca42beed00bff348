// The names that the File transport gives its files. Writer and reader both use this, so it does no I/O.
import { escapeRegExp } from '../../util/regexp';

export const DATE_TOKEN = '%DATE%';
/** From here on, a number in a name may well be a year, a port or a pid, so the name alone proves nothing. */
export const SUSPECT_NUMBER = 1000;

const PERIOD = '\\d{4}-\\d{2}-\\d{2}(?:-\\d{2})?';
const INDEX = '[1-9]\\d{0,8}';

/** What a file's name says about its place in a log. */
export interface Place {
  /** The day or hour, as `2030-01-31` or `2030-01-31-09`. Empty if the name has no date. */
  period: string;
  /** The number within the period, or 0 for none. Higher is newer, except with `tailable`. */
  index: number;
}

export const withoutGz = (name: string): string => (name.endsWith('.gz') ? name.slice(0, -3) : name);

/**
 * Every name that one `filename` option can lead to, whatever the other options are or once were.
 *
 * - `app.log`: `app.log`, `app1.log`, `app-2030-01-31.log`, `app-2030-01-31-09.log`, `app-2030-01-31.1.log`
 * - `worker-1.log`: `worker-1.1.log`, since `worker-11.log` would be another worker's; dates as above
 * - `%DATE%-app.log`: `2030-01-31-app.log`, `2030-01-31-app.1.log`, and no name without a date
 */
export class RotatedNames {
  readonly stem: string;
  readonly extension: string;
  /** The stem with `%DATE%` in it, which is added at the end if `filename` has none. */
  readonly datedStem: string;
  private readonly separator: string;
  private readonly patterns: RegExp[];

  /** `filename` is a name without a folder. */
  constructor(readonly filename: string) {
    const dot = filename.lastIndexOf('.');
    this.extension = dot > 0 && !filename.includes(DATE_TOKEN, dot) ? filename.slice(dot) : '';
    this.stem = filename.slice(0, filename.length - this.extension.length);
    const hasToken = this.stem.includes(DATE_TOKEN);
    this.datedStem = hasToken ? this.stem : `${this.stem}-${DATE_TOKEN}`;
    this.separator = /\d$/.test(this.stem) ? '.' : '';

    const patternOf = (start: string, separator: string): RegExp =>
      new RegExp(`^${start}(?:${escapeRegExp(separator)}(?<index>${INDEX}))?${escapeRegExp(this.extension)}$`);
    const [first, ...rest] = this.datedStem.split(DATE_TOKEN).map(escapeRegExp);
    this.patterns = [patternOf(`${first}(?<period>${PERIOD})${rest.join('\\k<period>')}`, '.')];
    if (!hasToken) this.patterns.push(patternOf(escapeRegExp(this.stem), this.separator));
  }

  nameOf({ period, index }: Place): string {
    const stem = period ? this.datedStem.replaceAll(DATE_TOKEN, period) : this.stem;
    const number = index === 0 ? '' : `${period ? '.' : this.separator}${index}`;
    return stem + number + this.extension;
  }

  /** The reverse of `nameOf`. Takes an archive's name too. Returns undefined for a name that is not of this log. */
  placeOf(name: string): Place | undefined {
    for (const pattern of this.patterns) {
      const groups = (pattern.exec(name) ?? pattern.exec(withoutGz(name)))?.groups;
      if (groups) return { period: groups.period ?? '', index: Number(groups.index ?? 0) };
    }
    return undefined;
  }
}

/**
 * Positive if period `a` comes after `b`, and negative if before.
 * Zero if the names cannot tell: the two are equal, one is an hour of the other's day, or one has no date.
 */
export function comparePeriods(a: string, b: string): number {
  if (a.startsWith(b) || b.startsWith(a)) return 0;
  return a < b ? -1 : 1;
}
