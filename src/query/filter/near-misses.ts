// Finds conditions that were probably meant to match a record and do not, such as `status = 5xx` or `method = get`.
import { severityOf } from '../../core/record/severity';
import { closestName } from '../../util/spelling';
import { matchesWildcard } from '../../util/wildcard';
import { textOf } from '../parse/fields';
import type { Query } from '../query';
import type { Report } from '../report';
import { comparedField, type Row } from '../row';
import { type FieldCensus, quoted } from './field-census';
import { compileMatcher, compileWhere, type Test } from './matcher';
import { allOf, type Leaf, leavesOf, type Where } from './where';

/** Of the records that are left out, and of the others, this many are looked at, and then one in `SAMPLE_STEP`, a prime. */
const SAMPLE_SIZE = 1000;
const SAMPLE_STEP = 251;
/** A longer list of values or of conditions comes from a program, and would be slow to go through. */
const MOST_VALUES = 20;

/** Advice if the two names have the same severity. */
function adviceOnLevel(asked: string, level: string): string | undefined {
  const isAsSevere = severityOf(asked) !== undefined && severityOf(asked) === severityOf(level);
  return isAsSevere ? `For both names write level in (${asked}, ${level})` : undefined;
}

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
  // `warn` is surely `warning`. `fatal` and `panic` are two levels in some loggers, so they are left to `adviceOnIntent`.
  if (path === 'level' && (text.startsWith(asked) || asked.startsWith(text))) return adviceOnLevel(asked, text);
  const isStartOfTime = path === 'timestamp' && text.startsWith(asked);
  return isStartOfTime ? 'Use --since and --until (from and until in code)' : undefined;
}

/** For `path = wanted`, where `wanted` may have been meant as a list, a pattern or another name for a level. */
function adviceOnIntent(path: string, wanted: string, text: string): string | undefined {
  if (wanted.split(',').includes(text)) return `For a list write ${path} in (${wanted})`;
  const fits =
    matchesWildcard(wanted, text) || (/^\dxx$/i.test(wanted) && /^\d{3}$/.test(text) && text[0] === wanted[0]);
  if (fits) return '= has no wildcards: use ~, matches or an ordering';
  if (path !== 'level') return undefined;
  const isMisspelt = severityOf(wanted) === undefined && closestName(wanted, [text]) !== undefined;
  return isMisspelt ? `Did you mean level = ${text}?` : adviceOnLevel(wanted, text);
}

/** For `~ part`, where `part` may have been meant as a regular expression. Both texts are in lower case. */
function adviceOnRegExp(part: string, text: string): string | undefined {
  const fits = (choice: string): boolean => {
    const pattern = choice.replaceAll('.*', '*').replace(/^\^|\$$/g, '');
    return /\w/.test(pattern) && matchesWildcard(`*${pattern}*`, text);
  };
  // A bar with spaces around it is more likely a part of the text.
  return part.split(/(?<! )\|/).some(fits)
    ? 'Text is looked for as it is: for a regular expression use matches in a condition'
    : undefined;
}

/** One value of a condition, which may not mean what its writer thought. */
interface Suspect {
  /** The same in every thread. */
  id: string;
  matchesAsWritten: Test;
  /** Advice if the field is the wanted value in another form, such as another case, or inside an array. */
  adviceOnForm?(field: unknown): string | undefined;
  /** Advice if the text would match were the value a pattern or a list. Only a guess: `SELECT * FROM` may be plain text. */
  adviceOnGuess(text: string): string | undefined;
}

function suspectsIn(leaf: Leaf): Suspect[] {
  const isPart = leaf.type === 'compare' && leaf.operator === '~';
  if (isPart || leaf.type === 'grep') {
    const part = 'text' in leaf ? leaf.text : `${leaf.value}`.toLowerCase();
    const adviceOnGuess = (text: string): string | undefined => adviceOnRegExp(part, text.toLowerCase());
    const id = JSON.stringify(leaf);
    return /[|*^$]/.test(part) ? [{ id, matchesAsWritten: compileWhere(leaf), adviceOnGuess }] : [];
  }
  if (leaf.type !== 'in' && (leaf.type !== 'compare' || leaf.operator !== '=')) return [];
  const { path } = leaf;
  const values = leaf.type === 'in' ? leaf.values : leaf.value === null ? [] : [leaf.value];
  return (values.length > MOST_VALUES ? [] : values).map((value) => ({
    id: JSON.stringify([path, value]),
    matchesAsWritten: compileWhere({ type: 'compare', path, operator: '=', value }),
    adviceOnForm: (field) => adviceOnEquality(path, value, field),
    adviceOnGuess: (text) => (typeof value === 'string' ? adviceOnIntent(path, value, text) : undefined),
  }));
}

/** The conditions that are not under a `not`. */
function unnegated(where: Where | undefined): Where[] {
  if (where?.type === 'and' || where?.type === 'or') return where.operands.flatMap(unnegated);
  return where === undefined || where.type === 'not' ? [] : [where];
}

/** `where`, with the opposite of `leaf` in its place. */
function withOpposite(where: Where, leaf: Leaf): Where {
  if (where === leaf) return { type: 'not', operand: leaf };
  if (where.type === 'not') return { ...where, operand: withOpposite(where.operand, leaf) };
  return 'operands' in where ? { ...where, operands: where.operands.map((each) => withOpposite(each, leaf)) } : where;
}

const isSampled = (count: number): boolean => count <= SAMPLE_SIZE || count % SAMPLE_STEP === 0;

/** A condition, with those of its values that are checked for near misses. */
interface Watched {
  leaf: Leaf;
  suspects: Suspect[];
  isNegated: boolean;
  /** Whether the query would take a record if this condition came out the other way. Compiled at first use. */
  matchesOtherwise?: Test;
}

/**
 * A value in another form gets a warning at once, if that decides whether its record is chosen. Any other near miss gets
 * one only if no record matches the value as written, since such a record shows that the condition is right.
 */
export class NearMisses {
  /** With its `search` as a part of `where`. */
  private readonly query: Query;
  private readonly watched: Watched[];
  /** The whole query, if it reads the message and `map` does not say where that is. */
  private readonly matchesByMessage: Test | undefined;
  private leftOutCount = 0;
  private acceptedCount = 0;

  constructor(
    query: Query,
    private readonly report: Report,
    private readonly census: FieldCensus,
  ) {
    const { search } = query;
    const isText = typeof search === 'string';
    const inMessage: Where | undefined = isText
      ? { type: 'compare', path: 'message', operator: '~', value: search }
      : undefined;
    const where = allOf([query.where, inMessage]);
    const plain = new Set(unnegated(where));
    this.query = { ...query, where, search: isText ? undefined : search };
    this.watched = leavesOf(where)
      .map((leaf) => ({ leaf, suspects: suspectsIn(leaf), isNegated: !plain.has(leaf) }))
      .filter(({ suspects }) => suspects.length > 0)
      .slice(0, MOST_VALUES);
    const readsMessage =
      search !== undefined || leavesOf(where).some((leaf) => 'path' in leaf && leaf.path === 'message');
    this.matchesByMessage = readsMessage && !query.map?.message ? compileMatcher(query) : undefined;
  }

  /** Whether a record that is left out for another reason could still withdraw a warning. */
  get isWatching(): boolean {
    return this.watched.length > 0;
  }

  add(row: Row, isAccepted: boolean): void {
    if (this.watched.length === 0 && !this.matchesByMessage) return;
    if (!isSampled(isAccepted ? ++this.acceptedCount : ++this.leftOutCount)) return;
    for (const watched of this.watched) this.check(watched, row, isAccepted);
    if (!isAccepted && this.matchesByMessage) this.checkMsg(row, this.matchesByMessage);
  }

  /** A record of pino's has `message` beside `msg` if the call passed a field of that name. It then hides the real one. */
  private checkMsg(row: Row, matches: Test): void {
    const message = row.field('msg');
    if (message === undefined || message === row.message) return;
    const { level, time, record, source, offset } = row;
    const field = (path: string): unknown => (path === 'message' ? message : row.field(path));
    if (!matches({ level, message, time, record, source, offset, field })) return;
    const advice = 'If msg is the message, use --map message=msg (map in code)';
    this.report.warn(`records in ${source} have both message and msg, and msg would match. ${advice}`, 'msg');
  }

  private check(watched: Watched, row: Row, isAccepted: boolean): void {
    const { leaf, suspects, isNegated } = watched;
    const matched = suspects.find(({ matchesAsWritten }) => matchesAsWritten(row));
    if (matched) this.census.noteNearMiss(matched.id, null);
    if (matched || (isAccepted && !isNegated)) return;
    const path = leaf.type === 'grep' ? 'any value' : leaf.path;
    const field = leaf.type === 'grep' ? textOf(Object.values(row.record)) : comparedField(row, path);
    const text = textOf(field);
    if (text === undefined) return;
    for (const { id, adviceOnForm, adviceOnGuess } of suspects) {
      const onForm = adviceOnForm?.(field);
      const advice = onForm ?? adviceOnGuess(text);
      if (advice === undefined) continue;
      const { query } = this;
      watched.matchesOtherwise ??= compileMatcher({ ...query, where: withOpposite(query.where!, leaf) });
      const isDecisive = watched.matchesOtherwise(row) !== isAccepted;
      const value = Array.isArray(field) ? 'an array' : quoted(field);
      const message =
        leaf.type === 'grep'
          ? `${quoted(leaf.text)} looks like a pattern. ${advice}`
          : `the condition on ${path} does not match ${value}. ${advice}`;
      if (onForm && isDecisive) this.report.warn(message, `near miss ${path}`);
      else if (isDecisive || !isNegated) this.census.noteNearMiss(id, { path, message });
    }
  }
}
