// JavaScript patterns for ClickHouse, whose engine is RE2. The two differ in what `.`, `\s`, `\w` and letters in any
// case stand for, so nothing of that is passed on: JavaScript is asked which characters each part of a pattern accepts,
// and RE2 gets those as ranges of code points.

/** RE2 refuses counted repeats beyond this, and multiplies the counts of nested ones. */
const MOST_REPEATS = 1000;
/** For the length of a translation times its repeats. RE2 runs out of memory on far larger ones. */
const LARGEST = 50_000;
const LAST_CODE_POINT = 0x10ffff;

/** One part of a pattern. What only JavaScript has, such as lookaround and backreferences, matches no alternative. */
const PART = new RegExp(
  [
    String.raw`(?<group>\((?:\?:|\?<\w+>|(?!\?)))`,
    String.raw`(?<same>[|)^$*+?]|\\b|\{(?<least>\d+)(?:,(?<most>\d*))?\})`,
    String.raw`(?<character>\[(?:[^\]\\]|\\.)*\]|\\(?:[pPu]\{[^}]*\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|[dDsSwWfnrtv]|\W)|[^\\(])`,
  ].join('|'),
  'gsuy',
);

const hex = (codePoint: number): string => `\\x{${codePoint.toString(16)}}`;

/**
 * A pattern for exactly this text. Each character is a class of its own, because old servers search for the plain runs
 * of a pattern first, and get that wrong around escapes and NUL.
 */
export const re2Literal = (text: string): string => Array.from(text, (c) => `[${hex(c.codePointAt(0)!)}]`).join('');

let alphabet: WeakRef<{ text: string }> | undefined;

/** Every character once, in order. It takes 4 MB, so it is kept only until memory is next collected. */
function allCharacters(): string {
  const known = alphabet?.deref();
  if (known) return known.text;
  let text = '';
  for (let first = 0; first <= LAST_CODE_POINT; first += 0x800) {
    if (first !== 0xd800) text += String.fromCodePoint(...Array.from({ length: 0x800 }, (_, i) => first + i));
  }
  alphabet = new WeakRef({ text });
  return text;
}

/** The class of all that a one-character pattern accepts. Undefined if it accepts none, or half of a surrogate pair. */
function toClass(source: string, flags: string): string | undefined {
  if (!flags.includes('i') && /^[\w -]$/.test(source)) return re2Literal(source);
  const ranges: Array<[first: number, last: number]> = [];
  let end = -1;
  // Runs are bounded, as a longer one can overflow the stack of JavaScript's engine.
  for (const { 0: run, index } of allCharacters().matchAll(new RegExp(`(?:${source}){1,4096}`, `${flags}g`))) {
    if (!flags.includes('u') && /[\ud800-\udfff]/.test(run)) return undefined;
    const last = [...run.slice(-2)].at(-1)!.codePointAt(0)!;
    if (index === end) ranges.at(-1)![1] = last;
    else ranges.push([run.codePointAt(0)!, last]);
    end = index! + run.length;
  }
  const members = ranges.map(([first, last]) => (first === last ? hex(first) : `${hex(first)}-${hex(last)}`));
  return members.length > 0 ? `[${members.join('')}]` : undefined;
}

/** The RE2 pattern that finds a match in the same texts, or undefined if there is none that is sure to. */
export function toRe2({ source, flags, unicode, ignoreCase }: RegExp): string | undefined {
  if (/[^isu]/.test(flags)) return undefined;
  // Without `u` the first two mean something else. With `i` and `u`, `\b` takes two more characters for letters.
  if (unicode ? ignoreCase && source.includes('\\b') : /\\[pPu]\{|[\ud800-\udfff]/.test(source)) return undefined;
  const classes = new Map<string, string | undefined>();
  let translation = '';
  let length = 0;
  let repeats = 1;
  for (const match of source.matchAll(PART)) {
    const { group, same, least, most, character } = match.groups!;
    if (character && !classes.has(character)) classes.set(character, toClass(character, flags));
    const part = group ? '(?:' : (same?.replace(/\d+/g, (count) => `${Number(count)}`) ?? classes.get(character));
    if (part === undefined) return undefined;
    translation += part;
    length += match[0].length;
    repeats *= Number(most || least) || 1;
  }
  const fits = repeats <= MOST_REPEATS && repeats * translation.length <= LARGEST;
  return length === source.length && fits ? translation : undefined;
}
