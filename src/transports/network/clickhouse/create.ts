import { clock } from '../../../util/clock';
import { diagnose } from '../../../util/diagnostics';
import { createDistributedTable, createTable, localTableOf, type Storage } from './schema';
import { exceptionCodeOf, type Server } from './server';
import { identifier } from './sql';
import { hasCodecsAndTtl, type Table, topologyOf } from './table';

/** What `ON CLUSTER` fails with where it is not set up: on old servers, and on current ones. */
const NO_DISTRIBUTED_DDL = [49, 139];
/** From `ON CLUSTER`, this means that some node has not run the statement yet. It stays queued for that node. */
const TIMEOUT_EXCEEDED = 159;
const LONGEST_DDL_WAIT_SECONDS = 5;
const FIRST_PAUSE_MS = 5000;
const LONGEST_PAUSE_MS = 300_000;

/** What the transport's options ask of the table. */
export interface TableOptions {
  cluster?: string;
  /** The other nodes, for a cluster that cannot pass a statement on by itself. */
  nodes: Server[];
  ttlDays?: number;
}

async function runOnCluster(server: Server, sql: string): Promise<void> {
  const seconds = Math.min(Math.ceil(server.timeout / 2000), LONGEST_DDL_WAIT_SECONDS);
  try {
    await server.run(sql, { distributed_ddl_task_timeout: `${seconds}` });
  } catch (error) {
    if (exceptionCodeOf(error) !== TIMEOUT_EXCEEDED) throw error;
  }
}

async function createOnCluster(table: Table, cluster: string, nodes: Server[], storage: Storage): Promise<void> {
  const { server } = table;
  const database = table.name.database ?? (await server.ask('SELECT currentDatabase()'))[0]?.[0] ?? 'default';
  const name = { ...table.name, database };
  const local = localTableOf(name);
  const topology = await topologyOf(server, cluster);
  const statements = (isReplicated: boolean, onCluster?: string): string[] => {
    const path = `/clickhouse/tables/${topology.name}/{shard}/${database}/${local.table}`;
    return [
      createTable(local, { ...storage, replicationPath: isReplicated ? path : undefined }, onCluster),
      createDistributedTable(name, topology.name, onCluster),
    ];
  };
  try {
    for (const sql of statements(topology.hasReplicas, topology.name)) await runOnCluster(server, sql);
  } catch (error) {
    if (!NO_DISTRIBUTED_DDL.includes(exceptionCodeOf(error))) throw error;
    diagnose('clickhouse', 'no ON CLUSTER here: creating the tables on %d nodes', 1 + nodes.length);
    const isReplicated = topology.hasReplicas && (await server.ask('EXISTS TABLE system.zookeeper'))[0]?.[0] === '1';
    for (const node of [...nodes, server]) for (const sql of statements(isReplicated)) await node.run(sql);
  }
}

/**
 * Creates a table that the server has reported missing. Each `ON CLUSTER` statement stays in a queue that the whole
 * cluster shares, so until an insert has succeeded, attempts are spaced out much further than retries are.
 */
export class TableCreator {
  private pause = FIRST_PAUSE_MS;
  private notBefore = -Infinity;
  private lastAttempt = Promise.resolve();

  constructor(
    private readonly table: Table,
    private readonly options: TableOptions,
  ) {}

  /** During a pause it sends nothing, and ends as the last attempt did. */
  create(): Promise<void> {
    if (clock.monotonic() < this.notBefore) return this.lastAttempt;
    this.notBefore = Infinity;
    this.lastAttempt = this.attempt().finally(() => {
      this.notBefore = clock.monotonic() + this.pause;
      this.pause = Math.min(2 * this.pause, LONGEST_PAUSE_MS);
    });
    return this.lastAttempt;
  }

  /** Call this when the table has proved to be whole. If it goes missing later, it is created again at once. */
  reset(): void {
    this.pause = FIRST_PAUSE_MS;
    this.notBefore = -Infinity;
  }

  private async attempt(): Promise<void> {
    const { server, name } = this.table;
    const { cluster, nodes, ttlDays } = this.options;
    try {
      const storage = (await hasCodecsAndTtl(server)) ? { hasCodecs: true, ttlDays } : { hasCodecs: false };
      if (cluster) await createOnCluster(this.table, cluster, nodes, storage);
      else await server.run(createTable(name, storage));
    } catch (error) {
      const { message } = error as Error;
      const hint = /No macro/.test(message)
        ? ' (replicated tables need the macros shard and replica on every node)'
        : '';
      // Without the status and the code, which are no verdict on the records.
      throw new Error(`The table ${identifier(name)} is missing and could not be created: ${message}${hint}`);
    }
  }
}
