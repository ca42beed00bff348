// Times as logs have them. All are turned into whole milliseconds since the epoch.
import { ownText } from '../../util/own-text';

const CANONICAL = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T(?:[01]\d|2[0-3]):\d\d:[0-5]\d\.\d{3}Z$/;
const YEAR_FIRST = new RegExp(
  String.raw`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)` +
    String.raw`(?:[T _]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?(?: ?([AP])M)?)?` +
    String.raw` ?(Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?(?: [A-Z]{2,5}|\[[\w/+-]+\])?)?$`,
  'i',
);
const EPOCH = /^\d{9,19}(?:\.\d+)?$/;
const ENDS_IN_CLOCK = /(?:^|[T _:])\d\d?:\d\d(?:[.,:]\d+){0,2}(?:\s?[AP]M)?$/i;
const MONTH_NAME = /\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b/i;
/** Fewer are a duration. */
const LEAST_SECONDS = 1e8;
const LATEST = 8.64e15;

/**
 * `20300131`, alone or with a time to the minute, second or millisecond. As an epoch time it is decades or centuries
 * off. With only an hour it cannot be told from the epoch seconds of 2033 to 2036.
 */
export const isCompactDate = (n: number): boolean =>
  (n >= 20e6 && n < 21e6) || (n >= 20e10 && n < 21e10) || (n >= 20e12 && n < 21e12) || (n >= 20e15 && n < 21e15);

/** The unit is told by size: seconds up to the year 5138, then milliseconds, microseconds and nanoseconds. */
export function fromEpoch(count: number): number | undefined {
  if (isCompactDate(count)) return undefined;
  const size = Math.abs(count);
  // Rounded to a microsecond first, since a double holds neither 0.001 s nor nineteen digits exactly.
  const microseconds = size < 1e11 ? count * 1e6 : size < 1e14 ? count * 1e3 : size < 1e17 ? count : count / 1e3;
  const time = Math.floor(Math.round(microseconds) / 1e3);
  return Math.abs(time) <= LATEST ? time : undefined;
}

function fromParts(match: RegExpExecArray): number | undefined {
  const [year, month, day, clockHour, minute, second] = match.slice(1, 7).map((part) => Number(part ?? 0));
  const [fraction = '', half, utc, sign, offsetHours, offsetMinutes = 0] = match.slice(7);
  const hour = half ? (clockHour % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : clockHour;
  const daysInMonth = (Date.UTC(year, month) - Date.UTC(year, month - 1)) / 86_400_000;
  if (year < 100 || month < 1 || month > 12 || day < 1 || day > daysInMonth) return undefined;
  if (hour > 23 || minute > 59 || second > 59) return undefined;
  const parts = [year, month - 1, day, hour, minute, second, Number(fraction.padEnd(3, '0').slice(0, 3))] as const;
  if (!utc && !sign) return new Date(...parts).getTime();
  const offset = sign ? Number(`${sign}1`) * (Number(offsetHours) * 60 + Number(offsetMinutes)) : 0;
  return Date.UTC(...parts) - offset * 60_000;
}

const lastMinute = { text: '', time: Number.NaN };

/** Neighbouring records share their minute, so that part is parsed once. */
function fromCanonical(text: string): number | undefined {
  const minute = text.slice(0, 16);
  if (minute !== lastMinute.text) {
    lastMinute.time = Date.parse(`${minute}Z`);
    lastMinute.text = ownText(minute);
  }
  const digit = (at: number): number => text.charCodeAt(at) - 0x30;
  return orUndefined(
    lastMinute.time + digit(17) * 1e4 + digit(18) * 1e3 + digit(20) * 100 + digit(21) * 10 + digit(22),
  );
}

/** ISO 8601 and its looser relatives, or an epoch number as text. Without an offset a time is local. */
export function fromNumericText(text: string): number | undefined {
  if (CANONICAL.test(text)) return fromCanonical(text);
  const match = YEAR_FIRST.exec(text);
  if (match) return fromParts(match);
  return EPOCH.test(text) ? fromEpoch(Number(text)) : undefined;
}

/** `Sun, 20 Dec 2026 09:00:00 GMT`, or `20/Dec/2026:09:00:00 +0000`. Date.parse alone finds a date in nearly anything. */
function fromMonthName(text: string): number | undefined {
  if (text.length > 100 || !MONTH_NAME.test(text) || !/\b(?:19|2\d)\d\d\b/.test(text)) return undefined;
  // Date.parse takes this for Chicago's time, but it is China's too.
  if (text.includes('CST')) return undefined;
  return orUndefined(Date.parse(text.replace(/(\/\d{4}):/, '$1 ')));
}

/** Whether a value ends in a time of day with no zone, which may not be the zone of whoever reads it. */
export const lacksZone = (value: unknown): boolean => typeof value === 'string' && ENDS_IN_CLOCK.test(value);

const orUndefined = (time: number): number | undefined => (Number.isNaN(time) ? undefined : time);

/** Undefined for what is no time, or an ambiguous one such as `01/02/2030`. */
export function toTime(value: unknown): number | undefined {
  if (typeof value === 'string') return fromNumericText(value.trim()) ?? fromMonthName(value);
  if (typeof value === 'number') return fromEpoch(value);
  // Protocol Buffers' Timestamp, which Google Cloud's agents take.
  const { seconds, nanos = 0 } = (value ?? {}) as { seconds?: unknown; nanos?: unknown };
  if (typeof seconds === 'number' && seconds > LEAST_SECONDS && typeof nanos === 'number') {
    return fromEpoch(seconds + Math.floor(nanos / 1e6) / 1e3);
  }
  return typeof (value as Date | null)?.getTime === 'function' ? orUndefined((value as Date).getTime()) : undefined;
}
