// Finds what is amiss with a table that takes inserts all the same. millrace never alters a table: it says how to.
import { diagnose } from '../../../util/diagnostics';
import { ttlExpression } from './schema';
import type { Server } from './server';
import { identifier, stringLiteral, type TableName } from './sql';
import { hasCodecsAndTtl, type Table, topologyOf } from './table';

const DISTRIBUTED = /^Distributed\('([^']*)', '([^']*)', '([^']*)'/;
/** The engines whose rows reach every replica. ClickHouse Cloud has the second. */
const REPLICATED = /^(?:Replicated|Shared)/;

/** The table that holds the rows: the one that was named, or the one behind it if that is Distributed. */
interface Holder {
  name: TableName;
  /** With its arguments and clauses. Empty if the node does not have the table, or does not show it. */
  engine: string;
  /** The cluster of the Distributed table, if there is one. */
  cluster?: string;
}

async function engineOf(server: Server, { database, table }: TableName): Promise<string> {
  const inDatabase = `database = ${database ? stringLiteral(database) : 'currentDatabase()'}`;
  const [row] = await server.ask(
    `SELECT engine_full FROM system.tables WHERE ${inDatabase} AND name = ${stringLiteral(table)}`,
  );
  return row?.[0] ?? '';
}

async function holderOf({ server, name }: Table): Promise<Holder> {
  const engine = await engineOf(server, name);
  const [, cluster, database, table] = DISTRIBUTED.exec(engine) ?? [];
  if (cluster === undefined) return { name, engine };
  const local = { database: database || undefined, table };
  return { name: local, engine: await engineOf(server, local), cluster };
}

function stepsToMend(name: TableName): string {
  const [table, old] = [name, { ...name, table: `${name.table}_old` }].map(identifier);
  return (
    'To mend it: (1) stop the programs that log to it, and set up ZooKeeper or Keeper if there are replicas; ' +
    `(2) on each node that has it, run RENAME TABLE ${table} TO ${old}; ` +
    '(3) start the programs with the cluster option, and their first record creates the new tables; ' +
    `(4) on the same nodes, run INSERT INTO ${table} SELECT * FROM ${old}; and then DROP TABLE ${old};`
  );
}

/** Whether a Distributed table leaves copying to the replicas. Undefined on old servers, which do not tell. */
async function hasInternalReplication(server: Server, cluster: string): Promise<boolean | undefined> {
  const sql = `SELECT max(internal_replication) FROM system.clusters WHERE cluster = ${stringLiteral(cluster)}`;
  const [row] = await server.ask(sql).catch(() => []);
  return row && row[0] === '1';
}

async function findSplit(
  server: Server,
  holder: Holder,
  wantedCluster: string | undefined,
): Promise<string | undefined> {
  const cluster = holder.cluster ?? wantedCluster;
  if (cluster === undefined) return undefined;
  const { name, shards, hasReplicas } = await topologyOf(server, cluster);
  const lacksReplication = hasReplicas && !REPLICATED.test(holder.engine);
  const table = `The table ${identifier(holder.name)} at ${server.origin}`;
  const effect = `a node has only some of the records, and queries miss the rest. ${stepsToMend(holder.name)}`;
  if (holder.cluster === undefined) {
    if (shards <= 1 && !lacksReplication) return undefined;
    return `${table} is not Distributed over the cluster "${name}", so ${effect}`;
  }
  const isInternal = lacksReplication && (await hasInternalReplication(server, name));
  if (isInternal === false) return undefined;
  const condition = isInternal ? 'so' : 'so unless its internal_replication is false,';
  return `${table} is not replicated, but the cluster "${name}" has replicas, ${condition} ${effect}`;
}

async function findOtherTtl(server: Server, holder: Holder, days: number | undefined): Promise<string | undefined> {
  if (days === undefined || holder.engine.includes(ttlExpression(days))) return undefined;
  if (!(await hasCodecsAndTtl(server))) {
    return `The option ttl has no effect: ${server.origin} is older than ClickHouse 20. Drop old partitions instead`;
  }
  const table = identifier(holder.name);
  return (
    `The option ttl has no effect on the table ${table} at ${server.origin}, which was made without that value. ` +
    `To apply it, and delete older records, run${holder.cluster ? ' on every node' : ''}: ` +
    `ALTER TABLE ${table} MODIFY TTL ${ttlExpression(days)}`
  );
}

/**
 * Warns if the table splits its records between nodes, or does not expire them as asked. Never rejects: a user who may
 * not read the system tables can still log and search.
 */
export async function inspectTable(
  table: Table,
  { cluster, ttlDays }: { cluster?: string; ttlDays?: number },
  warn: (message: string) => void,
): Promise<void> {
  try {
    const holder = await holderOf(table);
    if (!holder.engine.includes('MergeTree')) return;
    const findings = [
      await findSplit(table.server, holder, cluster),
      await findOtherTtl(table.server, holder, ttlDays),
    ];
    for (const finding of findings) if (finding) warn(finding);
  } catch (error) {
    diagnose('clickhouse', 'could not inspect the table: %s', (error as Error).message);
  }
}
