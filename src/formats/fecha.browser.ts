// fecha's patterns, spelled in strftime's directives. The package would bring its parser into a page's bundle too.
import { compileStrftime } from './strftime';

const NAMED_PATTERNS: Record<string, string> = {
  default: 'ddd MMM DD YYYY HH:mm:ss',
  shortDate: 'M/D/YY',
  mediumDate: 'MMM D, YYYY',
  longDate: 'MMMM D, YYYY',
  fullDate: 'dddd, MMMM D, YYYY',
  isoDate: 'YYYY-MM-DD',
  isoDateTime: 'YYYY-MM-DDTHH:mm:ssZ',
  shortTime: 'HH:mm',
  mediumTime: 'HH:mm:ss',
  longTime: 'HH:mm:ss.SSS',
};

const SUFFIXES = ['th', 'st', 'nd', 'rd'];
const ordinal = (day: number): string => day + ((day < 11 || day > 13 ? SUFFIXES[day % 10] : undefined) ?? 'th');

/** Each token comes before the shorter ones that it starts with. */
const TOKENS: Record<string, string | ((date: Date) => string)> = {
  YYYY: '%Y',
  YY: '%y',
  MMMM: '%B',
  MMM: '%b',
  MM: '%m',
  M: '%-m',
  Do: (date) => ordinal(date.getDate()),
  DD: '%d',
  D: '%-d',
  dddd: '%A',
  ddd: '%a',
  dd: '0%w',
  d: '%w',
  HH: '%H',
  H: '%-H',
  hh: '%I',
  h: '%-I',
  mm: '%M',
  m: '%-M',
  ss: '%S',
  s: '%-S',
  SSS: '%L',
  SS: (date) => String(Math.round(date.getMilliseconds() / 10)).padStart(2, '0'),
  S: (date) => String(Math.round(date.getMilliseconds() / 100)),
  A: '%p',
  a: '%P',
  ZZ: '%z',
  Z: '%:z',
};

/** Compiles a fecha pattern. Throws for one with text in quotes, which fecha cannot format. */
export function compileFecha(pattern: string): (date: Date) => string {
  const token = new RegExp(`(\\[[^]*?]|".*?"|'.*?'|${Object.keys(TOKENS).join('|')})`);
  const parts = (NAMED_PATTERNS[pattern] ?? pattern).split(token).map((piece, i) => {
    if (i % 2 === 0) return () => piece;
    if (piece[0] === '[') return () => piece.slice(1, -1);
    const part = TOKENS[piece];
    if (!part) throw new TypeError(`${piece} is no token`);
    return typeof part === 'string' ? compileStrftime(part) : part;
  });
  return (date) => parts.map((part) => part(date)).join('');
}
