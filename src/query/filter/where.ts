// The syntax tree of a `where` expression, and what each node means. Every node is true or false for every record:
// there is no third value, and nothing throws.
//
// The field at a path is the record's own field of that whole name (`"a.b"`), or else what is found by taking the
// path's parts as keys of nested objects. Arrays are not entered. Keys are case-sensitive.
//
// The text of a field is a string itself, and the compact JSON of a number, boolean, array or object. A field that is
// null or missing has no text.
//
// Three paths are the same for every logger's records:
// - `message` and `timestamp`, where a record has no such field, are its `msg`, `time` and so on (see dialects.ts).
// - `level`, compared with a string, is the level's name in lower case and without colour codes. The parser puts the
//   string in lower case too, and turns an ordering such as `level >= warn` into a list of levels.
// The parser refuses an ordering on `timestamp`: loggers spell times in too many ways for that.

export type Where = Junction | Negation | Existence | Comparison | Membership | Match | DurationOrdering | Grep;

/** Two or more operands. */
export interface Junction {
  type: 'and' | 'or';
  operands: Where[];
}

/** Also what `!=`, `!~` and `not in` are parsed to. `a != b` is `not (a = b)`, and so true where the field is missing. */
export interface Negation {
  type: 'not';
  operand: Where;
}

/** True if the field is there, even with the value null. */
export interface Existence {
  type: 'exists';
  path: string;
}

/**
 * The type of `value` decides how the field is read. A field that cannot be read in that way gives false.
 *
 * | value   | operators         | the field                                                                       |
 * | ------- | ----------------- | ------------------------------------------------------------------------------- |
 * | number  | `=  <  <=  >  >=` | a number, or a string that matches `^-?\d+(\.\d+)?$`; compared as doubles       |
 * | string  | `=  <  <=  >  >=` | its text, case-sensitive, in the order of code points (that of UTF-8 bytes)     |
 * | string  | `~`               | its text contains the value, with both in lower case                            |
 * | boolean | `=`               | that boolean                                                                    |
 * | null    | `=`               | null or missing                                                                 |
 *
 * The parser makes no other pairs, and no number that is not finite.
 */
export interface Comparison {
  type: 'compare';
  path: string;
  operator: Operator;
  value: string | number | boolean | null;
}

export type Operator = '=' | Ordering | '~';
export type Ordering = '<' | '<=' | '>' | '>=';

/** `a in (x, y)`: true if `a = value` is for one of the values. The parser also folds `a = x or a = y` into this. */
export interface Membership {
  type: 'in';
  path: string;
  /** One or more. */
  values: Array<string | number>;
  /** Whether it stands for an ordering such as `level >= warn`, so that a level of unknown severity gets a warning. */
  isRanking?: boolean;
}

/** `a matches "regex"`: the pattern is found in the field's text, which for `level` is its name. */
export interface Match {
  type: 'matches';
  path: string;
  /** It may have the flags `i`, from a leading `(?i)`, and `u`. */
  pattern: RegExp;
}

/**
 * `took > 2s`. The field is text that `parseDuration` reads, such as `900ms` or `1m30s`. Or else it is a number, as a
 * comparison reads one, of the unit that `unitOfName` gives for the path, and of milliseconds if that gives none.
 */
export interface DurationOrdering {
  type: 'duration';
  path: string;
  operator: Ordering;
  milliseconds: number;
}

/**
 * `--grep`: some string, number or boolean of the record, at any depth and in arrays too, has this in the lower case
 * of its text. So may the `requestId` of its envelope. Keys are not searched.
 */
export interface Grep {
  type: 'grep';
  /** In lower case, and never empty. */
  text: string;
}

/** What each operator asks of the difference between a field and a value. NaN meets none. */
export const ORDERINGS: Record<'=' | Ordering, (difference: number) => boolean> = {
  '=': (difference) => difference === 0,
  '<': (difference) => difference < 0,
  '<=': (difference) => difference <= 0,
  '>': (difference) => difference > 0,
  '>=': (difference) => difference >= 0,
};

/** By code points. `<` on strings goes by UTF-16 units, which puts emoji before some other characters. */
export function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** A condition that holds if all of these do, or undefined if there are none. */
export function allOf(conditions: Array<Where | undefined>): Where | undefined {
  const operands = conditions.filter((condition) => condition !== undefined);
  return operands.length > 1 ? { type: 'and', operands } : operands[0];
}

export const grepFor = (text: string | undefined): Grep | undefined =>
  text ? { type: 'grep', text: text.toLowerCase() } : undefined;

/** A condition that is not made of others. */
export type Leaf = Exclude<Where, Junction | Negation>;

export function leavesOf(where: Where | undefined): Leaf[] {
  if (where === undefined) return [];
  if (where.type === 'not') return leavesOf(where.operand);
  return 'operands' in where ? where.operands.flatMap(leavesOf) : [where];
}

/** Whether there is a condition such as `level >= warn`. */
export const hasLevelOrdering = (where: Where | undefined): boolean =>
  leavesOf(where).some((leaf) => leaf.type === 'in' && leaf.isRanking);
