// Rules out lines of JSON by their bytes, which is many times quicker than parsing them. Each condition of a query
// gives a clue: something that the line of every match has in it. A clue may be found in a line that does not match,
// but must never be missing from one that does. The matcher has the last word.
import { LEVEL_PATHS, levelName, TIME_PATHS } from '../parse/fields';
import type { Query } from '../query';
import type { Comparison, Where } from './where';

export interface Clue {
  /** Starts on a block of lines, given as one character a byte. */
  enter(bytes: string): void;
  /** Lines are asked about in rising order. */
  isIn(start: number, end: number): boolean;
}

/** Searches the whole block, not each line, so that a line without the clue costs one comparison. */
class Sought implements Clue {
  private bytes = '';
  private next = -1;

  /** A pattern has the `g` flag, and matches neither nothing nor a line break. */
  constructor(private readonly target: string | RegExp) {}

  enter(bytes: string): void {
    this.bytes = bytes;
    this.next = -1;
  }

  isIn(start: number, end: number): boolean {
    if (this.next < start) {
      const found = this.find(start);
      this.next = found < 0 ? Infinity : found;
    }
    return this.next < end;
  }

  private find(start: number): number {
    const { target, bytes } = this;
    if (typeof target === 'string') return bytes.indexOf(target, start);
    target.lastIndex = start;
    return target.test(bytes) ? target.lastIndex - 1 : -1;
  }
}

/** Met when any of its clues is found, or else only when all are. */
class Several implements Clue {
  constructor(
    private readonly clues: Clue[],
    private readonly isAnyEnough: boolean,
  ) {}

  enter(bytes: string): void {
    for (const clue of this.clues) clue.enter(bytes);
  }

  isIn(start: number, end: number): boolean {
    const { clues, isAnyEnough } = this;
    for (let i = 0; i < clues.length; i++) if (clues[i].isIn(start, end) === isAnyEnough) return isAnyEnough;
    return !isAnyEnough;
  }
}

/** Undefined stands for a condition that gives no clue. */
type MaybeClue = Clue | undefined;

function allOf(clues: MaybeClue[]): MaybeClue {
  const known = clues.filter((clue) => clue !== undefined);
  return known.length > 1 ? new Several(known, false) : known[0];
}

function anyOf(clues: MaybeClue[]): MaybeClue {
  return clues.includes(undefined) ? undefined : new Several(clues as Clue[], true);
}

const LONGEST_RUN = 64;
const sought = (pattern: string, flags = ''): Clue => new Sought(new RegExp(pattern, `g${flags}`));
const lastKeyOf = (path: string): string => path.slice(path.lastIndexOf('.') + 1);
const inAnyCase = (word: string): string => word.replace(/./g, (letter) => `[${letter}${letter.toUpperCase()}]`);

/** The longest part of a text that JSON spells one way only, `\u` apart, and that cannot span two of its tokens. */
function plainRunOf(text: string): string {
  const runs = text.match(/[\w !#$%&'()*+.;<=>?@^`|~-]+/g) ?? [];
  return runs.reduce((longest, run) => (run.length > longest.length ? run : longest), '').slice(0, LONGEST_RUN);
}

function textClue(text: string, isAnyCase: boolean): MaybeClue {
  const run = plainRunOf(isAnyCase ? text.toLowerCase() : text);
  // The text of a number need not be how it was written: 1e3 is "1000", and 1e999 is "null".
  if (/^[\d.e+-]*$/.test(run) || 'null'.includes(run)) return undefined;
  if (!isAnyCase) return new Sought(run);
  const clues = [sought(run.replace(/[^\w ]/g, '\\$&'), 'i')];
  // The two characters outside ASCII whose lower case is inside it.
  if (run.includes('k')) clues.push(new Sought(Buffer.from('\u212a').toString('latin1')));
  if (run.includes('i')) clues.push(new Sought(Buffer.from('\u0130').toString('latin1')));
  return anyOf(clues);
}

/** A level's key, unless what follows is plainly another level. */
function levelClue(levels: string[]): Clue {
  // From the v on, which all of them have and little else does.
  const keys = new Set(LEVEL_PATHS.map(lastKeyOf).map((key) => key.slice(key.indexOf('v'))));
  const wanted = levels.filter((level) => /^[a-z]+$/.test(level)).map(inAnyCase);
  const otherNumbers = [10, 20, 30, 40, 50, 60].filter((number) => !levels.includes(levelName(number)!));
  const otherName = `"(?!(?:${wanted.join('|')})")[a-zA-Z]+"`;
  return sought(`(?:${[...keys].join('|')})"(?!: ?(?:${otherName}|(?:${otherNumbers.join('|')})[,}]))`);
}

/** A pattern for the texts of the same shape as `edge` that sort before it, or after it. */
function beyond(edge: string, side: 'before' | 'after'): string {
  return [...edge].reduceRight((rest, character) => {
    const digit = Number.parseInt(character, 10);
    if (Number.isNaN(digit) || digit === (side === 'before' ? 0 : 9)) return character + rest;
    return `(?:[${side === 'before' ? `0-${digit - 1}` : `${digit + 1}-9`}]|${digit}${rest})`;
  }, '(?!)');
}

/** A time's key, unless what follows is plainly outside the window: in UTC to the second, or in epoch milliseconds. */
function timeClue({ from, until, keepsUntimed }: Query): MaybeClue {
  const edges = (
    [
      [from, 'before'],
      [until, 'after'],
    ] as const
  ).flatMap(([time, side]) => (time !== undefined && /^\d{13}$/.test(`${time}`) ? { time, side } : []));
  if (keepsUntimed || edges.length === 0) return undefined;
  const isoOutside = edges.map(({ time, side }) => beyond(new Date(time).toISOString().slice(0, 19), side));
  const epochOutside = edges.map(({ time, side }) => beyond(`${time}`, side));
  const iso = String.raw`"(?=\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z")(?:${isoOutside.join('|')})`;
  const epoch = String.raw`(?=\d{13}[,}])(?:${epochOutside.join('|')})`;
  return sought(`"(?:${TIME_PATHS.join('|')})"(?!: ?(?:${iso}|${epoch}))`);
}

function keyClue(path: string): MaybeClue {
  const key = lastKeyOf(path);
  const hasOtherNames = path === 'level' || path === 'message' || path === 'timestamp';
  return hasOtherNames || plainRunOf(key) !== key ? undefined : new Sought(`${key}"`);
}

function comparisonClue({ path, operator, value }: Comparison): MaybeClue {
  if (value === null) return undefined;
  if (typeof value !== 'string') return keyClue(path);
  if (path === 'level') return operator === '=' ? levelClue([value]) : undefined;
  return (operator === '=' || operator === '~' ? textClue(value, operator === '~') : undefined) ?? keyClue(path);
}

function whereClue(where: Where): MaybeClue {
  if (where.type === 'not') return undefined;
  if (where.type === 'exists') return keyClue(where.path);
  if (where.type === 'compare') return comparisonClue(where);
  if (!('operands' in where)) return undefined;
  return (where.type === 'and' ? allOf : anyOf)(where.operands.map(whereClue));
}

/** Undefined if the query gives nothing to go by. */
export function compilePrefilter(query: Query): MaybeClue {
  const { levels, search, where } = query;
  const clue = allOf([
    typeof search === 'string' ? textClue(search, true) : undefined,
    where && whereClue(where),
    levels && levelClue(levels),
    timeClue(query),
  ]);
  // A \u escape can spell anything.
  return anyOf([clue, new Sought('\\u')]);
}
