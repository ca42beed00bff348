// The questions that can be put to a table. Each gives the answer that a file with the same records gives.
import { type Aggregation, MOST_GROUPS, sortAndPage } from '../../../query/aggregate/aggregation';
import { Groups } from '../../../query/aggregate/groups';
import type { Selector } from '../../../query/filter/selector';
import type { Batches, Entry } from '../../../query/parse/entry';
import type { Query } from '../../../query/query';
import { warnProcess } from '../../../query/report';
import { tallyEntries } from '../../../query/run';
import { page } from '../../../query/sources/merge';
import type { AggregateRow } from '../../../query/types';
import { HttpClient } from '../http/client';
import { readTarget, readUrl } from '../http/target';
import { selectGroups } from './aggregate';
import { type Filter, filterOf } from './conditions';
import { GapFinder } from './gaps';
import { inspectTable } from './inspect';
import { selectRecords } from './select';
import { Server } from './server';
import { identifier, readTableName } from './sql';
import { hasTable, type Table } from './table';

/** How long a search from the command line waits for the server to say anything. */
const TIMEOUT_MS = 300_000;

export interface ClickHouseSource {
  url: string;
  /** Default `'logs'`. */
  table?: string;
}

type Warn = (message: string) => void;

/** The matches among the rows that the server gives. If its filter is exact, the selector only takes note of them. */
async function* matches(table: Table, filter: Filter, query: Query, selector: Selector): Batches {
  for await (const batch of selectRecords(table, filter, query)) {
    if (filter.isExact) for (const entry of batch) selector.census.add(entry);
    yield filter.isExact ? batch : batch.filter((entry) => selector.accepts(entry));
  }
}

/** The records that match, in order and paged. */
export async function* searchTable(table: Table, query: Query, warn: Warn): Batches {
  const gaps = new GapFinder(table, query, warn);
  let count = 0;
  let last: Entry | undefined;
  for await (const batch of page(matches(table, filterOf(query), query, gaps.selector), query)) {
    count += batch.length;
    last = batch.at(-1) ?? last;
    yield batch;
  }
  if (count < query.limit) await gaps.mention();
  // A full page says nothing of the records beyond it, and those are not searched for gaps either.
  else if (last?.time !== undefined) await gaps.mention({ [query.order === 'asc' ? 'until' : 'from']: last.time });
}

/** The rows of an aggregation, sorted. The query's `start` and `limit` page the rows, not the records. */
export async function aggregateTable(
  table: Table,
  query: Query,
  aggregation: Aggregation,
  warn: Warn,
): Promise<AggregateRow[]> {
  const filter = filterOf(query);
  const groups = new Groups(aggregation);
  const whole = { ...query, start: 0, limit: Infinity, fields: undefined };
  const gaps = new GapFinder(table, whole, warn, groups.uses);
  let rows: AggregateRow[];
  if (filter.isExact) {
    const all = await selectGroups(table, filter.sql, aggregation);
    if (all.length > MOST_GROUPS) {
      warn(
        `there are too many groups to keep (the limit is ${MOST_GROUPS.toLocaleString('en')}): the last are left out`,
      );
    }
    rows = sortAndPage(all.slice(0, MOST_GROUPS), aggregation, query);
  } else {
    rows = (await tallyEntries(matches(table, filter, whole, gaps.selector), groups)).rows(query, warn);
  }
  await gaps.mention();
  return rows;
}

/** Throws if the table is missing or unfit. Closing `client` breaks off whatever is asked of the table. */
export async function openTable(
  { url, table = 'logs' }: ClickHouseSource,
  client: HttpClient,
  warn: Warn,
): Promise<Table> {
  const server = new Server(readTarget('ClickHouse', readUrl('ClickHouse', 'url', url), {}), client, TIMEOUT_MS);
  const opened = { server, name: readTableName(table) };
  if (!(await hasTable(opened))) throw new Error(`${server.origin} has no table ${identifier(opened.name)}`);
  await inspectTable(opened, {}, warn);
  return opened;
}

/** The records that match, whole and with their lines, as they arrive. Leaving the loop ends the request. */
export async function* searchClickHouse(source: ClickHouseSource, query: Query, warn: Warn = warnProcess): Batches {
  const client = new HttpClient(TIMEOUT_MS);
  try {
    yield* searchTable(await openTable(source, client, warn), query, warn);
  } finally {
    client.close();
  }
}

/** `aggregateTable`, over a connection of its own. */
export async function aggregateClickHouse(
  source: ClickHouseSource,
  query: Query,
  aggregation: Aggregation,
  warn: Warn = warnProcess,
): Promise<AggregateRow[]> {
  const client = new HttpClient(TIMEOUT_MS);
  try {
    return await aggregateTable(await openTable(source, client, warn), query, aggregation, warn);
  } finally {
    client.close();
  }
}

/** How many records `searchClickHouse` would give. */
export async function countClickHouse(source: ClickHouseSource, query: Query, warn?: Warn): Promise<number> {
  const counting: Aggregation = { groupBy: [], measures: [{ name: 'count', kind: 'count' }] };
  const [{ count }] = await aggregateClickHouse(source, { ...query, start: 0, limit: 1 }, counting, warn);
  return Math.max(0, Math.min(count - query.start, query.limit));
}
