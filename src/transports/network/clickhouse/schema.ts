// The table, which docs/clickhouse.md describes. Its version stands for the columns, their content and the order. The
// engine, partitions and compression may differ between tables of one version, and no query relies on them.
import { identifier, stringLiteral, type TableName } from './sql';

export const SCHEMA_VERSION = 1;
/** The column whose default is the version: old servers have no table comments. */
export const VERSION_COLUMN = 'millrace_schema';

/** In the order in which rows.ts writes them. Only types that ClickHouse 18.16 has. */
export const COLUMNS = {
  date: 'Date',
  time: 'Int64',
  timed: 'UInt8',
  writer: 'String',
  sequence: 'UInt64',
  level: 'String',
  message: 'String',
  message_lower: 'String',
  record: 'String',
  paths: 'Array(String)',
  types: 'Array(String)',
  texts: 'Array(String)',
  texts_lower: 'Array(String)',
  numbers: 'Array(Float64)',
};

/** The order of the table and of answers. It is also a record's identity, so one that is sent twice is kept once. */
export const ORDER = ['time', 'writer', 'sequence'];

/** Level 6 is the lowest that takes typical records to under half of their size with the default, LZ4. */
const COMPRESSION = 'ZSTD(6)';
/** A query reads at least this many rows of each part that it touches. The default of 8192 is meant for narrow rows. */
const ROWS_PER_GRANULE = 1024;

/** How the table that holds the rows is made. */
export interface Storage {
  hasCodecs: boolean;
  /** Undefined if rows are kept for ever. */
  ttlDays?: number;
  /** For a replicated table: its path in ZooKeeper or Keeper. */
  replicationPath?: string;
}

/** `date` is the start of a day, so one more day is added to keep that day's last record for the whole time. */
export const ttlExpression = (days: number): string => `toDateTime(date, 'UTC') + toIntervalDay(${days + 1})`;

/** The table on each node of a cluster that holds the rows behind the Distributed one. */
export const localTableOf = ({ database, table }: TableName): TableName => ({ database, table: `${table}_local` });

function create(name: TableName, onCluster: string | undefined, hasCodecs: boolean, engine: string): string {
  const columns = Object.entries(COLUMNS).map(([column, type]) => {
    const delta = column === 'time' || column === 'sequence' ? 'Delta, ' : '';
    return `${column} ${type}${hasCodecs ? ` CODEC(${delta}${COMPRESSION})` : ''}`;
  });
  const everywhere = onCluster === undefined ? '' : ` ON CLUSTER ${stringLiteral(onCluster)}`;
  const definition = [...columns, `${VERSION_COLUMN} UInt8 DEFAULT ${SCHEMA_VERSION}`].join(', ');
  return `CREATE TABLE IF NOT EXISTS ${identifier(name)}${everywhere} (${definition}) ENGINE = ${engine}`;
}

export function createTable(name: TableName, storage: Storage, onCluster?: string): string {
  const { hasCodecs, ttlDays, replicationPath } = storage;
  const engine =
    replicationPath === undefined
      ? 'ReplacingMergeTree'
      : `ReplicatedReplacingMergeTree(${stringLiteral(replicationPath)}, '{replica}')`;
  // Partitions go by the day of the log call, since a record may carry any time at all. The term that adds nothing
  // makes the server keep each part's range of `time` and `timed`, by which it skips the parts outside a time window.
  const partition = `${ttlDays ? 'toYYYYMMDD' : 'toYYYYMM'}(date) + 0 * time * timed`;
  // With daily partitions a part expires as a whole, and is dropped rather than rewritten.
  const expiry = ttlDays ? `TTL ${ttlExpression(ttlDays)} SETTINGS ttl_only_drop_parts = 1,` : 'SETTINGS';
  const layout = `PARTITION BY ${partition} ORDER BY (${ORDER.join(', ')})`;
  return create(name, onCluster, hasCodecs, `${engine} ${layout} ${expiry} index_granularity = ${ROWS_PER_GRANULE}`);
}

export function createDistributedTable(name: TableName, cluster: string, onCluster?: string): string {
  const over = [cluster, name.database!, localTableOf(name).table].map(stringLiteral).join(', ');
  // The key sends a repeated record to the shard that has the first.
  return create(name, onCluster, false, `Distributed(${over}, cityHash64(writer, sequence))`);
}

export function insertInto(name: TableName): string {
  return `INSERT INTO ${identifier(name)} (${Object.keys(COLUMNS).join(', ')}) FORMAT RowBinary`;
}
