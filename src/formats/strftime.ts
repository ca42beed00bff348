import { warnOfOption } from '../util/winston-options';

/** `timeZone` is the zone that the date's getters tell the time in, if that is not the local one. */
type Part = (date: Date, timeZone?: string) => string;

const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

const digits =
  (width: number, read: (date: Date) => number, filler = '0'): Part =>
  (date) =>
    String(read(date)).padStart(width, filler);

function offset(date: Date, separator: string): string {
  const minutes = Math.abs(date.getTimezoneOffset());
  const pad = (value: number): string => String(Math.floor(value)).padStart(2, '0');
  return `${date.getTimezoneOffset() > 0 ? '-' : '+'}${pad(minutes / 60)}${separator}${pad(minutes % 60)}`;
}

const dayOfYear = (date: Date): number =>
  (Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()) - Date.UTC(date.getFullYear(), 0, 0)) / 86_400_000;
const milliseconds = digits(3, (date) => date.getMilliseconds());

/** A directive, or the pattern that it is short for. */
const DIRECTIVES: Record<string, Part | string> = {
  Y: digits(4, (date) => date.getFullYear()),
  y: digits(2, (date) => date.getFullYear() % 100),
  m: digits(2, (date) => date.getMonth() + 1),
  d: digits(2, (date) => date.getDate()),
  e: digits(2, (date) => date.getDate(), ' '),
  j: digits(3, dayOfYear),
  H: digits(2, (date) => date.getHours()),
  k: digits(2, (date) => date.getHours(), ' '),
  I: digits(2, (date) => date.getHours() % 12 || 12),
  l: digits(2, (date) => date.getHours() % 12 || 12, ' '),
  M: digits(2, (date) => date.getMinutes()),
  S: digits(2, (date) => date.getSeconds()),
  s: digits(1, (date) => Math.floor(date.getTime() / 1000)),
  u: digits(1, (date) => date.getDay() || 7),
  w: digits(1, (date) => date.getDay()),
  L: milliseconds,
  '3f': milliseconds,
  f: '%L000',
  '6f': '%L000',
  '9f': '%L000000',
  '.3f': '.%L',
  '.6f': '.%6f',
  '.9f': '.%9f',
  A: (date) => DAYS[date.getDay()],
  a: (date) => DAYS[date.getDay()].slice(0, 3),
  B: (date) => MONTHS[date.getMonth()],
  b: (date) => MONTHS[date.getMonth()].slice(0, 3),
  p: (date) => (date.getHours() < 12 ? 'AM' : 'PM'),
  P: (date) => (date.getHours() < 12 ? 'am' : 'pm'),
  z: (date) => offset(date, ''),
  ':z': (date) => offset(date, ':'),
  Z: (date, timeZone) => date.toLocaleTimeString('en-US', { timeZone, timeZoneName: 'short' }).split(' ').at(-1)!,
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  X: '%T',
  R: '%H:%M',
  r: '%I:%M:%S %p',
  D: '%m/%d/%y',
  x: '%D',
  c: '%a %b %e %T %Y',
  h: '%b',
  n: '\n',
  t: '\t',
  '%': () => '%',
};

/** Compiles a strftime pattern, with English names. `%-d` and the like drop the padding. */
export function compileStrftime(pattern: string): Part {
  const parts = pattern.split(/%(-?[.:]?\d?.?)/).map((piece, i): Part => {
    if (i % 2 === 0) return () => piece;
    const directive = DIRECTIVES[piece.replace('-', '')];
    if (!directive) {
      warnOfOption('format.timestamp', 'format', pattern, `a pattern without %${piece}`, 'it as text');
      return () => `%${piece}`;
    }
    const part = typeof directive === 'string' ? compileStrftime(directive) : directive;
    return piece[0] === '-' ? (date, zone) => part(date, zone).replace(/^[0 ]+(?=.)/, '') : part;
  });
  return (date, zone) => parts.map((part) => part(date, zone)).join('');
}
