// The questions that can be put to a table. Each gives the answer that a file with the same records gives.
import { MOST_GROUPS, sortAndPage } from '../../../query/aggregate/aggregation';
import type { Batches } from '../../../query/parse/entry';
import type { Query } from '../../../query/query';
import { warnProcess } from '../../../query/report';
import type { AggregateRow } from '../../../query/types';
import { HttpClient } from '../http/client';
import { readTarget, readUrl } from '../http/target';
import { selectGroups, type TableAggregation } from './aggregate';
import { filterOf } from './conditions';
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

export function searchTable(table: Table, query: Query, _warn: Warn): Batches {
  return selectRecords(table, filterOf(query), query);
}

async function openTable({ url, table = 'logs' }: ClickHouseSource, client: HttpClient, warn: Warn): Promise<Table> {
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

/** The rows of an aggregation, sorted. The query's `start` and `limit` page the rows, not the records. */
export async function aggregateClickHouse(
  source: ClickHouseSource,
  query: Query,
  aggregation: TableAggregation,
  warn: Warn = warnProcess,
): Promise<AggregateRow[]> {
  const client = new HttpClient(TIMEOUT_MS);
  try {
    const table = await openTable(source, client, warn);
    const filter = filterOf(query);
    if (filter.rest) throw new Error('ClickHouse cannot run this pattern');
    const rows = await selectGroups(table, filter.sql, aggregation);
    if (rows.length > MOST_GROUPS) {
      rows.pop();
      warn(`there are more than ${MOST_GROUPS} groups, and only the largest are shown`);
    }
    const { groupBy, buckets } = aggregation;
    return sortAndPage(rows, { ...aggregation, groupBy: buckets ? [buckets.name, ...groupBy] : groupBy }, query);
  } finally {
    client.close();
  }
}

/** How many records `searchClickHouse` would give. */
export async function countClickHouse(source: ClickHouseSource, query: Query, warn?: Warn): Promise<number> {
  const counting: TableAggregation = { groupBy: [], measures: [{ name: 'count', kind: 'count' }] };
  const [{ count }] = await aggregateClickHouse(source, { ...query, start: 0, limit: 1 }, counting, warn);
  return Math.max(0, Math.min(count - query.start, query.limit));
}
