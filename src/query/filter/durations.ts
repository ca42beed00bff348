// Lengths of time, as conditions give them and as logs have them.
import { numberOf } from '../parse/fields';

/** Nanoseconds in each unit. Sums are made of these whole numbers, so that `1.1s` is exactly `1100ms`. */
export const NANOSECONDS: Readonly<Record<string, number>> = {
  ns: 1,
  us: 1e3,
  µs: 1e3,
  μs: 1e3,
  ms: 1e6,
  s: 1e9,
  m: 60e9,
  h: 3600e9,
  d: 86_400e9,
  w: 604_800e9,
};

/** A number and its unit. RE2 reads this pattern as JavaScript does. */
export const DURATION_PART = new RegExp(`(\\d+(?:\\.\\d+)?) ?(${Object.keys(NANOSECONDS).join('|')})`, 'g');
const DURATION = new RegExp(`^(?:${DURATION_PART.source} ?){1,8}$`);

const UNIT_WORDS: ReadonlyArray<[word: RegExp, unit: string]> = [
  [/^(?:ns|nanos|nanoseconds)$/, 'ns'],
  [/^(?:us|micros|microseconds)$/, 'us'],
  [/^(?:ms|msec|millis|milliseconds)$/, 'ms'],
  [/^(?:s|secs?|seconds)$/, 's'],
  [/^(?:mins|minutes)$/, 'm'],
  [/^hours$/, 'h'],
];

/** The milliseconds in text such as `900ms`, `1.5s` or `1h30m`, to the nearest nanosecond. NaN for other text. */
export function parseDuration(text: string): number {
  if (!DURATION.test(text)) return Number.NaN;
  let nanoseconds = 0;
  for (const [, count, unit] of text.matchAll(DURATION_PART)) nanoseconds += Number(count) * NANOSECONDS[unit];
  return Math.round(nanoseconds) / 1e6;
}

/** The nanoseconds in the unit that a field's name ends in, as `durationMs` and `took_s` do. */
export function unitOfName(path: string): number | undefined {
  const word = /(?:[A-Z]?[a-z]+|[A-Z]+)$/.exec(path)?.[0].toLowerCase() ?? '';
  const unit = UNIT_WORDS.find(([pattern]) => pattern.test(word))?.[1];
  return unit === undefined ? undefined : NANOSECONDS[unit];
}

/** A field as milliseconds, or NaN. `unit` is the nanoseconds that a bare number counts in. */
export function millisecondsOf(value: unknown, unit: number = NANOSECONDS.ms): number {
  const number = numberOf(value);
  if (!Number.isNaN(number)) return Math.round(number * unit) / 1e6;
  return typeof value === 'string' ? parseDuration(value) : Number.NaN;
}
