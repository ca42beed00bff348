import { datesIn, type ZonedDates } from '../../util/time-zone';
import type { FileSettings } from './settings';

const pad = (value: number): string => String(value).padStart(2, '0');

/** Days and hours begin on the minute in every zone, so all times in one minute have the same period. */
export const minuteOf = (time: number): number => Math.floor(time / 60_000);

/** Names the day or hour that a time lies in, as it stands in a file's name: `2030-01-31` or `2030-01-31-09`. */
export class Periods {
  private readonly dateAt: ZonedDates;
  private minute = Number.NaN;
  private period = '';

  constructor(private readonly settings: FileSettings) {
    this.dateAt = datesIn(settings.timeZone);
  }

  /** Empty without an interval. */
  at(time: number): string {
    const { interval } = this.settings;
    if (interval && minuteOf(time) !== this.minute) {
      this.period = interval === 'daily' ? this.hourAt(time).slice(0, -3) : this.hourAt(time);
      this.minute = minuteOf(time);
    }
    return this.period;
  }

  hourAt(time: number): string {
    const date = this.dateAt(time);
    return `${date.getFullYear()}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}-${pad(date.getHours())}`;
  }
}
