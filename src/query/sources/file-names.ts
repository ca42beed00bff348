// What a file's name says of its place in a log, in the forms of logrotate, pm2, kubelet and other loggers.
// Numbers such as that of `app2.log` cannot be told from a name alone: see families.ts.
import { DATE_TOKEN } from './rotated-names';

/** A file's place in its log. */
export interface Part {
  /** Without `.gz`. */
  name: string;
  /** The name that the log is known by: `app.log`. */
  base: string;
  /** The date in the name as text that sorts, once for each way of reading it. A reading that is no date is undefined. */
  dates: Array<string | undefined>;
  /** From the number of `app.log.2`. As a rule higher is older, and 0 is none. */
  rotation: number;
  /** The number of `app2.log` or `app-2030-01-31.2.log`. Only the contents tell whether higher is older. */
  index: number;
}

/** Archives that cannot be read. */
export const OTHER_ARCHIVE = /\.(?:zstd?|xz|bz2|zip|lz4|lzma|lzo?|br|Z|7z|tgz|tar(?:\.\w+)?)$/;

export const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const YEAR = String.raw`((?:19|20)\d\d)`;
const MONTH_NAME = `((?:${MONTHS.join('|')})[a-z]{0,6})`;
const TWO = String.raw`(\d\d?)`;
const DASH = '[-_.]';
/** Hours to milliseconds, or logrotate's seconds since 1970. A dot and a number after a date is a count of files. */
const TIME = String.raw`((?:[-T_ ]{0,2}\d\d(?:[-_:]?\d\d|\.\d\d(?=\.\d\d)|(?<=\.\d\d)\.\d\d){0,4}(?:(?<=\d\d\D?\d\d\D?\d\d)[-_.]?\d{3})?Z?)?)`;

/** `order` has a letter for each group of the pattern. Where it has several, the names alone may not tell which holds. */
const DATE_FORMS = [
  { pattern: `${YEAR}${DASH}${TWO}${DASH}${TWO}${TIME}`, orders: ['ymdt'] },
  { pattern: String.raw`${YEAR}(\d\d)(\d\d)${TIME}`, orders: ['ymdt'] },
  { pattern: `${TWO}${DASH}${TWO}${DASH}${YEAR}${TIME}`, orders: ['dmyt', 'mdyt'] },
  { pattern: String.raw`(\d\d)(\d\d)${YEAR}${TIME}`, orders: ['dmyt', 'mdyt'] },
  { pattern: `${YEAR}${DASH}?${MONTH_NAME}${DASH}?${TWO}${TIME}`, orders: ['ymdt'] },
  { pattern: `${TWO}${DASH}?${MONTH_NAME}${DASH}?${YEAR}${TIME}`, orders: ['dmyt'] },
  { pattern: `(?<![a-z])${MONTH_NAME}${DASH}?${TWO}${DASH}${YEAR}${TIME}`, orders: ['mdyt'] },
  { pattern: `(?<![a-z])${MONTH_NAME}${DASH}${YEAR}`, orders: ['my'] },
  // Not within a longer row of numbers, such as a host's address.
  { pattern: String.raw`(?<!\d[-_])(\d\d)[-_](\d\d)[-_](\d\d)(?![-_]\d)`, orders: ['ymd', 'dmy', 'mdy'] },
  // A month or a week.
  { pattern: String.raw`${YEAR}(?:[-_]W?|W)([0-5]\d)`, orders: ['yt'] },
  { pattern: `${YEAR}(0[1-9]|1[0-2])`, orders: ['ym'] },
  { pattern: `(0[1-9]|1[0-2])[-_]${YEAR}`, orders: ['my'] },
  // Seconds or milliseconds since 1970.
  { pattern: String.raw`([12]\d{9}(?:\d{3})?)`, orders: ['t'] },
].map(({ pattern, orders }) => ({ orders, pattern: new RegExp(String.raw`(?<!\d)${pattern}(?!\d)`, 'i') }));

const ROTATION = /\.(\d{1,6}|old)$/;
const INDEX_AFTER_DATE = /^[._](\d{1,9})(?=\.)/;

function sortableDate(groups: string[], order: string): string | undefined {
  const [year = '', month, day, time = ''] = [...'ymdt'].map(
    (letter): string | undefined => groups[order.indexOf(letter)],
  );
  const numbers = [month && (Number(month) || MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1), day && Number(day)];
  if (numbers.some((number, i) => number === 0 || Number(number) > (i === 0 ? 12 : 31))) return undefined;
  return (
    year + numbers.map((number) => (number ? `${number}`.padStart(2, '0') : '')).join('') + time.replace(/\D/g, '')
  );
}

function findDate(name: string): { dates: Part['dates']; before: string; after: string } | undefined {
  for (const { pattern, orders } of /\d\d/.test(name) ? DATE_FORMS : []) {
    const match = pattern.exec(name);
    const dates = match ? orders.map((order) => sortableDate(match.slice(1), order)) : [];
    if (match && dates.some(Boolean)) {
      return { dates, before: name.slice(0, match.index), after: name.slice(match.index + match[0].length) };
    }
  }
  return undefined;
}

/** The name without its date and what set the date off. A name that is only a date keeps a mark in its place. */
function withoutDate(before: string, after: string): string {
  const start = before.replace(/[-_. ]+$/, '');
  if (start !== '') return start + after;
  return /^(?:\.[^.]*)?$/.test(after) ? DATE_TOKEN + after : after.replace(/^[-_. ]+/, '');
}

export function partNamed(name: string): Part {
  // In `app.log.2030.01.31` the last number is the day.
  const endsInDate = /\.(?:19|20)\d\d(?:\.\d\d\.\d\d|0[1-9]|1[0-2])$/.test(name);
  const rotation = endsInDate ? null : ROTATION.exec(name);
  const rest = name.slice(0, rotation?.index);
  const number = Number(rotation?.[1]) || 0;
  const date = findDate(rest);
  // Some count from `app.log.0`.
  if (!date) return { name, base: rest, dates: [], rotation: rotation ? number + 1 : 0, index: 0 };
  const index = INDEX_AFTER_DATE.exec(date.after);
  const base = withoutDate(date.before, date.after.slice(index?.[0].length));
  return { name, base, dates: date.dates, rotation: 0, index: index ? Number(index[1]) : number };
}
