import type { OptionReader } from './options';

/** Gives a Date whose getters, such as `getHours`, tell the time in one zone. */
export type ZonedDates = (time: number) => Date;

const FIELDS = ['FullYear', 'Month', 'Date', 'Day', 'Hours', 'Minutes', 'Seconds'] as const;

function isTimeZone(value: unknown): boolean {
  try {
    // Intl takes some 20 ms to start, which UTC can do without.
    return value === 'UTC' || (typeof value === 'string' && !!new Intl.DateTimeFormat('en-US', { timeZone: value }));
  } catch {
    return false;
  }
}

export function readTimeZone(read: Pick<OptionReader<{ timeZone?: string }>, 'check'>): string | undefined {
  return read.check('timeZone', "'UTC' or an IANA name such as 'Europe/Paris'", isTimeZone);
}

/** Gives the minutes that a zone is behind UTC at a time, as `getTimezoneOffset` does. */
function offsetsIn(timeZone: string): (time: number) => number {
  if (timeZone === 'UTC') return () => 0;
  const names = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  let minute: number | undefined;
  let offset = 0;
  return (time) => {
    // Offsets change only on the minute, and asking Intl is slow.
    if (minute !== Math.floor(time / 60_000)) {
      minute = Math.floor(time / 60_000);
      const [, sign, hours = 0, minutes = 0] = /GMT(?:(.)(\d+):(\d+))?/.exec(names.format(time))!;
      offset = (Number(hours) * 60 + Number(minutes)) * (sign === '+' ? -1 : 1);
    }
    return offset;
  };
}

/** Without a zone, the dates are in local time. */
export function datesIn(timeZone: string | undefined): ZonedDates {
  if (!timeZone) return (time) => new Date(time);
  const offsetAt = offsetsIn(timeZone);
  return (time) => {
    const date = new Date(time);
    const offset = offsetAt(+date);
    const shifted = new Date(+date - offset * 60_000);
    for (const field of FIELDS) date[`get${field}`] = () => shifted[`getUTC${field}`]();
    date.getTimezoneOffset = () => offset;
    return date;
  };
}
