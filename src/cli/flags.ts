// From flags to the command that they ask for.
import { SEVERITIES, severityOf } from '../core/record/severity';
import { type Aggregation, parseAggregation } from '../query/aggregate/aggregation';
import { DATE_FORMS, parseDate } from '../query/filter/dates';
import { allOf, grepFor, type Where } from '../query/filter/where';
import { parseWhere } from '../query/filter/where-parser';
import { levelName } from '../query/parse/fields';
import { type Query, ROLE_NAMES } from '../query/query';
import type { FieldMap } from '../query/types';
import { clock } from '../util/clock';
import { closestName } from '../util/spelling';
import { asUsage, didYouMean, type Flags, parseArguments, UsageError } from './arguments';

export interface Command {
  action: 'help' | 'version' | 'records' | 'count' | 'stats' | 'groups';
  /** `-` is standard input. */
  paths: string[];
  isRecursive: boolean;
  clickHouse?: { url: string; table: string };
  query: Query;
  aggregation: Aggregation;
  follows: boolean;
  tail?: number;
  context?: number;
  hide?: string[];
  isJson: boolean;
  /** Undefined leaves it to the terminal and the environment. */
  hasColors?: boolean;
  mayPage: boolean;
  /** With `--ui`. The page starts with the flags as they were written. Port 0 is any free one. */
  explorer?: { port: number; flags: Flags };
}

const COLOR_CHOICES = new Map([
  ['auto', undefined],
  ['always', true],
  ['never', false],
]);

function invalid(flag: string, value: string, expected: string, meant?: string): never {
  throw new UsageError(`--${flag} must be ${expected}, got ${JSON.stringify(value)}${didYouMean(meant)}`);
}

function readTime(flags: Flags, flag: 'since' | 'until', now: number): number | undefined {
  const text = flags[flag];
  if (text === undefined) return undefined;
  return parseDate(text, now, flag === 'since' ? 'from' : 'until') ?? invalid(flag, text, DATE_FORMS);
}

function readCount(flags: Flags, flag: 'start' | 'limit' | 'tail' | 'context'): number | undefined {
  const text = flags[flag];
  if (text === undefined) return undefined;
  return /^\d{1,15}$/.test(text) ? Number(text) : invalid(flag, text, 'a whole number of at least 0');
}

function readList(flags: Flags, flag: 'fields' | 'hide' | 'group-by' | 'measure' | 'map'): string[] | undefined {
  return flags[flag]?.flatMap((list) => {
    const items = list.split(',').map((item) => item.trim());
    return items.includes('') ? invalid(flag, list, 'names with commas between them') : items;
  });
}

function readMap(flags: Flags): FieldMap | undefined {
  const pairs = readList(flags, 'map')?.map((pair) => {
    const [, name = '', path] = /^(\w+)\s*=\s*(.+)$/.exec(pair) ?? [];
    const role = name === 'timestamp' ? 'time' : name;
    if (ROLE_NAMES.includes(role)) return [role, path];
    return invalid('map', pair, 'level=FIELD, message=FIELD or time=FIELD', closestName(role, ROLE_NAMES));
  });
  return pairs && Object.fromEntries(pairs);
}

function levelAndWorse(level: string): string[] {
  const expected = `a well-known level such as error, warn, info or debug (for another, use --where 'level = NAME')`;
  const least =
    severityOf(levelName(level) ?? '') ?? invalid('level', level, expected, closestName(level, SEVERITIES.keys()));
  return [...SEVERITIES].filter(([, severity]) => severity >= least).map(([name]) => name);
}

function readQuery(flags: Flags): Query {
  const now = clock.now();
  const from = readTime(flags, 'since', now);
  const until = readTime(flags, 'until', now);
  if (from !== undefined && until !== undefined && from > until) {
    throw new UsageError(`--since ${JSON.stringify(flags.since)} is later than --until ${JSON.stringify(flags.until)}`);
  }
  const { level, order = 'asc', where = [], grep = [] } = flags;
  if (!/^(?:asc|desc)(?:ending)?$/.test(order)) invalid('order', order, 'asc or desc');
  if (flags.follow && order.startsWith('desc')) invalid('order', order, 'asc with --follow');
  if (flags.tail && order.startsWith('desc')) invalid('order', order, 'asc with --tail');
  const [search, ...otherSearches] = flags.search?.filter((text) => text !== '') ?? [];
  return {
    from,
    until,
    keepsUntimed: from === undefined && until === undefined,
    levels: level === undefined ? undefined : levelAndWorse(level),
    ranksLevels: level !== undefined,
    search: search?.toLowerCase(),
    where: allOf([
      ...otherSearches.map((value): Where => ({ type: 'compare', path: 'message', operator: '~', value })),
      ...where.map((text) => asUsage(() => parseWhere(text, '--where'))),
      ...grep.map(grepFor),
    ]),
    map: readMap(flags),
    fields: readList(flags, 'fields'),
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

function readExplorer(flags: Flags): Command['explorer'] {
  const { ui, port = '0', grep = [] } = flags;
  if (!ui && flags.port !== undefined) throw new UsageError('--port needs --ui');
  if (!ui) return undefined;
  if (grep.length > 1) throw new UsageError('--ui takes only one --grep');
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535) invalid('port', port, 'a number from 0 to 65535');
  return { port: Number(port), flags };
}

/** Makes it the local zone of the process, in which all times without an offset are read and all are shown. */
function enterZone(name: string): void {
  let zone = '';
  try {
    zone = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    // Refused below.
  }
  // Intl may take an offset such as +02:00, which TZ does not.
  if (/^[a-z]/i.test(zone)) process.env.TZ = zone;
  else invalid('tz', name, 'UTC or a zone such as Europe/Paris', closestName(name, Intl.supportedValuesOf('timeZone')));
}

/** `--tz` takes effect here. */
export function parseCommand(args: string[], warn: (message: string) => void): Command {
  const { flags, paths } = parseArguments(args, warn);
  const { tz = 'local', color = 'auto' } = flags;
  if (tz !== 'local') enterZone(tz);
  if (!COLOR_CHOICES.has(color)) invalid('color', color, 'auto, always or never');
  const context = readCount(flags, 'context');
  if (context && flags.follow && (flags.limit || flags.tail)) {
    throw new UsageError('--context cannot be used with --follow where that has --limit or --tail');
  }
  const [groupBy, measures] = [readList(flags, 'group-by'), readList(flags, 'measure')];
  const named = (['help', 'version', 'count', 'stats'] as const).find((name) => flags[name]);
  return {
    action: named ?? (groupBy || measures ? 'groups' : 'records'),
    paths,
    isRecursive: flags.recursive === true,
    clickHouse: readClickHouse(flags, paths),
    query: readQuery(flags),
    aggregation: asUsage(() => parseAggregation(groupBy ?? [], measures ?? [], '--measure')),
    follows: flags.follow === true,
    tail: readCount(flags, 'tail'),
    context,
    hide: readList(flags, 'hide'),
    isJson: flags.json === true,
    hasColors: COLOR_CHOICES.get(color),
    mayPage: !flags['no-pager'],
    explorer: readExplorer(flags),
  };
}
