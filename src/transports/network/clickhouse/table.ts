// What a server says of a table and of its cluster.
import { COLUMNS, SCHEMA_VERSION, VERSION_COLUMN } from './schema';
import { exceptionCodeOf, type Server } from './server';
import { identifier, stringLiteral, type TableName } from './sql';

export const UNKNOWN_TABLE = 60;

/** A table, and the node through which it is reached. */
export interface Table {
  server: Server;
  name: TableName;
}

export interface Topology {
  /** The cluster's name, with any macros in it replaced. */
  name: string;
  shards: number;
  /** Whether some shard has several replicas. */
  hasReplicas: boolean;
}

const describe = ({ server, name }: Table): Promise<string[][]> => server.ask(`DESCRIBE TABLE ${identifier(name)}`);

/** Whether the table is there. Throws if it is not one that this release can use. */
export async function hasTable(table: Table): Promise<boolean> {
  const { server, name } = table;
  let columns: string[][];
  try {
    columns = await describe(table);
  } catch (error) {
    if (exceptionCodeOf(error) === UNKNOWN_TABLE) return false;
    throw error;
  }
  const [, , , defaultValue] = columns.find(([column]) => column === VERSION_COLUMN) ?? [];
  const version = /\d+/.exec(defaultValue ?? '')?.[0];
  if (Number(version) === SCHEMA_VERSION) return true;
  const found = version ? `has schema version ${version}` : `has no ${VERSION_COLUMN} column, so it is not a log table`;
  throw new Error(
    `The table ${identifier(name)} at ${server.origin} ${found}; this release of millrace uses version ${SCHEMA_VERSION}`,
  );
}

/** Throws if a column has been given another type. Rows are sent as bytes, so the server then misreads every one. */
export async function checkColumnTypes(table: Table): Promise<void> {
  const found = new Map((await describe(table)).map(([column, type]) => [column, type]));
  for (const [column, expected] of Object.entries(COLUMNS)) {
    const type = found.get(column) ?? expected;
    // LowCardinality changes only how a column is stored.
    if (type.replace('LowCardinality(String)', 'String') === expected) continue;
    throw new Error(
      `The column ${column} of the table ${identifier(table.name)} at ${table.server.origin} has the type ${type}; ` +
        `millrace needs ${expected}`,
    );
  }
}

/** Whether the server has column codecs and TTL. Both came in the course of version 19. */
export async function hasCodecsAndTtl(server: Server): Promise<boolean> {
  const [row] = await server.ask('SELECT version()');
  return Number.parseInt(row?.[0], 10) >= 20;
}

export async function topologyOf(server: Server, cluster: string): Promise<Topology> {
  const macros = cluster.includes('{') ? await server.ask('SELECT macro, substitution FROM system.macros') : [];
  const name = macros.reduce((text, [macro, value]) => text.split(`{${macro}}`).join(value), cluster);
  const nodes = await server.ask(`SELECT shard_num FROM system.clusters WHERE cluster = ${stringLiteral(name)}`);
  const shards = new Set(nodes.flat()).size;
  return { name, shards, hasReplicas: nodes.length > shards };
}
