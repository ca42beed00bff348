import { SEVERITIES } from '../../core/record/severity';
import { parseDuration } from './durations';
import { type Comparison, type Operator, ORDERINGS, type Ordering, type Where } from './where';

const DEEPEST = 64;
const SHOWN_AROUND = 60;
const SYMBOL = /[()~]|!~|[=!<>]=?|&&|\|\|/y;
const QUOTED = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/sy;
const WORD = /(?:(?!&&|\|\|)[^\s()~=!<>"'])+/y;
/** A comma ends a word only in the list after `in`. */
const LIST_WORD = /[^\s()~=!<>"',]+|,/y;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const OPERATORS = new Set(['=', '==', '!=', '<', '<=', '>', '>=', '~', '!~']);
const SPELLED_OUT: Record<string, string> = { '&&': 'and', '||': 'or', '!': 'not' };
const KEYWORDS = /^(?:and|or|not)$/i;
const CONSTANTS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', '\\': '\\', '"': '"', "'": "'" };

interface Token {
  kind: 'symbol' | 'quoted' | 'word' | 'end';
  /** As typed. */
  text: string;
  start: number;
}

/** An unknown escape keeps its backslash, as a Windows path needs. */
function unquoted({ kind, text }: Token): string {
  return kind === 'quoted' ? text.slice(1, -1).replace(/\\(.)/gs, (all, letter) => ESCAPES[letter] ?? all) : text;
}

/** Digits that a double cannot hold, such as a long id, stay text. */
function literalOf(token: Token): Comparison['value'] {
  const { kind, text } = token;
  if (kind === 'quoted') return unquoted(token);
  if (CONSTANTS.has(text)) return CONSTANTS.get(text) as boolean | null;
  return NUMBER.test(text) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER ? Number(text) : text;
}

const negation = (operand: Where): Where => ({ type: 'not', operand });

function compare(path: string, operator: Operator, value: Comparison['value']): Where {
  const isLevelName = path === 'level' && typeof value === 'string';
  return { type: 'compare', path, operator, value: isLevelName ? value.toLowerCase() : value };
}

/** An `or` of the operands, in which the equalities on one field are one look-up in a set. */
function anyOf(operands: Where[]): Where {
  const lists = new Map<string, Array<string | number>>();
  const rest: Where[] = [];
  const list = (path: string, value: string | number): unknown =>
    lists.get(path)?.push(value) ?? lists.set(path, [value]);
  for (const where of operands) {
    const value = where.type === 'compare' && where.operator === '=' ? where.value : null;
    if (where.type === 'in' && !where.isRanking) for (const member of where.values) list(where.path, member);
    else if (where.type === 'compare' && value !== null && typeof value !== 'boolean') list(where.path, value);
    else rest.push(where);
  }
  const folded = [...lists].map(
    ([path, values]): Where =>
      values.length > 1 ? { type: 'in', path, values } : { type: 'compare', path, operator: '=', value: values[0] },
  );
  const all = [...folded, ...rest];
  return all.length === 1 ? all[0] : { type: 'or', operands: all };
}

/** With the `u` flag where the pattern allows it, so that `.` is a whole character and `\p{L}` works. */
function toRegExp(text: string): RegExp {
  const [source, flags] = text.startsWith('(?i)') ? [text.slice(4), 'i'] : [text, ''];
  try {
    return new RegExp(source, `${flags}u`);
  } catch {
    return new RegExp(source, flags);
  }
}

/** Recursive descent. `not` binds tightest, then `and`, then `or`. */
class Parser {
  private token: Token = { kind: 'end', text: '', start: 0 };
  private depth = 0;
  private word = WORD;

  constructor(
    private readonly source: string,
    private readonly label: string,
  ) {
    this.advance();
  }

  parse(): Where {
    const where = this.disjunction();
    if (this.token.kind !== 'end') this.expected('"and", "or" or the end');
    return where;
  }

  private disjunction(): Where {
    const operands = [this.conjunction()];
    while (this.accept('or')) operands.push(this.conjunction());
    return anyOf(operands);
  }

  private conjunction(): Where {
    const operands = [this.term()];
    while (this.accept('and')) operands.push(this.term());
    return operands.length === 1 ? operands[0] : { type: 'and', operands };
  }

  private term(): Where {
    if (this.accept('not')) return negation(this.nested(() => this.term()));
    if (this.accept('(')) return this.closed(this.nested(() => this.disjunction()));
    const path = this.path();
    if (path.toLowerCase() === 'exists' && this.accept('(')) return this.closed({ type: 'exists', path: this.path() });
    return this.predicate(path);
  }

  private nested(parse: () => Where): Where {
    if (++this.depth > DEEPEST) this.fail(`more than ${DEEPEST} levels of nesting`, this.token.start);
    const where = parse();
    this.depth--;
    return where;
  }

  private closed(where: Where): Where {
    return this.accept(')') ? where : this.expected('")"');
  }

  private path(): string {
    return unquoted(this.operand('a field name'));
  }

  /** What follows a field's name. */
  private predicate(path: string): Where {
    if (OPERATORS.has(this.token.text)) return this.comparison(path);
    const isNegated = this.token.kind === 'word' && this.accept('not');
    let where: Where;
    if (this.accept('in')) where = this.list(path);
    else if (this.accept('matches')) where = this.match(path);
    else this.expected(isNegated ? '"in" or "matches"' : 'one of = != < <= > >= ~ !~ in matches');
    return isNegated ? negation(where) : where;
  }

  private list(path: string): Where {
    this.word = LIST_WORD;
    if (!this.accept('(')) this.expected('a list such as (a, b)');
    const operands: Where[] = [];
    do {
      if (this.token.text === ',') this.expected('a value');
      operands.push(compare(path, '=', literalOf(this.operand('a value'))));
    } while (this.accept(','));
    this.word = WORD;
    return this.accept(')') ? anyOf(operands) : this.expected('"," or ")"');
  }

  private match(path: string): Where {
    const { kind, text, start } = this.operand('a regular expression in quotes');
    // Backslashes belong to the pattern, but for one before the quote.
    const source =
      kind === 'quoted' ? text.slice(1, -1).replace(/\\(.)/gs, (all, next) => (next === text[0] ? next : all)) : text;
    try {
      return { type: 'matches', path, pattern: toRegExp(source) };
    } catch (error) {
      this.fail(`a bad regular expression (${(error as Error).message.split(': ').at(-1)})`, start);
    }
  }

  private comparison(path: string): Where {
    const { text: symbol, start } = this.advance();
    const token = this.operand('a value');
    if (symbol.includes('<') || symbol.includes('>')) return this.ordering(path, symbol as Ordering, token, start);
    const where = symbol.endsWith('~') ? compare(path, '~', unquoted(token)) : compare(path, '=', literalOf(token));
    return symbol.startsWith('!') ? negation(where) : where;
  }

  private ordering(path: string, operator: Ordering, token: Token, operatorAt: number): Where {
    const value = literalOf(token);
    if (value === null || typeof value === 'boolean')
      this.fail(`${value} can only be compared with = or !=`, token.start);
    if (path === 'timestamp') {
      const advice = 'use --since and --until (from and until in code)';
      this.fail(`timestamp cannot be compared with ${operator}; ${advice}`, operatorAt);
    }
    if (typeof value === 'number') return compare(path, operator, value);
    if (path === 'level') return this.levelsBeyond(operator, value.toLowerCase(), token.start);
    const milliseconds = parseDuration(value);
    return Number.isNaN(milliseconds)
      ? compare(path, operator, value)
      : { type: 'duration', path, operator, milliseconds };
  }

  /** Levels are ordered by severity. Spelled out as equalities, that means the same to every engine. */
  private levelsBeyond(operator: Ordering, name: string, at: number): Where {
    const edge = SEVERITIES.get(name) ?? this.fail(`${operator} needs a well-known level such as warn or info`, at);
    const values = [...SEVERITIES].flatMap(([level, severity]) => (ORDERINGS[operator](severity - edge) ? level : []));
    if (values.length > 0) return { type: 'in', path: 'level', values, isRanking: true };
    // Nothing is worse than the worst, and the tree has no node for false.
    const isNamed = compare('level', '=', name);
    return { type: 'and', operands: [isNamed, negation(isNamed)] };
  }

  private operand(description: string): Token {
    const { kind, text } = this.token;
    return kind === 'quoted' || (kind === 'word' && !KEYWORDS.test(text)) ? this.advance() : this.expected(description);
  }

  private accept(text: string): boolean {
    const isNext =
      (this.token.kind === 'symbol'
        ? (SPELLED_OUT[this.token.text] ?? this.token.text)
        : this.token.text.toLowerCase()) === text;
    if (isNext) this.advance();
    return isNext;
  }

  /** Moves on, and returns the token that was current. */
  private advance(): Token {
    const { source, token } = this;
    let start = token.start + token.text.length;
    while (start < source.length && /\s/.test(source[start])) start++;
    const read = (kind: Token['kind'], pattern: RegExp): Token | undefined => {
      pattern.lastIndex = start;
      const text = pattern.exec(source)?.[0];
      return text === undefined ? undefined : { kind, text, start };
    };
    const next = read('symbol', SYMBOL) ?? read('quoted', QUOTED) ?? read('word', this.word);
    if (!next && start < source.length) this.fail('a quote that is never closed', start);
    this.token = next ?? { kind: 'end', text: '', start };
    return token;
  }

  private expected(description: string): never {
    const { kind, text, start } = this.token;
    const found = kind === 'end' ? 'the end' : JSON.stringify(text.slice(0, SHOWN_AROUND));
    this.fail(`expected ${description} but found ${found}`, start);
  }

  private fail(problem: string, at: number): never {
    const from = Math.max(0, at - SHOWN_AROUND);
    const excerpt = this.source.slice(from, at + SHOWN_AROUND).replace(/[\x00-\x1f\x7f-\x9f]/g, ' ');
    const message = `${this.label}: ${problem} at column ${at + 1}\n  ${excerpt}\n  ${' '.repeat(at - from)}^`;
    throw Object.assign(new SyntaxError(message), { column: at + 1 });
  }
}

/** Throws a SyntaxError that starts with `label` and has the `column`, counted from 1. */
export function parseWhere(source: string, label = 'where'): Where {
  return new Parser(source, label).parse();
}
