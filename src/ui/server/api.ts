// The questions that the page may ask. None of them names a file.
import { DATE_FORMS, parseDate } from '../../query/filter/dates';
import { allOf, grepFor } from '../../query/filter/where';
import { parseWhere } from '../../query/filter/where-parser';
import type { FieldMap } from '../../query/types';
import { clock } from '../../util/clock';
import { exactStatsOf } from '../fields';
import type { Filter, Logs, Search } from '../logs';
import { type ListRow, type Overview, PAGE_SIZE, type SourceInfo } from '../protocol';
import { filterKeyOf, type View, viewOf } from '../view';
import { detailOf, listRowOf } from './describe';
import { type Answerer, RequestError } from './http';
import { Searches } from './searches';

const MOST_ROWS = 500;
const MOST_COLUMNS = 30;

function timeOf(text: string, edge: 'from' | 'until', now: number): number | undefined {
  if (text.trim() === '') return undefined;
  const time = parseDate(text, now, edge);
  if (time === undefined) throw new RequestError(400, `${JSON.stringify(text)} is not a time. Give ${DATE_FORMS}`);
  return time;
}

function filterOf(view: View, map?: FieldMap): Filter {
  const now = clock.now();
  const from = timeOf(view.since, 'from', now);
  const until = timeOf(view.until, 'until', now);
  if ((from ?? -Infinity) > (until ?? Infinity)) throw new RequestError(400, 'the time range ends before it starts');
  try {
    const where = allOf([view.where.trim() ? parseWhere(view.where) : undefined, grepFor(view.grep)]);
    const keepsUntimed = from === undefined && until === undefined;
    return {
      query: { from, until, keepsUntimed, where, map, start: 0, limit: Infinity, order: 'desc' },
      hidden: view.hidden,
    };
  } catch (error) {
    throw new RequestError(400, (error as Error).message.split('\n')[0]);
  }
}

function countIn(params: URLSearchParams, name: string): number {
  const text = params.get(name) ?? '';
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new RequestError(400, `${name} must be a whole number of at least 0`);
}

async function listRows(search: Search, view: View, start: number, count: number): Promise<Array<ListRow | null>> {
  const found = await search.slice(start, Math.min(count, MOST_ROWS));
  return found.map((each) => (each ? listRowOf(each, view.columns.slice(0, MOST_COLUMNS)) : null));
}

export interface ApiOptions {
  logs: Logs;
  source: SourceInfo;
  map?: FieldMap;
  /** Those about the logs as a whole, which go with every search's own. */
  warnings: string[];
}

/** By the last part of their paths. Besides the view, a request has `page`, which tells one tab from another. */
export function createApi({ logs, source, map, warnings }: ApiOptions): Map<string, Answerer> {
  const searches = new Searches(logs);

  function searchOf(params: URLSearchParams): Search {
    const search = searches.find(params.get('page') ?? '', filterKeyOf(viewOf(params)));
    if (!search) throw new RequestError(409, 'the search is no longer kept');
    return search;
  }

  /** `action` is `run` to look at the logs as they are now, or `stop`. */
  async function overview(params: URLSearchParams): Promise<Overview> {
    const view = viewOf(params);
    const filter = filterOf(view, map);
    const running = searches.of(params.get('page') ?? '', filterKeyOf(view), filter);
    if (params.get('action') === 'run') running.start(filter);
    if (params.get('action') === 'stop') running.stop();
    const found = await running.overview();
    const top = params.has('top')
      ? await listRows(running.search, view, 0, PAGE_SIZE).catch(() => undefined)
      : undefined;
    return { ...found, top, warnings: [...warnings, ...found.warnings], pipe: logs.pipeState?.() };
  }

  async function rows(params: URLSearchParams): Promise<unknown> {
    return listRows(searchOf(params), viewOf(params), countIn(params, 'start'), countIn(params, 'count'));
  }

  async function record(params: URLSearchParams): Promise<unknown> {
    const entry = await logs.entry(params.get('id') ?? '');
    if (!entry) throw new RequestError(404, 'this record is no longer there');
    return detailOf(entry);
  }

  async function leave(params: URLSearchParams): Promise<null> {
    searches.forget(({ page }) => page === params.get('page'));
    return null;
  }

  return new Map<string, Answerer>([
    ['source', async () => source],
    ['overview', overview],
    ['rows', rows],
    ['leave', leave],
    ['record', record],
    ['index', async (params) => (await searchOf(params).indexOf(params.get('id') ?? '')) ?? null],
    ['field', (params, signal) => exactStatsOf(searchOf(params), params.get('path') ?? '', signal)],
  ]);
}
