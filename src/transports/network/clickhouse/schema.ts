// The table, which docs/shipping.md describes. A release that changes it raises the version, and still reads version 1.
import { identifier, stringLiteral, type TableName } from './sql';

export const SCHEMA_VERSION = 1;
/** The column whose default is the version: old servers have no table comments. */
export const VERSION_COLUMN = 'millrace_schema';

/** In the order in which rows.ts writes them. Only types that ClickHouse 18.16 has. */
const COLUMNS = {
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

function create(name: TableName, engine: string, onCluster: string | undefined): string {
  const columns = Object.entries(COLUMNS).map(([column, type]) => `${column} ${type}`);
  const everywhere = onCluster === undefined ? '' : ` ON CLUSTER ${stringLiteral(onCluster)}`;
  const definition = [...columns, `${VERSION_COLUMN} UInt8 DEFAULT ${SCHEMA_VERSION}`].join(', ');
  return `CREATE TABLE IF NOT EXISTS ${identifier(name)}${everywhere} (${definition}) ENGINE = ${engine}`;
}

export function createTable(name: TableName, onCluster?: string): string {
  return create(name, `ReplacingMergeTree PARTITION BY toYYYYMM(date) ORDER BY (${ORDER.join(', ')})`, onCluster);
}

/** A table on each shard, and the Distributed one over them. `everywhere` needs ZooKeeper or ClickHouse Keeper. */
export function createClusterTables(database: string, table: string, cluster: string, everywhere: boolean): string[] {
  const onCluster = everywhere ? cluster : undefined;
  const local = `${table}_local`;
  // The key sends a repeated record to the shard that has the first.
  const engine = `Distributed(${[cluster, database, local].map(stringLiteral).join(', ')}, cityHash64(writer, sequence))`;
  return [createTable({ database, table: local }, onCluster), create({ database, table }, engine, onCluster)];
}

export function insertInto(name: TableName): string {
  return `INSERT INTO ${identifier(name)} (${Object.keys(COLUMNS).join(', ')}) FORMAT RowBinary`;
}
