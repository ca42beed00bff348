// Times as people ask for them.
import { fromNumericText, toTime } from '../parse/times';

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const AGE_PART = /(\d+(?:\.\d+)?) ?(ms|[smhdw])/g;
const AGE = new RegExp(`^-?(?:${AGE_PART.source} ?)+(?:ago)?$`);
const LONGEST_PHRASE = 200;
/** A number that is no epoch time, or a date such as 01/02/2030 that can be read in two ways. */
const DOUBTFUL = /^[\d.]+$|(?<![\d/])\d\d?(?:\/\d|[-.]\d\d?[-.]\d)/;
const SPAN = /^\d+ ?(?:sec|second|min|minute|hr|hour|day|week|month|year)s?$/i;

export const DATE_FORMS = 'a date such as "2030-01-31 09:00", an epoch time, an age such as "15m", or "yesterday 9am"';

function fromPhrase(phrase: string, now: number, edge: 'from' | 'until'): number | undefined {
  const chrono: typeof import('./english-dates') = require('./english-dates');
  const [result] = chrono.parse(phrase, new Date(now));
  // chrono finds dates inside any text. One that leaves words over has not understood the phrase.
  if (!result || result.end || result.text.length < phrase.length) return undefined;
  const { start } = result;
  const date = start.date();
  const namesDayOnly =
    !start.isCertain('hour') && !/\b(?:ago|hours?|night|morning|afternoon|evening|noon)\b/i.test(phrase);
  if (namesDayOnly && edge === 'from') date.setHours(0, 0, 0, 0);
  else if (namesDayOnly) date.setHours(23, 59, 59, 999);
  // Logs are of the past, where chrono takes the nearest Friday or 3 March.
  if (new Date(date).setHours(0, 0, 0, 0) > now && !/\b(?:next|this)\b/i.test(phrase)) {
    if (start.isCertain('weekday') && !start.isCertain('day')) date.setDate(date.getDate() - 7);
    else if (start.isCertain('month') && !start.isCertain('year')) date.setFullYear(date.getFullYear() - 1);
  }
  return toTime(date);
}

/**
 * One edge of a window in epoch milliseconds, or undefined if the value is no time.
 * A day without a time of day is taken whole: `from` is its start and `until` its end.
 */
export function parseDate(value: unknown, now: number, edge: 'from' | 'until'): number | undefined {
  if (typeof value !== 'string') return toTime(value);
  const text = value.trim();
  if (text === 'now') return now;
  if (text === '0') return 0;
  if (text.length > LONGEST_PHRASE) return undefined;
  if (AGE.test(text)) {
    const age = [...text.matchAll(AGE_PART)].reduce((sum, [, count, unit]) => sum + Number(count) * UNITS[unit], 0);
    return toTime(new Date(now - age));
  }
  if (edge === 'until' && /^\d{4}-\d\d-\d\d$/.test(text)) return fromNumericText(`${text} 23:59:59.999`);
  const time = fromNumericText(text);
  if (time !== undefined || DOUBTFUL.test(text)) return time;
  // chrono would take 2030-13-01 for the 13th of January.
  const day = /\d{4}[-/.]\d+[-/.]\d+/.exec(text);
  if (day && fromNumericText(day[0]) === undefined) return undefined;
  return fromPhrase(SPAN.test(text) ? `${text} ago` : text, now, edge);
}
