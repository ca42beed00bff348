import type { IncomingMessage } from 'node:http';
import { clock } from '../../../util/clock';
import { timeoutError } from '../destination';
import { type HttpClient, isSuccess, type Reply, readReply } from '../http/client';
import { linesOf } from '../http/lines';
import { statusError } from '../http/status';
import { originOf, quoteServer, type Target } from '../http/target';

/** How the text of an exception starts, in old servers and in current ones. */
const EXCEPTION = /Code: (\d+)[.,] /;

/** A failure that ClickHouse, or a proxy before it, has answered with. */
export interface ServerError extends Error {
  statusCode?: number;
  /** One of ClickHouse's own error codes. */
  exceptionCode?: number;
}

/** ClickHouse's code for what was thrown, or 0. */
export const exceptionCodeOf = (thrown: unknown): number => (thrown as ServerError).exceptionCode ?? 0;

const ESCAPED: Record<string, string> = { 0: '\0', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

const unescapeCell = (cell: string): string => cell.replace(/\\(.)/g, (_, letter) => ESCAPED[letter] ?? letter);

/** One node's HTTP interface. */
export class Server {
  constructor(
    private readonly target: Target,
    private readonly client: HttpClient,
    /** The longest wait for an answer, and for each further part of a long one. */
    readonly timeout: number,
  ) {}

  get origin(): string {
    return originOf(this.target);
  }

  /** Runs a statement that changes something. `settings` are ClickHouse's, and hold for this statement alone. */
  async run(sql: string, settings: Record<string, string> = {}): Promise<void> {
    await this.post(Buffer.from(sql), settings);
  }

  /** Resolves when every shard has stored its share. */
  async insert(sql: string, rows: Buffer): Promise<void> {
    await this.post(rows, { query: sql, insert_distributed_sync: '1' });
  }

  /** Runs a query whose answer is short and holds nothing that was logged. Gives the cells of each row. */
  async ask(sql: string): Promise<string[][]> {
    const lines = (await this.post(Buffer.from(`${sql} FORMAT TabSeparated`), {})).split('\n');
    return lines.filter(Boolean).map((line) => line.split('\t').map(unescapeCell));
  }

  /**
   * Runs a query with an answer of any length, and gives its rows as they arrive. `parseRow` has to throw for a line
   * that is no row, since a server that fails halfway writes its exception after the rows.
   */
  async *select<Row>(sql: string, parseRow: (line: string) => Row): AsyncGenerator<Row[], void, undefined> {
    const response = await this.client.open(this.target, Buffer.from(`${sql} FORMAT TabSeparatedRaw`));
    try {
      if (!isSuccess(response.statusCode!) || response.headers['x-clickhouse-exception-code']) {
        throw this.errorOf(await this.withinTimeout(response, readReply(response)));
      }
      const batches = linesOf(this.target, response);
      for (;;) {
        const { done, value: lines } = await this.withinTimeout(response, batches.next());
        if (done) return;
        yield lines.map((line, i) => {
          try {
            return parseRow(line);
          } catch {
            const words = lines.slice(i).join(' ');
            const reason = quoteServer(this.target, words.slice(Math.max(0, words.search(EXCEPTION))));
            throw new Error(`${this.origin} broke off its answer: ${reason}`);
          }
        });
      }
    } finally {
      response.destroy();
    }
  }

  /** Only the time spent waiting for the server counts, so a reader may take as long as it likes over each part. */
  private withinTimeout<Result>(response: IncomingMessage, reading: Promise<Result>): Promise<Result> {
    return reading.finally(clock.after(this.timeout, () => response.destroy(timeoutError(this.timeout))));
  }

  private async post(body: Buffer, parameters: Record<string, string>): Promise<string> {
    const { options } = this.target;
    const query = new URLSearchParams({ ...parameters, wait_end_of_query: '1' });
    const path = `${options.path}${options.path!.includes('?') ? '&' : '?'}${query}`;
    const reply = await this.client.post({ ...this.target, options: { ...options, path } }, body);
    const text = reply.body.toString();
    // A server that reports progress in headers has sent its status of 200 before it knows the outcome.
    const hasException = reply.headers['x-clickhouse-exception-code'] !== undefined || EXCEPTION.test(text);
    if (hasException || !isSuccess(reply.status)) throw this.errorOf(reply);
    return text;
  }

  private errorOf(reply: Reply): ServerError {
    const text = reply.body.toString();
    const code = Number(reply.headers['x-clickhouse-exception-code'] ?? /Code: (\d+)/.exec(text)?.[1]);
    const reason = text.slice(Math.max(0, text.search(EXCEPTION))) || (code ? `exception ${code}` : '');
    return Object.assign(statusError(this.target, reply, reason), code > 0 && { exceptionCode: code });
  }
}
