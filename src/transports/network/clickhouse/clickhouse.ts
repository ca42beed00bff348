import { answerCall, tryToFlush } from '../../../query/call-shapes';
import { exactAnswers, parseQuery, type QueryDefaults, untimedOptions } from '../../../query/query';
import { warnProcess } from '../../../query/report';
import { collect } from '../../../query/sources/merge';
import type { LogRecord, QueryMethod, QueryOptions } from '../../../query/types';
import { OptionReader } from '../../../util/options';
import { warnOnce } from '../../../util/winston-options';
import { HttpClient } from '../http/client';
import { readTarget, readUrl, type Target, type UrlOptions } from '../http/target';
import { invalidSecret, readShippingSettings } from '../options';
import { NetworkTransport } from '../transport';
import type { TableOptions } from './create';
import { Inserter } from './inserter';
import { inspectTable } from './inspect';
import { searchTable } from './search';
import { Server } from './server';
import { readTableName, type TableName } from './sql';
import { hasTable, type Table } from './table';

export interface ClickHouseTransportOptions extends UrlOptions {
  /** The HTTP interface of one node. Default `'http://localhost:8123'`. */
  url?: string | URL;
  /** A name, or `database.name`. It is created if it is missing. Default `'logs'`. */
  table?: string;
  /**
   * Makes `table` a Distributed table over this cluster. The nodes keep their rows in `<table>_local`, which is
   * replicated if the cluster has replicas.
   */
  cluster?: string;
  /** For a cluster without ZooKeeper or Keeper: the URLs of its other nodes, to create the tables there. */
  nodes?: Array<string | URL>;
  /**
   * How many days a table that this transport creates keeps each record, as `30` or `'30d'`. Needs ClickHouse 20 or
   * later. By default nothing expires.
   */
  ttl?: number | string;
}

/** Every insert makes a part that the server has to merge, so it wants few and large ones. */
const DEFAULTS = { batchCount: 5000, concurrency: 2 };
/** ClickHouse's times end in 2106. An expiry past that wraps around, and would delete records at once. */
const LONGEST_TTL_DAYS = 10_000;

function readNodes(options: ClickHouseTransportOptions): Target[] {
  const { nodes = [], cluster } = options;
  if (!Array.isArray(nodes) || (nodes.length > 0 && !cluster)) {
    throw invalidSecret('ClickHouse', 'nodes', 'an array of URLs, and go with cluster');
  }
  return nodes.map((url) => readTarget('ClickHouse', readUrl('ClickHouse', 'each of nodes', url), options));
}

function readTtlDays(read: OptionReader<ClickHouseTransportOptions>): number | undefined {
  const daysIn = (value: unknown): number =>
    typeof value === 'object' ? Number.NaN : Number(/^([1-9]\d*)d?$/.exec(String(value))?.[1]);
  const expected = `a number of days from 1 to ${LONGEST_TTL_DAYS}, such as 30 or '30d'`;
  return daysIn(read.check('ttl', expected, (value) => daysIn(value) <= LONGEST_TTL_DAYS)) || undefined;
}

/** Inserts records into a ClickHouse table, and answers queries from it. */
export class ClickHouse extends NetworkTransport {
  /** Searches the table: what every process has logged there. With a callback it has winston's shape and defaults. */
  declare query: QueryMethod;
  // Truly private, so that printing a transport does not show the credentials in them.
  readonly #target: Target;
  readonly #tableOptions: TableOptions;
  private readonly tableName: TableName;
  private readonly timeout: number;
  private inspection: Promise<void> | undefined;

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

    const client = new HttpClient(this.timeout, read.boolean('gzip') ?? true);
    this.#tableOptions = {
      cluster: read.string('cluster') || undefined,
      nodes: readNodes(options).map((target) => new Server(target, client, this.timeout)),
      ttlDays: readTtlDays(read),
    };
    const table = this.tableThrough(client);
    this.shipTo(new Inserter(client, table, this.#tableOptions, () => this.inspectOnce(table)), settings);
  }

  /** @internal */
  async answer(options: QueryOptions, defaults: QueryDefaults): Promise<LogRecord[]> {
    untimedOptions.add(Object(options));
    await tryToFlush(() => this.flush());
    const query = parseQuery(options, defaults);
    // A client of its own, since closing the transport must not break off a query.
    const client = new HttpClient(this.timeout);
    try {
      const table = this.tableThrough(client);
      const isThere = await hasTable(table);
      const entries = isThere ? await collect(searchTable(table, query, warnProcess)) : [];
      if (isThere) await this.inspectOnce(table);
      const records = entries.map((entry) => entry.pick(query.fields));
      exactAnswers.add(records);
      return records;
    } finally {
      client.close();
    }
  }

  private tableThrough(client: HttpClient): Table {
    return { server: new Server(this.#target, client, this.timeout), name: this.tableName };
  }

  /** The findings go to stderr too, because few programs listen for 'warn' and these will not pass by themselves. */
  private inspectOnce(table: Table): Promise<void> {
    this.inspection ??= inspectTable(table, this.#tableOptions, (message) => {
      warnOnce(message);
      this.emit('warn', new Error(message));
    });
    return this.inspection;
  }
}

ClickHouse.prototype.query = function (this: ClickHouse, first?: unknown, second?: unknown) {
  return answerCall(first, second, (options, defaults) => this.answer(options, defaults));
} as QueryMethod;
