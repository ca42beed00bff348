import { parseArgs } from 'node:util';
import { SEVERITIES, severityOf } from '../core/record/severity';
import { DATE_FORMS, parseDate } from '../query/filter/dates';
import type { Where } from '../query/filter/where';
import { parseWhere } from '../query/filter/where-parser';
import { levelName } from '../query/parse/fields';
import type { Query } from '../query/query';
import { clock } from '../util/clock';

/** A mistake on the command line. */
export class UsageError extends Error {}

export interface Command {
  action: 'help' | 'version' | 'records' | 'count' | 'stats';
  /** `-` is standard input. */
  paths: string[];
  clickHouse?: { url: string; table: string };
  query: Query;
  follows: boolean;
  isJson: boolean;
}

const FLAGS = {
  level: { type: 'string', short: 'l' },
  since: { type: 'string' },
  until: { type: 'string' },
  search: { type: 'string', short: 's' },
  where: { type: 'string', short: 'w', multiple: true },
  fields: { type: 'string', multiple: true },
  limit: { type: 'string', short: 'n' },
  start: { type: 'string' },
  order: { type: 'string' },
  follow: { type: 'boolean', short: 'f' },
  json: { type: 'boolean' },
  count: { type: 'boolean' },
  stats: { type: 'boolean' },
  clickhouse: { type: 'string' },
  table: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const CONFLICTS = [
  ['count', 'stats'],
  ['follow', 'count'],
  ['follow', 'stats'],
  ['follow', 'clickhouse'],
] as const;

const parseFlags = (args: string[]) => parseArgs({ args, options: FLAGS, allowPositionals: true });
type Flags = ReturnType<typeof parseFlags>['values'];

function invalid(flag: string, value: string, expected: string): never {
  throw new UsageError(`--${flag} must be ${expected}, got ${JSON.stringify(value)}`);
}

/** The errors of `parse` are the user's mistakes. */
function asUsage<Result>(parse: () => Result): Result {
  try {
    return parse();
  } catch (error) {
    throw new UsageError((error as Error).message.replace(/\. To specify a positional.*/s, ''));
  }
}

function readTime(flags: Flags, flag: 'since' | 'until', now: number): number | undefined {
  const text = flags[flag];
  if (text === undefined) return undefined;
  return parseDate(text, now, flag === 'since' ? 'from' : 'until') ?? invalid(flag, text, DATE_FORMS);
}

function readCount(flags: Flags, flag: 'start' | 'limit'): number | undefined {
  const text = flags[flag];
  if (text === undefined) return undefined;
  return /^\d{1,15}$/.test(text) ? Number(text) : invalid(flag, text, 'a whole number of at least 0');
}

function levelAndWorse(level: string): string[] {
  const expected = `a well-known level such as error, warn, info or debug (for another, use --where 'level = NAME')`;
  const least = severityOf(levelName(level) ?? '') ?? invalid('level', level, expected);
  return [...SEVERITIES].filter(([, severity]) => severity >= least).map(([name]) => name);
}

function readWhere(texts: string[] = []): Where | undefined {
  const operands = texts.map((text) => asUsage(() => parseWhere(text, '--where')));
  return operands.length > 1 ? { type: 'and', operands } : operands[0];
}

function readFields(list: string): string[] {
  const fields = list.split(',').map((field) => field.trim());
  return fields.includes('') ? invalid('fields', list, 'names with commas between them') : fields;
}

function readQuery(flags: Flags): Query {
  const now = clock.now();
  const from = readTime(flags, 'since', now);
  const until = readTime(flags, 'until', now);
  if (from !== undefined && until !== undefined && from > until) {
    throw new UsageError(`--since ${JSON.stringify(flags.since)} is later than --until ${JSON.stringify(flags.until)}`);
  }
  const { level, order = 'asc' } = flags;
  if (!/^(?:asc|desc)(?:ending)?$/.test(order)) invalid('order', order, 'asc or desc');
  if (flags.follow && order.startsWith('desc')) invalid('order', order, 'asc with --follow');
  return {
    from,
    until,
    keepsUntimed: from === undefined && until === undefined,
    levels: level === undefined ? undefined : levelAndWorse(level),
    search: flags.search?.toLowerCase() || undefined,
    where: readWhere(flags.where),
    fields: flags.fields?.flatMap(readFields),
    start: readCount(flags, 'start') ?? 0,
    limit: readCount(flags, 'limit') ?? Infinity,
    order: order.startsWith('asc') ? 'asc' : 'desc',
  };
}

function readClickHouse({ clickhouse: url, table }: Flags, paths: string[]): Command['clickHouse'] {
  if (url === undefined) {
    if (table !== undefined) throw new UsageError('--table needs --clickhouse');
    return undefined;
  }
  if (paths.length > 0) throw new UsageError(`--clickhouse cannot be used with files, got ${JSON.stringify(paths[0])}`);
  // The value is not repeated: it may hold a password.
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw new UsageError('--clickhouse must be an http or https URL');
  return { url, table: table ?? 'logs' };
}

export function parseCommand(args: string[]): Command {
  const { values: flags, positionals: paths } = asUsage(() => parseFlags(args));
  for (const [one, other] of CONFLICTS) {
    if (flags[one] && flags[other]) throw new UsageError(`--${one} cannot be used with --${other}`);
  }
  return {
    action: (['help', 'version', 'count', 'stats'] as const).find((name) => flags[name]) ?? 'records',
    paths,
    clickHouse: readClickHouse(flags, paths),
    query: readQuery(flags),
    follows: flags.follow === true,
    isJson: flags.json === true,
  };
}
