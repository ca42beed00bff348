// Numbers, times and levels as the page shows them.
import { severityOf } from '../../core/record/severity';
import { escapeControls } from '../../util/controls';

const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
const whole = new Intl.NumberFormat('en');
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const precise = new Intl.NumberFormat('en', { maximumSignificantDigits: 4 });
let calendar: Intl.DateTimeFormat;

/** Call it before any time is shown. */
export function setZone(timeZone: string | undefined): void {
  const parts = { year: 'numeric', month: '2-digit', day: '2-digit', hour: '2-digit', minute: '2-digit' } as const;
  const options = { ...parts, second: '2-digit', hourCycle: 'h23' } as const;
  try {
    calendar = new Intl.DateTimeFormat('en', { ...options, timeZone });
  } catch {
    // The server's zone is not one that the browser knows.
    calendar = new Intl.DateTimeFormat('en', options);
  }
}

export const zoneName = (): string => calendar.resolvedOptions().timeZone;

/** A time on the calendar and the clock of the zone. */
export function localOf(time: number): Record<'year' | 'date' | 'day' | 'clock' | 'millis', string> {
  const parts = Object.fromEntries(calendar.formatToParts(time).map(({ type, value }) => [type, value]));
  const { year, month, day, hour, minute, second } = parts;
  return {
    year,
    date: `${year.padStart(4, '0')}-${month}-${day}`,
    day: `${MONTHS[Number(month) - 1]} ${day}`,
    clock: `${hour}:${minute}:${second}`,
    millis: `.${`${((time % 1000) + 1000) % 1000}`.padStart(3, '0')}`,
  };
}

/** ISO 8601 with the zone's offset, which reads as the page shows it and means the same anywhere. */
export function isoOf(time: number): string {
  const { date, clock, millis } = localOf(time);
  const minutes = (Date.parse(`${date}T${clock}${millis}Z`) - time) / 60_000;
  if (!Number.isInteger(minutes)) return new Date(time).toISOString();
  const offset = `${minutes < 0 ? '-' : '+'}${new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)}`;
  return `${date}T${clock}${millis === '.000' ? '' : millis}${minutes === 0 ? 'Z' : offset}`;
}

export function momentText(time: number): string {
  const { day, clock } = localOf(time);
  return `${day} ${clock}`;
}

/** `until` is the first millisecond after it. */
export function spanText(from: number, until: number): string {
  const [start, end] = [from, until].map(localOf);
  const clockOf = ({ clock, millis }: typeof start): string => clock + (until - from < 1000 ? millis : '');
  return `${start.day} ${clockOf(start)} – ${start.date === end.date ? '' : `${end.day} `}${clockOf(end)}`;
}

export const countText = (count: number): string => whole.format(count);
export const shortCountText = (count: number): string => (count < 10_000 ? whole : compact).format(count);
export const numberText = (value: number): string => (Math.abs(value) < 1e4 ? precise : compact).format(value);
export const plural = (count: number, noun: string): string => `${countText(count)} ${noun}${count === 1 ? '' : 's'}`;
export const durationText = (ms: number): string => (ms < 950 ? `${Math.ceil(ms)} ms` : `${(ms / 1000).toFixed(1)} s`);
export const sentence = (text: string): string =>
  `${text[0].toUpperCase()}${text.slice(1)}${/[.?]$/.test(text) ? '' : '.'}`;

export function shareText(share: number): string {
  if (share < 0.001) return '<0.1%';
  return share > 0.99 && share < 1 ? '>99%' : `${(100 * share).toFixed(share < 0.0995 ? 1 : 0)}%`;
}

export function bytesText(bytes: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(bytes * 1.0005) / 3)));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['bytes', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** Spells out control codes, which would be invisible or reorder the text around them. Line breaks and tabs stay. */
export const visible = (text: string): string => text.replaceAll('\r\n', '\n').replace(/[^\n\t]+/g, escapeControls);

export const levelText = (level: string): string => escapeControls(level) || 'no level';

/** The name of a level's colour in the style sheet. */
export function toneOf(level = ''): string {
  const severity = severityOf(level);
  if (severity === undefined) return 'other';
  return severity > 17 ? 'fatal' : severity > 16 ? 'error' : severity > 12 ? 'warn' : severity > 7 ? 'info' : 'debug';
}
