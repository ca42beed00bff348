// Rules out lines for `--grep` by their bytes. A clue may be found in a line whose values lack the text, but is never
// missing from one whose values have it.

const LONGEST_RUN = 64;
/** Characters that JSON can write in only one way, `\u` apart. */
const PLAIN_RUN = /[ !#-.0-[\]-~]+/g;
/** A `\u` escape can spell anything. The Kelvin sign and the dotted I are outside ASCII, but their lower case is not. */
const DISGUISES = [String.raw`\\u`, String.raw`\xe2\x84\xaa`, String.raw`\xc4\xb0`];
/** Numbers whose text is not how they were written, such as 1e3, which is "1000". */
const RESPELLED_NUMBERS = [String.raw`[:,[] *-?[\d.]+e`, String.raw`\.0{6}`, String.raw`[\d.]{17}`];

/** Searches a whole block, not each line, so that a line without the clue costs one comparison. */
class Search {
  private next = -1;

  constructor(private readonly pattern: RegExp) {}

  restart(): void {
    this.next = -1;
  }

  isIn(block: string, start: number, end: number): boolean {
    if (this.next < start) {
      this.pattern.lastIndex = start;
      this.next = this.pattern.test(block) ? this.pattern.lastIndex - 1 : Infinity;
    }
    return this.next < end;
  }
}

export class TextClue {
  /** Separate patterns, since V8 skips ahead far better in each than in their union. */
  private readonly searches: Search[];

  /** `text` is in lower case. */
  constructor(text: string) {
    const runs: string[] = text.match(PLAIN_RUN) ?? [];
    const run = runs
      .reduce((longest, each) => (each.length > longest.length ? each : longest), '')
      .slice(0, LONGEST_RUN);
    const mayBeNumber = /^[\d.e+-]+$/.test(text) || '-infinity'.includes(text);
    // Text with no plain character can only be in a line that has others.
    const own = run === '' ? String.raw`[\\/\x7f-\xff]` : run.replace(/[^\w ]/g, '\\$&');
    const patterns = [own, DISGUISES.join('|'), ...(mayBeNumber ? RESPELLED_NUMBERS : [])];
    this.searches = patterns.map((pattern) => new Search(new RegExp(pattern, 'gi')));
  }

  /** Call this for each new block. */
  restart(): void {
    for (const search of this.searches) search.restart();
  }

  /** `block` has one character a byte. Its lines are asked about in rising order. */
  isIn(block: string, start: number, end: number): boolean {
    for (const search of this.searches) if (search.isIn(block, start, end)) return true;
    return false;
  }
}
