// Finds conditions that were probably meant to match a record and do not, such as `status = 5xx` or `method = get`.
import { severityOf } from '../../core/record/severity';
import { matchesWildcard } from '../../util/wildcard';
import { textOf } from '../parse/fields';
import type { Report } from '../report';
import { comparedField, type Row } from '../row';
import { type FieldCensus, quoted } from './field-census';
import type { Where } from './where';

/** Of the records that are left out, and of the others, this many are looked at, and then one in `SAMPLE_STEP`, a prime. */
const SAMPLE_SIZE = 1000;
const SAMPLE_STEP = 251;
/** A longer list of values or of conditions comes from a program, and would be slow to go through. */
const MOST_VALUES = 20;

/** What to tell someone whose `path = wanted` is false for this field. Undefined if the two are plainly different. */
function adviceOnEquality(path: string, wanted: string | number | boolean, field: unknown): string | undefined {
  const asked = `${wanted}`;
  if (Array.isArray(field)) {
    return field.some((item) => textOf(item) === asked) ? '= does not look inside arrays, but ~ does' : undefined;
  }
  const text = textOf(field);
  if (text === undefined || typeof wanted === 'number') return undefined;
  if (typeof wanted === 'boolean') {
    return text.toLowerCase() === asked ? `That is text: write ${path} = ${quoted(text)}` : undefined;
  }
  if (text.toLowerCase() === asked.toLowerCase()) return '= is case-sensitive, and ~ is not';
  if (path === 'level' && severityOf(asked) !== undefined && severityOf(asked) === severityOf(text)) {
    return `For both names write level in (${asked}, ${text})`;
  }
  const isStartOfTime = path === 'timestamp' && text.startsWith(asked);
  return isStartOfTime ? 'Use --since and --until (from and until in code)' : undefined;
}

/** For `path = wanted`, where `wanted` may have been meant as a list or a pattern. */
function adviceOnListOrWildcard(path: string, wanted: string, text: string): string | undefined {
  if (wanted.split(',').includes(text)) return `For a list write ${path} in (${wanted})`;
  const fits =
    matchesWildcard(wanted, text) || (/^\dxx$/i.test(wanted) && /^\d{3}$/.test(text) && text[0] === wanted[0]);
  return fits ? '= has no wildcards: use ~, matches or an ordering' : undefined;
}

/** For `~ part`, where `part` may have been meant as a regular expression. Both texts are in lower case. */
function adviceOnRegExp(part: string, text: string): string | undefined {
  const fits = (choice: string): boolean => {
    const pattern = choice.replaceAll('.*', '*').replace(/^\^|\$$/g, '');
    return /\w/.test(pattern) && matchesWildcard(`*${pattern}*`, text);
  };
  // A bar with spaces around it is more likely a part of the text.
  return part.split(/(?<! )\|/).some(fits) ? '~ looks for plain text: use matches for a regular expression' : undefined;
}

/** An `=` or an `in`. A record that it nearly matches is worth a warning, whatever else it matches. */
interface Equality {
  path: string;
  values: Array<string | number | boolean>;
}

/** A value that looks like a pattern, but may be plain text, as in `sql ~ "SELECT * FROM"`. Only the log can tell. */
interface PossiblePattern {
  /** The same in every thread. */
  id: string;
  path: string;
  matchesAsWritten(text: string): boolean;
  adviceOn(text: string): string | undefined;
}

/** The conditions that are not under a `not`. The near misses of the others are not left out. */
function unnegated(where: Where | undefined): Where[] {
  if (where?.type === 'and' || where?.type === 'or') return where.operands.flatMap(unnegated);
  return where === undefined || where.type === 'not' ? [] : [where];
}

function equalitiesOf(where: Where): Equality[] {
  if (where.type === 'in') return where.values.length > MOST_VALUES ? [] : [where];
  if (where.type !== 'compare' || where.operator !== '=' || where.value === null) return [];
  return [{ path: where.path, values: [where.value] }];
}

function possiblePatternsOf(where: Where): PossiblePattern[] {
  if (where.type === 'compare' && where.operator === '~') {
    const { path } = where;
    const part = `${where.value}`.toLowerCase();
    const matchesAsWritten = (text: string): boolean => text.toLowerCase().includes(part);
    const adviceOn = (text: string): string | undefined => adviceOnRegExp(part, text.toLowerCase());
    return /[|*^$]/.test(part) ? [{ id: `${path} ~ ${part}`, path, matchesAsWritten, adviceOn }] : [];
  }
  return equalitiesOf(where).flatMap(({ path, values }) =>
    values
      .map(String)
      .filter((wanted) => /[*,]|^\dxx$/i.test(wanted))
      .map((wanted) => ({
        id: `${path} = ${wanted}`,
        path,
        matchesAsWritten: (text: string) => text === wanted,
        adviceOn: (text: string) => adviceOnListOrWildcard(path, wanted, text),
      })),
  );
}

const isSampled = (count: number): boolean => count <= SAMPLE_SIZE || count % SAMPLE_STEP === 0;

function describe(path: string, field: unknown, advice: string): string {
  return `the condition on ${path} does not match ${Array.isArray(field) ? 'an array' : quoted(field)}. ${advice}`;
}

export class NearMisses {
  /** Those that have not led to a warning yet. */
  private equalities: Equality[];
  /** Those that no record has matched as written yet. */
  private patterns: PossiblePattern[];
  private leftOutCount = 0;
  private acceptedCount = 0;

  constructor(
    where: Where | undefined,
    private readonly report: Report,
    private readonly census: FieldCensus,
  ) {
    const conditions = unnegated(where);
    this.equalities = conditions.flatMap(equalitiesOf).slice(0, MOST_VALUES);
    this.patterns = conditions.flatMap(possiblePatternsOf).slice(0, MOST_VALUES);
  }

  addAccepted(row: Row): void {
    if (this.patterns.length > 0 && isSampled(++this.acceptedCount)) this.checkPatterns(row, false);
  }

  addLeftOut(row: Row): void {
    if (this.equalities.length + this.patterns.length === 0 || !isSampled(++this.leftOutCount)) return;
    this.equalities = this.equalities.filter((equality) => !this.warnIfNear(equality, row));
    this.checkPatterns(row, true);
  }

  /** Returns whether it warned. */
  private warnIfNear({ path, values }: Equality, row: Row): boolean {
    const field = comparedField(row, path);
    if (values.some((value) => value === (typeof value === 'string' ? textOf(field) : field))) return false;
    const advice = values.map((value) => adviceOnEquality(path, value, field)).find(Boolean);
    if (advice !== undefined) this.report.warn(describe(path, field, advice), `near miss ${path}`);
    return advice !== undefined;
  }

  private checkPatterns(row: Row, isLeftOut: boolean): void {
    for (const pattern of this.patterns) {
      const { id, path } = pattern;
      const field = comparedField(row, path);
      const text = textOf(field);
      if (text === undefined) continue;
      if (pattern.matchesAsWritten(text)) {
        this.patterns = this.patterns.filter((other) => other !== pattern);
        this.census.notePattern(id, null);
      } else if (isLeftOut) {
        const advice = pattern.adviceOn(text);
        if (advice !== undefined) this.census.notePattern(id, { path, message: describe(path, field, advice) });
      }
    }
  }
}
