// fecha's patterns in terms of strftime's, which the build has anyway. fecha itself would be a seventh of the build.
import { compileStrftime } from '../formats/strftime';

const NAMED: Record<string, string> = {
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

/** By a token's letter, the directive for each number of repeats. */
const DIRECTIVES: Record<string, string> = {
  Y: ' %y  %Y',
  M: '%-m %m %b %B',
  D: '%-d %d',
  d: '%w 0%w %a %A',
  H: '%-H %H',
  h: '%-I %I',
  m: '%-M %M',
  s: '%-S %S',
  Z: '%:z %z',
  A: '%p',
  a: '%P',
};

const TOKEN = /\[(.*?)\]|Do|YYYY|YY|M{1,4}|d{1,4}|S{1,3}|([DHhmsZ])\2?|[Aa]/gs;

function format(date: Date, pattern: string): string {
  return (NAMED[pattern] ?? pattern).replace(TOKEN, (token, literal?: string) => {
    if (literal !== undefined) return literal;
    const { length } = token;
    const day = date.getDate();
    if (token === 'Do') return day + (((day < 10 || day > 20) && ['', 'st', 'nd', 'rd'][day % 10]) || 'th');
    if (token[0] === 'S') return `${Math.round(date.getMilliseconds() / 10 ** (3 - length))}`.padStart(length, '0');
    return compileStrftime(DIRECTIVES[token[0]].split(' ')[length - 1])(date);
  });
}

export const fecha = { format };
