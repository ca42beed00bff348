// What a server says of a table and of its cluster.
import { SCHEMA_VERSION, VERSION_COLUMN } from './schema';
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

/** Whether the table is there. Throws if it is not one that this release can use. */
export async function hasTable({ server, name }: Table): Promise<boolean> {
  let columns: string[][];
  try {
    columns = await server.ask(`DESCRIBE TABLE ${identifier(name)}`);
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
