export type Interval = 'hourly' | 'daily';

export const DATE_TOKEN = '%DATE%';
/** Matches what `periodAt` gives, for either interval. */
export const PERIOD_PATTERN = '\\d{4}-\\d{2}-\\d{2}(?:-\\d{2})?';

const pad = (value: number): string => String(value).padStart(2, '0');

/** The local day or hour, as it stands in a file's name: `2030-01-31` or `2030-01-31-09`. Empty without an interval. */
export function periodAt(time: number, interval: Interval | undefined): string {
  if (!interval) return '';
  const date = new Date(time);
  const day = `${date.getFullYear()}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}`;
  return interval === 'daily' ? day : `${day}-${pad(date.getHours())}`;
}

/** When the period that `time` lies in is over, at the earliest. */
export function periodEnd(time: number, interval: Interval): number {
  const date = new Date(time);
  return interval === 'daily' ? date.setHours(24, 0, 0, 0) : date.setMinutes(60, 0, 0);
}
