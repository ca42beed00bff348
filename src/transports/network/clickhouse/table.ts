import { diagnose } from '../../../util/diagnostics';
import { createClusterTables, createTable, SCHEMA_VERSION, VERSION_COLUMN } from './schema';
import type { Server, ServerError } from './server';
import { identifier, type TableName } from './sql';

const UNKNOWN_TABLE = 60;
/** What `ON CLUSTER` fails with where there is no ZooKeeper or Keeper: on old servers, and on current ones. */
const NO_COORDINATOR = [49, 139];

export interface Cluster {
  name: string;
  /** The other nodes, for a cluster that cannot pass a statement on by itself. */
  nodes: Server[];
}

const codeOf = (error: unknown): number => (error as ServerError).exceptionCode ?? 0;

/** Whether the table is there. Throws if it is not one that this release can use. */
export async function hasTable(server: Server, name: TableName): Promise<boolean> {
  let description: string;
  try {
    description = await server.run(`DESCRIBE TABLE ${identifier(name)} FORMAT TabSeparated`);
  } catch (error) {
    if (codeOf(error) === UNKNOWN_TABLE) return false;
    throw error;
  }
  const columns = description.split('\n').map((line) => line.split('\t'));
  const [, , , defaultValue] = columns.find(([column]) => column === VERSION_COLUMN) ?? [];
  const version = /\d+/.exec(defaultValue ?? '')?.[0];
  if (Number(version) === SCHEMA_VERSION) return true;
  const found = version ? `has schema version ${version}` : `has no ${VERSION_COLUMN} column, so it is not a log table`;
  throw new Error(
    `The table ${identifier(name)} at ${server.origin} ${found}; this release of millrace uses version ${SCHEMA_VERSION}`,
  );
}

/** Throws unless every shard answers and has its table. */
async function reachShards(server: Server, name: TableName): Promise<void> {
  await server.run(`SELECT count() FROM ${identifier(name)} WHERE time = 0`);
}

async function createOnCluster(server: Server, name: TableName, cluster: Cluster): Promise<void> {
  const database = name.database ?? (await server.run('SELECT currentDatabase() FORMAT TabSeparatedRaw')).trim();
  const createOn = async (node: Server, everywhere: boolean): Promise<void> => {
    for (const sql of createClusterTables(database, name.table, cluster.name, everywhere)) await node.run(sql);
  };
  try {
    await createOn(server, true);
  } catch (error) {
    if (!NO_COORDINATOR.includes(codeOf(error))) throw error;
    diagnose('clickhouse', 'no ON CLUSTER here: creating the tables on %d nodes', 1 + cluster.nodes.length);
    for (const node of [...cluster.nodes, server]) await createOn(node, false);
  }
}

/** Creates what is missing, and no more: a user who may only read and insert can use a table that is there. */
export async function prepareTable(server: Server, name: TableName, cluster: Cluster | undefined): Promise<void> {
  const isThere = await hasTable(server, name);
  if (!cluster) {
    if (!isThere) await server.run(createTable(name));
    return;
  }
  try {
    if (isThere) return await reachShards(server, name);
  } catch (error) {
    diagnose('clickhouse', 'a shard is out of reach or lacks its table: %s', (error as Error).message);
  }
  await createOnCluster(server, name, cluster);
  await reachShards(server, name).catch((error: Error) => {
    error.message += ' (every shard needs its table: without ZooKeeper or Keeper, list the other nodes in `nodes`)';
    throw error;
  });
}
