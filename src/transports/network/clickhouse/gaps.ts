// The warnings that a search of a file gives, such as for a misspelt field or for records that have no time. There the
// selector sees every record. Here it is shown just those that the server finds to make a difference.
import { SEVERITIES } from '../../../core/record/severity';
import { type FieldUse, fieldUsesOf } from '../../../query/filter/field-census';
import { Selector } from '../../../query/filter/selector';
import { hasLevelOrdering } from '../../../query/filter/where';
import type { Query } from '../../../query/query';
import { Report } from '../../../query/report';
import { diagnose } from '../../../util/diagnostics';
import { filterOf, timeBounds } from './conditions';
import { fieldAt, quantityAt } from './fields';
import { selectSample } from './select';
import { stringLiteral } from './sql';
import type { Table } from './table';

/** How many records the names to suggest are taken from. */
const SAMPLE_SIZE = 200;

const isPresent = ({ path }: FieldUse): string => `has(paths, ${stringLiteral(path)})`;

function isUsable(use: FieldUse): string {
  if (use.need === 'presence' || use.need === 'value') return isPresent(use);
  return `${isPresent(use)} AND NOT isNaN(${use.need === 'number' ? fieldAt(use.path).number : quantityAt(use.path)})`;
}

/** For each thing that the query needs a record to have: the conditions for a record that lacks only that. */
function lacksOf(query: Query): string[][] {
  const { keepsUntimed, levels, ranksLevels, search } = query;
  const others = (without: Partial<Query>): string[] => filterOf({ ...query, ...without }).sql;
  const isUnranked = `level NOT IN (${[...SEVERITIES.keys()].map(stringLiteral).join(', ')})`;
  const lacks: string[][] = [];
  if (!keepsUntimed && timeBounds(query).length > 0) lacks.push(['timed = 0', ...others({ keepsUntimed: true })]);
  if (levels) lacks.push([ranksLevels ? isUnranked : 'empty(level)', ...others({ levels: undefined })]);
  if (hasLevelOrdering(query.where)) lacks.push([isUnranked, ...others({ where: undefined })]);
  if (search) lacks.push(['empty(message)', "NOT has(paths, 'message')", ...others({ search: undefined })]);
  return lacks;
}

export class GapFinder {
  /** Show it the records of the answer, so that the fields in those need not be looked for. */
  readonly selector: Selector;
  private readonly report: Report;
  private readonly uses: FieldUse[];

  /** `otherUses` are the fields that are read after choosing, such as those to group by. */
  constructor(
    private readonly table: Table,
    private readonly query: Query,
    warn: (message: string) => void,
    otherUses: FieldUse[] = [],
  ) {
    this.report = new Report(warn);
    this.selector = new Selector(query, this.report, otherUses);
    this.uses = [...fieldUsesOf(query), ...otherUses];
  }

  /** Gives the warnings, for the query's window of time or a narrower one. Never rejects: the answer stands without. */
  async mention(window: Pick<Query, 'from' | 'until'> = {}): Promise<void> {
    const query = { ...this.query, ...window };
    const bounds = timeBounds(query);
    const satisfied = this.selector.census.news()?.satisfied ?? [];
    try {
      for (const conditions of lacksOf(query)) await this.show(conditions, 1);
      for (const use of this.uses.filter((_, i) => !satisfied.includes(i))) {
        const isFound =
          (await this.show([...bounds, isUsable(use)], 1)) || (await this.show([...bounds, isPresent(use)], 1));
        if (!isFound) await this.show(bounds, SAMPLE_SIZE);
      }
      this.report.finish();
    } catch (error) {
      diagnose('clickhouse', 'could not look for records that a query leaves out: %s', (error as Error).message);
    }
  }

  /** Shows the selector up to `count` records that meet the conditions, and says whether there were any. */
  private async show(conditions: string[], count: number): Promise<boolean> {
    let isFound = false;
    for await (const batch of selectSample(this.table, conditions, this.query, count)) {
      for (const entry of batch) this.selector.accepts(entry);
      isFound ||= batch.length > 0;
    }
    return isFound;
  }
}
