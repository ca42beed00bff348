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
//   string in lower case too, and turns an ordering such as `level >= warn` into an `or` of equalities.
// The parser refuses an ordering on `timestamp`: loggers spell times in too many ways for that.

export type Where = Junction | Negation | Existence | Comparison;

/** Two or more operands. */
export interface Junction {
  type: 'and' | 'or';
  operands: Where[];
}

/** Also what `a != b` is parsed to: `not (a = b)`, and so true where the field is missing. */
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

export type Operator = '=' | '<' | '<=' | '>' | '>=' | '~';
