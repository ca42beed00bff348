import { types } from 'node:util';
import { clock } from '../util/clock';
import { invalidOption, OptionReader } from '../util/options';
import { DATE_FORMS, parseDate } from './filter/dates';
import { allOf, grepFor, type Where } from './filter/where';
import { parseWhere } from './filter/where-parser';
import type { FieldMap, QueryOptions } from './types';

/** A checked query. A record matches if it meets every condition that is not undefined. */
export interface Query {
  /** Whole epoch milliseconds, included. */
  from?: number;
  /** Whole epoch milliseconds, included. */
  until?: number;
  /** Whether a record with no time meets `from` and `until`. It does where they are only defaults. */
  keepsUntimed: boolean;
  /** In lower case, and never empty. The record's level, in lower case and without colour codes, is one of them. */
  levels?: string[];
  /** Whether `levels` stands for one level and all worse ones, so that a level of unknown severity gets a warning. */
  ranksLevels?: boolean;
  /**
   * Looked for in the text (see where.ts) of the message. A string is in lower case and never empty, and is looked for
   * in the lower case of the message. A RegExp has neither the `g` nor the `y` flag.
   */
  search?: string | RegExp;
  where?: Where;
  /** Other paths for the level, the message and the time. */
  map?: FieldMap;
  /** Never empty. Each result has just these paths, as flat keys, and lacks those that the record lacks. */
  fields?: string[];
  /** How many matches to skip, in `order`. */
  start: number;
  /** The most matches to give after those. A whole number from 0, or Infinity. */
  limit: number;
  order: 'asc' | 'desc';
}

export interface QueryDefaults {
  limit: number;
  order: 'asc' | 'desc';
  /** In milliseconds. With it, `until` defaults to now, and `from` to this long before `until`. */
  window?: number;
  /** Whether a record with no time passes even a window that was asked for, as it does in winston. */
  keepsUntimed?: boolean;
}

const DAY = 86_400_000;

/** For `await logger.query()` and `await transport.query()`. */
export const PROMISE_DEFAULTS: QueryDefaults = { limit: 50, order: 'desc', window: DAY };
/** For the same with a callback: winston's. */
export const CALLBACK_DEFAULTS: QueryDefaults = { limit: 10, order: 'desc', window: DAY, keepsUntimed: true };
/** For `readLogs`, `stream` and the command. */
export const READ_DEFAULTS: QueryDefaults = { limit: Infinity, order: 'asc' };

/** The queries behind the options that a logger hands to its transports. Options cannot say all that a query does. */
export const preparedQueries = new WeakMap<object, Query>();
/** Answers that are just what their query asks for. A logger filters and sorts all others again. */
export const exactAnswers = new WeakSet<object>();
/** Options that File or ClickHouse is at work on. A long search of theirs is no hang, so it is not timed out. */
export const untimedOptions = new WeakSet<object>();

export const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const unlessEmpty = (list: string[] | undefined): string[] | undefined => (list?.length ? list : undefined);

function readWindow(options: QueryOptions, defaults: QueryDefaults): Pick<Query, 'from' | 'until' | 'keepsUntimed'> {
  const { window } = defaults;
  const now = clock.now();
  const [from, until] = (['from', 'until'] as const).map((edge) => {
    const value = options[edge];
    if (value === undefined || value === null) return undefined;
    const time = parseDate(value, now, edge);
    if (time === undefined) throw invalidOption('query', edge, types.isDate(value) ? `${value}` : value, DATE_FORMS);
    return time;
  });
  const keepsUntimed = defaults.keepsUntimed ?? (from === undefined && until === undefined);
  if (window === undefined) return { from, until, keepsUntimed };
  return { from: from ?? (until ?? now) - window, until: until ?? now, keepsUntimed };
}

function readSearch(read: OptionReader<QueryOptions>): Query['search'] {
  const search = read.check(
    'search',
    'text or a RegExp',
    (value) => typeof value === 'string' || types.isRegExp(value),
  );
  if (!search) return undefined;
  return typeof search === 'string' ? search.toLowerCase() : new RegExp(search, search.flags.replace(/[gy]/g, ''));
}

export const ROLE_NAMES = ['level', 'message', 'time'];

function readMap(read: OptionReader<QueryOptions>): FieldMap | undefined {
  const given = (map: unknown): Array<[string, unknown]> =>
    Object.entries(Object(map)).filter(([, path]) => path != null);
  const isMap = (map: unknown): boolean =>
    typeof map === 'object' &&
    given(map).every(([role, path]) => ROLE_NAMES.includes(role) && typeof path === 'string' && path !== '');
  const map = read.check('map', 'an object with the names of fields as its level, message or time', isMap);
  return map && Object.fromEntries(given(map));
}

/** Throws a TypeError that names a bad option, or a SyntaxError that points into `where`. */
export function parseQuery(options: QueryOptions = {}, defaults: QueryDefaults = READ_DEFAULTS): Query {
  const read = new OptionReader('query', options);
  const prepared = preparedQueries.get(options);
  if (prepared) return prepared;
  const readLimit = (name: 'limit' | 'rows'): number | undefined =>
    read.check(name, 'a whole number of at least 0', (value) => isCount(value) || value === Infinity);
  const level = read.string('level');
  const where = read.string('where');
  const order = read.oneOf('order', ['asc', 'ascending', 'desc', 'descending']) ?? defaults.order;
  return {
    ...readWindow(options, defaults),
    levels: unlessEmpty([...(read.strings('levels') ?? []), ...(level ? [level] : [])].map((s) => s.toLowerCase())),
    search: readSearch(read),
    where: allOf([where?.trim() ? parseWhere(where) : undefined, grepFor(read.string('grep'))]),
    map: readMap(read),
    fields: unlessEmpty(read.strings('fields')),
    start: read.check('start', 'a whole number of at least 0', isCount) ?? 0,
    limit: readLimit('rows') ?? readLimit('limit') ?? defaults.limit,
    order: order.startsWith('asc') ? 'asc' : 'desc',
  };
}
