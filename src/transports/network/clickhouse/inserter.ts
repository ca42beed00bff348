import type { Info } from '../../../core/record/info';
import type { Destination, Refusal } from '../destination';
import type { HttpClient } from '../http/client';
import { stamp, toRows } from './rows';
import { insertInto } from './schema';
import type { Server, ServerError } from './server';
import type { TableName } from './sql';
import { type Cluster, prepareTable } from './table';

/** ClickHouse's codes for an unknown user, a wrong password and a missing right. Old servers send them with a 500. */
const NOT_ALLOWED = [164, 192, 193, 194, 195, 497, 516];

const isNotAllowed = ({ statusCode, exceptionCode = 0 }: ServerError): boolean =>
  statusCode === 401 || statusCode === 403 || NOT_ALLOWED.includes(exceptionCode);

/**
 * Inserts batches. Only a lack of rights and a fault in the rows are final. A table that is missing or unfit counts
 * as an outage, so that the records wait while someone sees to it.
 */
export class Inserter implements Destination {
  readonly encoding = 'clickhouse';
  /** Forgotten after every failure: the table may have been dropped, or a shard replaced. */
  private prepared: Promise<void> | undefined;

  constructor(
    private readonly client: HttpClient,
    private readonly server: Server,
    private readonly name: TableName,
    private readonly cluster: Cluster | undefined,
  ) {}

  encode(info: Info): Buffer {
    return stamp(info);
  }

  async send(records: Buffer[]): Promise<Refusal | undefined> {
    let isInserting = false;
    try {
      this.prepared ??= prepareTable(this.server, this.name, this.cluster);
      await this.prepared;
      isInserting = true;
      await this.server.insert(insertInto(this.name), toRows(records));
      return undefined;
    } catch (thrown) {
      const error = thrown as ServerError;
      if (isInserting && (error.statusCode === 400 || error.statusCode === 413)) return { error, isDivisible: true };
      this.prepared = undefined;
      if (isNotAllowed(error)) return { error };
      throw error;
    }
  }

  close(): void {
    this.client.close();
  }
}
