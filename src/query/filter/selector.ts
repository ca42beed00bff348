// Chooses a query's records, and says so when one is left out only because something was not found in it.
import { SEVERITIES } from '../../core/record/severity';
import { numberOf, ownFieldAt, TIME_PATHS } from '../parse/fields';
import { isCompactDate } from '../parse/times';
import type { Query } from '../query';
import type { Report } from '../report';
import type { Row } from '../row';
import { FieldCensus, type FieldUse, fieldNamesOf, fieldUsesOf, listOf, quoted } from './field-census';
import { all, compileConditions, compileMatcher, type Test } from './matcher';
import { NearMisses } from './near-misses';
import { hasLevelOrdering, leavesOf } from './where';

type Role = 'level' | 'time' | 'message';
type Conditions = ReturnType<typeof compileConditions>;

/** Any other number that is no time is more likely a duration. */
const mayBeTime = (value: unknown): boolean => typeof value === 'string' || isCompactDate(numberOf(value));

function describeMissing(role: Role, { record, source }: Row, { map }: Query): string {
  const paths = map?.time ? [map.time, ...TIME_PATHS] : TIME_PATHS;
  const unreadable = role === 'time' && paths.map((path) => ownFieldAt(record, path)).find(mayBeTime);
  if (unreadable)
    return `records are left out because their time cannot be read, such as ${quoted(unreadable)} in ${source}`;
  const names = fieldNamesOf(record);
  const example = `${names.length > 0 ? `The first has the fields ${listOf(names)}` : 'The first has no fields'}`;
  const advice = `If one of them is the ${role}, name it with --map ${role}=FIELD (map in code)`;
  return `records in ${source} are left out because no ${role} was found in them. ${example}. ${advice}`;
}

const describeUnranked = ({ level, source }: Row): string =>
  `records at levels of unknown severity are left out, such as ${quoted(level)} in ${source}. ` +
  `Choose those with --where 'level = NAME'`;

/** The roles that the query leaves a record out for lacking. */
function rolesNeededBy(query: Query, conditions: Conditions): Array<{ role: Role; isInWhere: boolean }> {
  // `exists(level)` and `level = null` ask about the gap itself, and a level may be compared as a number that has no name.
  const compared = leavesOf(query.where).flatMap((leaf) => {
    if (leaf.type === 'grep' || leaf.type === 'exists') return [];
    return leaf.type === 'compare' && typeof leaf.value !== 'string' ? [] : leaf.path;
  });
  return (['level', 'time', 'message'] as const).flatMap((role) => {
    const isInWhere = role !== 'time' && compared.includes(role);
    const isNeeded = role === 'time' ? conditions.time && !query.keepsUntimed : conditions[role] || isInWhere;
    return isNeeded ? { role, isInWhere } : [];
  });
}

/** A size, a percentage, a version, or a number in quotes or in an unusual form. As text, 900KB is more than 2MB. */
const LOOKS_LIKE_AMOUNT = /^[-+v]?\.?\d+(?:[.,_]\d+|e[-+]?\d+)* ?[a-z%/]*$/i;
/** Ids, dates and codes such as `01234` have a fixed width, and so are in the right order as text. */
const FIXED_WIDTH = /^(?:0\d+|\d{8,})$/;

function warnOfTextOrderings({ where }: Query, report: Report): void {
  for (const leaf of leavesOf(where)) {
    if (leaf.type !== 'compare' || leaf.operator === '=' || leaf.operator === '~') continue;
    const { path, operator, value } = leaf;
    if (TIME_PATHS.includes(path) && /^\d{4}-/.test(`${value}`)) {
      report.warn(
        `${path} ${operator} ${value} compares text, not times. Use --since and --until (from and until in code)`,
      );
    }
    if (typeof value !== 'string' || FIXED_WIDTH.test(value) || !LOOKS_LIKE_AMOUNT.test(value)) continue;
    const [written, advice] = Number.isNaN(numberOf(value))
      ? [value, 'Only numbers and durations go by size']
      : [quoted(value), 'Leave out the quotes to compare numbers'];
    report.warn(`${path} ${operator} ${written} compares text, in which 9 comes after 10. ${advice}`);
  }
}

export class Selector {
  readonly census: FieldCensus;
  private readonly conditions: Conditions;
  private readonly matches: Test;
  private readonly nearMisses: NearMisses;
  private readonly needed: ReturnType<typeof rolesNeededBy>;
  /** Which gaps have yet to be mentioned. */
  private readonly isWatched = { level: false, time: false, message: false, unranked: false };
  /** The query twice: with every ordering that cannot read its field counting against the record, and then for it. */
  private worstAndBestCase: Test[] | undefined = undefined;
  private lastRankedLevel: string | undefined = undefined;

  /** `otherUses` are the fields that are read after choosing, such as those to group by. */
  constructor(
    private readonly query: Query,
    private readonly report: Report,
    otherUses: FieldUse[] = [],
  ) {
    this.conditions = compileConditions(query, (path, text, row) => {
      this.census.addUnreadable(path, text, () => this.dependsOnUnreadable(row));
      return false;
    });
    this.matches = all(Object.values(this.conditions));
    this.needed = rolesNeededBy(query, this.conditions);
    for (const { role } of this.needed) this.isWatched[role] = true;
    this.isWatched.unranked = query.ranksLevels || hasLevelOrdering(query.where);
    warnOfTextOrderings(query, report);
    this.census = new FieldCensus([...fieldUsesOf(query), ...otherUses], report);
    this.nearMisses = new NearMisses(query, report, this.census);
  }

  accepts(row: Row): boolean {
    this.census.add(row);
    const isAccepted = this.matches(row);
    this.nearMisses.add(row, isAccepted);
    if (isAccepted) return true;
    const { isWatched } = this;
    if (isWatched.level && row.level === undefined) this.noteMissing('level', row);
    if (isWatched.time && row.time === undefined) this.noteMissing('time', row);
    if (isWatched.message && row.message === undefined) this.noteMissing('message', row);
    if (isWatched.unranked && row.level !== this.lastRankedLevel) this.checkRank(row);
    return false;
  }

  /** Whether the row's level alone rules a record out, and no other record with that level could be worth a warning. */
  rejectsByLevel(row: Row): boolean {
    const { level } = row;
    if (level === undefined || this.conditions.level?.(row) !== false) return false;
    return this.census.isComplete && !this.nearMisses.isWatching && (SEVERITIES.has(level) || !this.isWatched.unranked);
  }

  /** Whether values that an ordering cannot read decide if the record is chosen. */
  private dependsOnUnreadable(row: Row): boolean {
    this.worstAndBestCase ??= [false, true].map((isBest) =>
      compileMatcher(this.query, (_path, _text, _row, isNegated = false) => isBest !== isNegated),
    );
    return this.worstAndBestCase[0](row) !== this.worstAndBestCase[1](row);
  }

  /** A record that fails on something that it does have is no loss. */
  private isOtherwiseWanted(row: Row, role: Role): boolean {
    const { conditions, needed } = this;
    const isExcused = (other: Role): boolean => other === role || row[other] === undefined;
    if (!needed.every((need) => isExcused(need.role) || (conditions[need.role]?.(row) ?? true))) return false;
    return needed.some((need) => need.isInWhere && isExcused(need.role)) || (conditions.where?.(row) ?? true);
  }

  private noteMissing(role: Role, row: Row): void {
    if (!this.isOtherwiseWanted(row, role)) return;
    this.isWatched[role] = false;
    this.report.warn(describeMissing(role, row, this.query), `no ${role}`);
  }

  private checkRank(row: Row): void {
    const { level } = row;
    if (level === undefined || SEVERITIES.has(level)) this.lastRankedLevel = level;
    else if (this.isOtherwiseWanted(row, 'level')) {
      this.isWatched.unranked = false;
      this.report.warn(describeUnranked(row), 'unranked');
    }
  }
}
