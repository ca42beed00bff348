import { SEVERITIES } from '../../core/record/severity';
import { ORDERINGS } from './matcher';
import type { Comparison, Operator, Where } from './where';

const DEEPEST = 64;
const SHOWN_AROUND = 60;
const TOKEN = /(?<symbol>[()~]|[=!<>]=?)|(?<quoted>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|[^\s()~=!<>"']+/sy;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const OPERATORS = new Set(['=', '==', '!=', '<', '<=', '>', '>=', '~']);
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

/** Recursive descent. `not` binds tightest, then `and`, then `or`. */
class Parser {
  private token: Token = { kind: 'end', text: '', start: 0 };
  private depth = 0;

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
    return this.junction('or', () => this.junction('and', () => this.term()));
  }

  private junction(type: 'and' | 'or', operand: () => Where): Where {
    const operands = [operand()];
    while (this.accept(type)) operands.push(operand());
    return operands.length === 1 ? operands[0] : { type, operands };
  }

  private term(): Where {
    if (this.accept('not')) return { type: 'not', operand: this.nested(() => this.term()) };
    if (this.accept('(')) return this.closed(this.nested(() => this.disjunction()));
    const path = this.path();
    if (path.toLowerCase() === 'exists' && this.accept('(')) return this.closed({ type: 'exists', path: this.path() });
    return this.comparison(path);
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

  private comparison(path: string): Where {
    if (!OPERATORS.has(this.token.text)) this.expected('one of = != < <= > >= ~');
    const { text: symbol, start } = this.advance();
    const operator = (symbol === '==' || symbol === '!=' ? '=' : symbol) as Operator;
    const token = this.operand('a value');
    let value = operator === '~' ? unquoted(token) : literalOf(token);
    if (operator !== '=' && (value === null || typeof value === 'boolean')) {
      this.fail(`${value} can only be compared with = or !=`, token.start);
    }
    const isOrdering = operator !== '=' && operator !== '~';
    if (path === 'timestamp' && isOrdering) {
      this.fail(
        `timestamp cannot be compared with ${operator}; use --since and --until (from and until in code)`,
        start,
      );
    }
    if (path === 'level' && typeof value === 'string') {
      value = value.toLowerCase();
      if (isOrdering) return this.levelsBeyond(operator, value, token.start);
    }
    const comparison: Comparison = { type: 'compare', path, operator, value };
    return symbol === '!=' ? { type: 'not', operand: comparison } : comparison;
  }

  /** Levels are ordered by severity. Spelled out as equalities, that means the same to every engine. */
  private levelsBeyond(operator: keyof typeof ORDERINGS, name: string, at: number): Where {
    const edge = SEVERITIES.get(name) ?? this.fail(`${operator} needs a well-known level such as warn or info`, at);
    const is = (value: string): Where => ({ type: 'compare', path: 'level', operator: '=', value });
    const operands = [...SEVERITIES].flatMap(([level, severity]) =>
      ORDERINGS[operator](severity - edge) ? is(level) : [],
    );
    if (operands.length > 0) return operands.length === 1 ? operands[0] : { type: 'or', operands };
    // Nothing is worse than the worst, and the tree has no node for false.
    return { type: 'and', operands: [is(name), { type: 'not', operand: is(name) }] };
  }

  private operand(description: string): Token {
    const { kind, text } = this.token;
    return kind === 'quoted' || (kind === 'word' && !KEYWORDS.test(text)) ? this.advance() : this.expected(description);
  }

  private accept(text: string): boolean {
    const isNext = this.token.text.toLowerCase() === text;
    if (isNext) this.advance();
    return isNext;
  }

  /** Moves on, and returns the token that was current. */
  private advance(): Token {
    const { source, token } = this;
    let start = token.start + token.text.length;
    while (start < source.length && /\s/.test(source[start])) start++;
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(source);
    if (!match && start < source.length) this.fail('a quote that is never closed', start);
    const kind = match?.groups?.symbol ? 'symbol' : match?.groups?.quoted ? 'quoted' : match ? 'word' : 'end';
    this.token = { kind, text: match?.[0] ?? '', start };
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
