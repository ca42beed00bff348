import { answerCall, tryToFlush } from '../../../query/call-shapes';
import { pickFields } from '../../../query/parse/fields';
import { exactAnswers, parseQuery, type QueryDefaults, untimedOptions } from '../../../query/query';
import { collect } from '../../../query/sources/merge';
import type { LogRecord, QueryMethod, QueryOptions } from '../../../query/types';
import { OptionReader } from '../../../util/options';
import { HttpClient } from '../http/client';
import { readTarget, readUrl, type Target, type UrlOptions } from '../http/target';
import { invalidSecret, readShippingSettings } from '../options';
import { NetworkTransport } from '../transport';
import { Inserter } from './inserter';
import { searchTable } from './search';
import { Server } from './server';
import { readTableName, type TableName } from './sql';
import { hasTable } from './table';

export interface ClickHouseTransportOptions extends UrlOptions {
  /** The HTTP interface of one node. Default `'http://localhost:8123'`. */
  url?: string | URL;
  /** A name, or `database.name`. It is created if it is missing. Default `'logs'`. */
  table?: string;
  /** Makes `table` a Distributed table over this cluster, whose shards keep their rows in `<table>_local`. */
  cluster?: string;
  /** For a cluster without ZooKeeper or Keeper: the URLs of its other nodes, to create the tables there. */
  nodes?: Array<string | URL>;
}

/** Every insert makes a part that the server has to merge, so it wants few and large ones. */
const DEFAULTS = { batchCount: 5000, concurrency: 2 };

function readNodes(options: ClickHouseTransportOptions): Target[] {
  const { nodes = [], cluster } = options;
  if (!Array.isArray(nodes) || (nodes.length > 0 && !cluster)) {
    throw invalidSecret('ClickHouse', 'nodes', 'an array of URLs, and go with cluster');
  }
  return nodes.map((url) => readTarget('ClickHouse', readUrl('ClickHouse', 'each of nodes', url), options));
}

/** Inserts records into a ClickHouse table, and answers queries from it. */
export class ClickHouse extends NetworkTransport {
  /** Searches the table: what every process has logged there. With a callback it has winston's shape and defaults. */
  declare query: QueryMethod;
  readonly #target: Target;
  private readonly tableName: TableName;
  private readonly timeout: number;

  constructor(options: ClickHouseTransportOptions = {}) {
    super('clickhouse', options);
    const read = new OptionReader('ClickHouse', options);
    const settings = readShippingSettings('ClickHouse', options, DEFAULTS);
    this.#target = readTarget(
      'ClickHouse',
      readUrl('ClickHouse', 'url', options.url ?? 'http://localhost:8123'),
      options,
    );
    this.tableName = readTableName(options.table ?? 'logs');
    this.timeout = settings.timeout;

    const client = new HttpClient(settings.timeout, read.boolean('gzip') ?? true);
    const clusterName = read.string('cluster');
    const nodes = readNodes(options).map((target) => new Server(target, client));
    const cluster = clusterName ? { name: clusterName, nodes } : undefined;
    this.shipTo(new Inserter(client, new Server(this.#target, client), this.tableName, cluster), settings);
  }

  /** @internal */
  async answer(options: QueryOptions, defaults: QueryDefaults): Promise<LogRecord[]> {
    untimedOptions.add(Object(options));
    await tryToFlush(() => this.flush());
    const query = parseQuery(options, defaults);
    // A client of its own, since closing the transport must not break off a query.
    const client = new HttpClient(this.timeout);
    try {
      const server = new Server(this.#target, client);
      const isThere = await hasTable(server, this.tableName);
      const entries = isThere ? await collect(searchTable(server, this.tableName, query)) : [];
      const records = entries.map(({ record }) => pickFields(record, query.fields));
      exactAnswers.add(records);
      return records;
    } finally {
      client.close();
    }
  }
}

ClickHouse.prototype.query = function (this: ClickHouse, first?: unknown, second?: unknown) {
  return answerCall(first, second, (options, defaults) => this.answer(options, defaults));
} as QueryMethod;
