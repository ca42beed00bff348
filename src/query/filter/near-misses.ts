// Finds conditions that were probably meant to match a record and do not, such as `status = 5xx` or `method = get`.
import { severityOf } from '../../core/record/severity';
import { matchesWildcard } from '../../util/wildcard';
import { textOf } from '../parse/fields';
import type { Report } from '../report';
import { comparedField, type Row } from '../row';
import { quoted } from './field-census';
import type { Where } from './where';

/** Records that are left out are all looked at up to this many, and then one in `SAMPLE_STEP`, which is prime. */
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
  if (path === 'timestamp' && text.startsWith(asked)) return 'Use --since and --until (from and until in code)';
  if (asked.split(',').includes(text)) return `For a list write ${path} in (${asked})`;
  const isPattern =
    matchesWildcard(asked, text) || (/^\dxx$/i.test(asked) && new RegExp(`^${asked[0]}\\d\\d$`).test(text));
  return isPattern ? '= has no wildcards: use ~, matches or an ordering' : undefined;
}

function adviceOnPart(wanted: string, field: unknown): string | undefined {
  const text = textOf(field)?.toLowerCase() ?? '';
  const part = wanted.toLowerCase();
  if (text.includes(part)) return undefined;
  const fits = (choice: string): boolean => {
    const pattern = choice.replaceAll('.*', '*').replace(/^\^|\$$/g, '');
    return /\w/.test(pattern) && matchesWildcard(`*${pattern}*`, text);
  };
  // A bar with spaces around it is more likely a part of the text.
  return part.split(/(?<! )\|/).some(fits) ? '~ looks for plain text: use matches for a regular expression' : undefined;
}

interface Check {
  path: string;
  adviceOn(field: unknown): string | undefined;
}

/** A negated condition gets none: its near misses are not left out. */
function checksOf(where: Where | undefined): Check[] {
  if (where?.type === 'and' || where?.type === 'or') return where.operands.flatMap(checksOf);
  if (where?.type === 'in') return equalityChecks(where.path, where.values);
  if (where?.type !== 'compare' || where.value === null) return [];
  const { path, operator, value } = where;
  if (operator === '=') return equalityChecks(path, [value]);
  const looksLikePattern = operator === '~' && /[|*^$]/.test(`${value}`);
  return looksLikePattern ? [{ path, adviceOn: (field) => adviceOnPart(`${value}`, field) }] : [];
}

function equalityChecks(path: string, values: Array<string | number | boolean>): Check[] {
  const adviceOn = (field: unknown): string | undefined => {
    const isEqual = values.some((value) => value === (typeof value === 'string' ? textOf(field) : field));
    return isEqual ? undefined : values.map((value) => adviceOnEquality(path, value, field)).find(Boolean);
  };
  return values.length > MOST_VALUES ? [] : [{ path, adviceOn }];
}

export class NearMisses {
  /** Those that have not led to a warning yet. */
  private checks: Check[];
  private rowCount = 0;

  constructor(
    where: Where | undefined,
    private readonly report: Report,
  ) {
    this.checks = checksOf(where).slice(0, MOST_VALUES);
  }

  /** Takes a record that the query has left out. */
  add(row: Row): void {
    if (this.checks.length > 0 && (this.rowCount++ < SAMPLE_SIZE || this.rowCount % SAMPLE_STEP === 0)) {
      this.checks = this.checks.filter((check) => !this.warns(check, row));
    }
  }

  private warns({ path, adviceOn }: Check, row: Row): boolean {
    const field = comparedField(row, path);
    const advice = adviceOn(field);
    if (advice === undefined) return false;
    const shown = Array.isArray(field) ? 'an array' : quoted(field);
    this.report.warn(`the condition on ${path} does not match ${shown}. ${advice}`, `near miss ${path}`);
    return true;
  }
}
