import { compileMatcher } from '../../../query/filter/matcher';
import type { Batches } from '../../../query/parse/entry';
import type { Query } from '../../../query/query';
import { page } from '../../../query/sources/merge';
import { HttpClient } from '../http/client';
import { readTarget, readUrl } from '../http/target';
import { selectCount, selectRecords } from './select';
import { Server } from './server';
import { identifier, readTableName, type TableName } from './sql';
import { hasTable } from './table';

/** How long a search from the command line may take to find its first record. */
const PATIENCE_MS = 300_000;

export interface ClickHouseSource {
  url: string;
  /** Default `'logs'`. */
  table?: string;
}

const hasPattern = ({ search }: Query): boolean => typeof search === 'object';

const selected = (server: Server, name: TableName, query: Query): Batches => server.select(selectRecords(name, query));

async function* matching(batches: Batches, query: Query): Batches {
  const matches = compileMatcher(query);
  for await (const batch of batches) yield batch.filter(matches);
}

/** The matches, paged. The server does it all, but for a RegExp: that, and so the paging, is applied here. */
export function searchTable(server: Server, name: TableName, query: Query): Batches {
  if (!hasPattern(query)) return selected(server, name, query);
  return page(matching(selected(server, name, { ...query, start: 0, limit: Infinity }), query), query);
}

async function openTable({ url, table = 'logs' }: ClickHouseSource, client: HttpClient): Promise<[Server, TableName]> {
  const server = new Server(readTarget('ClickHouse', readUrl('ClickHouse', 'url', url), {}), client);
  const name = readTableName(table);
  if (await hasTable(server, name)) return [server, name];
  throw new Error(`${server.origin} has no table ${identifier(name)}`);
}

/** The records that match, whole and with their lines, as they arrive. Leaving the loop ends the request. */
export async function* searchClickHouse(source: ClickHouseSource, query: Query): Batches {
  const client = new HttpClient(PATIENCE_MS);
  try {
    const [server, name] = await openTable(source, client);
    yield* searchTable(server, name, query);
  } finally {
    client.close();
  }
}

/** How many records `searchClickHouse` would give. */
export async function countClickHouse(source: ClickHouseSource, query: Query): Promise<number> {
  const client = new HttpClient(PATIENCE_MS);
  try {
    const [server, name] = await openTable(source, client);
    if (!hasPattern(query)) {
      const total = Number(await server.run(selectCount(name, query)));
      return Math.max(0, Math.min(total - query.start, query.limit));
    }
    let count = 0;
    for await (const batch of searchTable(server, name, query)) count += batch.length;
    return count;
  } finally {
    client.close();
  }
}
