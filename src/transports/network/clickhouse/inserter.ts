import type { Info } from '../../../core/record/info';
import type { Destination, Refusal } from '../destination';
import type { HttpClient } from '../http/client';
import { TableCreator, type TableOptions } from './create';
import { stamp, toRows } from './rows';
import { insertInto } from './schema';
import { exceptionCodeOf, type ServerError } from './server';
import { checkColumnTypes, hasTable, type Table, UNKNOWN_TABLE } from './table';

/** ClickHouse's codes for an unknown user, a wrong password and a missing right. Old servers send them with a 500. */
const NOT_ALLOWED = [164, 192, 193, 194, 195, 497, 516];
/** The codes for a row that cannot be read, is too large, or violates a constraint. */
const BAD_ROW = [6, 26, 27, 33, 38, 41, 69, 72, 117, 128, 131, 469];

const isNotAllowed = ({ statusCode, exceptionCode = 0 }: ServerError): boolean =>
  statusCode === 401 || statusCode === 403 || NOT_ALLOWED.includes(exceptionCode);

/** ClickHouse also answers 400 for a table that lacks a column, so the status decides only if there is no code. */
function blamesRows({ statusCode, exceptionCode }: ServerError): boolean {
  return exceptionCode === undefined ? statusCode === 400 || statusCode === 413 : BAD_ROW.includes(exceptionCode);
}

/**
 * Inserts batches. Only a lack of rights and a fault in the rows are refusals. A table that is missing, unfit or cannot
 * be created counts as an outage, so that the records wait while someone sees to it.
 */
export class Inserter implements Destination {
  readonly encoding = 'clickhouse';
  private readonly creator: TableCreator;
  /** Forgotten after every failure, since the table may have been dropped or replaced. */
  private prepared: Promise<void> | undefined;
  /** Whether the last insert failed for want of a table, which may be that of a single shard. */
  private lacksTable = false;

  constructor(
    private readonly client: HttpClient,
    private readonly table: Table,
    private readonly options: TableOptions,
    /** Awaited after each insert that succeeds. Must not reject. */
    private readonly afterInsert: () => Promise<void>,
  ) {
    this.creator = new TableCreator(table, options);
  }

  encode(info: Info): Buffer {
    return stamp(info);
  }

  async send(records: Buffer[]): Promise<Refusal | undefined> {
    let isInserting = false;
    try {
      this.prepared ??= this.prepare();
      await this.prepared;
      isInserting = true;
      await this.table.server.insert(insertInto(this.table.name), toRows(records));
    } catch (thrown) {
      const error = thrown as ServerError;
      if (isInserting && blamesRows(error)) {
        await checkColumnTypes(this.table);
        return { error, isDivisible: true };
      }
      this.prepared = undefined;
      if (isNotAllowed(error)) return { error, blamesSetup: true };
      if (isInserting) this.noteFailedInsert(error);
      throw error;
    }
    this.lacksTable = false;
    this.creator.reset();
    await this.afterInsert();
    return undefined;
  }

  close(): void {
    this.client.close();
  }

  /** Nothing is created on a guess, so a user who may only insert can use a table that is there, through any outage. */
  private async prepare(): Promise<void> {
    const isThere = await hasTable(this.table);
    if (isThere && !this.lacksTable) return;
    // Someone else may have mended the shard by now, and only an insert can tell.
    this.lacksTable = false;
    await this.creator.create();
  }

  private noteFailedInsert(error: ServerError): void {
    // A server that asks a shard for its table before it sends the rows reports a failed connection, in these words.
    this.lacksTable = exceptionCodeOf(error) === UNKNOWN_TABLE || /There is no table /.test(error.message);
    if (this.lacksTable && this.options.cluster) {
      error.message += ' (every shard needs its table: without ZooKeeper or Keeper, list the other nodes in `nodes`)';
    }
  }
}
