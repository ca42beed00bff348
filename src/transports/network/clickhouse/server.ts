import { type Batches, Entry } from '../../../query/parse/entry';
import { parseExactJson } from '../../../query/parse/exact-json';
import { type HttpClient, isSuccess, type Reply, readReply } from '../http/client';
import { linesOf } from '../http/lines';
import { statusError } from '../http/status';
import { originOf, quoteServer, type Target } from '../http/target';

/** What ClickHouse said no with. */
export interface ServerError extends Error {
  statusCode?: number;
  /** One of ClickHouse's own error codes. */
  exceptionCode?: number;
}

/** One node's HTTP interface. */
export class Server {
  constructor(
    private readonly target: Target,
    private readonly client: HttpClient,
  ) {}

  get origin(): string {
    return originOf(this.target);
  }

  /** Runs a statement with a short answer. */
  async run(sql: string): Promise<string> {
    // Without the wait, an error can come after a status of 200.
    const reply = await this.client.post(this.targetWith({ wait_end_of_query: '1' }), Buffer.from(sql));
    if (!isSuccess(reply.status)) throw this.errorOf(reply);
    return reply.body.toString();
  }

  /** Resolves when every shard has stored its share. */
  async insert(sql: string, rows: Buffer): Promise<void> {
    const target = this.targetWith({ query: sql, insert_distributed_sync: '1', wait_end_of_query: '1' });
    const reply = await this.client.post(target, rows);
    if (!isSuccess(reply.status)) throw this.errorOf(reply);
  }

  /** Runs a query that answers with a JSON object on each line. Anything else there is the text of an error. */
  async *select(sql: string): Batches {
    const response = await this.client.open(this.target, Buffer.from(sql));
    if (!isSuccess(response.statusCode!)) throw this.errorOf(await readReply(response));
    for await (const lines of linesOf(this.target, response)) {
      yield lines.map((line, i) => {
        try {
          return new Entry(parseExactJson(line), line, 0);
        } catch {
          const words = lines.slice(i).join(' ');
          const reason = quoteServer(this.target, words.slice(Math.max(0, words.search(/Code: \d+/))));
          throw new Error(`${this.origin} broke off its answer: ${reason}`);
        }
      });
    }
  }

  private targetWith(parameters: Record<string, string>): Target {
    const { isSecure, options } = this.target;
    const path = `${options.path}${options.path!.includes('?') ? '&' : '?'}${new URLSearchParams(parameters)}`;
    return { isSecure, options: { ...options, path } };
  }

  private errorOf(reply: Reply): ServerError {
    const text = reply.body.toString();
    const code = /Code: (\d+)/.exec(text)?.[1];
    return Object.assign(statusError(this.target, reply, text), code && { exceptionCode: Number(code) });
  }
}
