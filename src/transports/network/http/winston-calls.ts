// The two remote calls of winston's Http transport. Their `path` and `auth` options steer the request itself.
import { stringify } from '../../../encode/stringify';
import { answerCall } from '../../../query/call-shapes';
import { createLogStream } from '../../../query/log-stream';
import { parseQuery, type QueryDefaults } from '../../../query/query';
import type { CallbackQueryOptions, LogRecord, LogStream, StreamOptions } from '../../../query/types';
import { HttpClient, isSuccess, readReply } from './client';
import { linesOf } from './lines';
import { statusError } from './status';
import { originOf, type Target } from './target';

const LONGEST_RESULT = 64 * 1024 * 1024;

export interface RemoteServer {
  timeout: number;
  target(path?: string, auth?: object): Target;
}

function parseAnswer(target: Target, text: string): LogRecord {
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`${originOf(target)} answered with something other than JSON`);
  }
}

const callOf = (method: string, params: object): Buffer => Buffer.from(stringify({ method, params }));

/** Gives whatever JSON the server answers with, and no records for an empty answer. */
async function ask(server: RemoteServer, options: CallbackQueryOptions, defaults: QueryDefaults): Promise<unknown> {
  const { from, until, start, limit, order } = parseQuery(options, defaults);
  const { path, auth, ...given } = options;
  const dateOf = (time: number | undefined): Date | undefined => (time === undefined ? time : new Date(time));
  const params = { ...given, from: dateOf(from), until: dateOf(until), start, rows: limit, order };
  const target = server.target(path, auth);
  const client = new HttpClient(server.timeout);
  try {
    const reply = await client.post(target, callOf('query', params), LONGEST_RESULT);
    if (!isSuccess(reply.status)) throw statusError(target, reply);
    return reply.body.length === 0 ? [] : parseAnswer(target, reply.body.toString());
  } finally {
    client.close();
  }
}

export function queryRemote(server: RemoteServer, first?: unknown, second?: unknown): Promise<unknown> | undefined {
  return answerCall(first, second, (options, defaults) => ask(server, options, defaults));
}

export function streamRemote(server: RemoteServer, { path, auth, ...params }: StreamOptions): LogStream {
  const target = server.target(path, auth);
  const client = new HttpClient(server.timeout);
  async function* records(): AsyncGenerator<LogRecord> {
    const response = await client.open(target, callOf('stream', params));
    if (!isSuccess(response.statusCode!)) throw statusError(target, await readReply(response));
    for await (const lines of linesOf(target, response)) for (const line of lines) yield parseAnswer(target, line);
  }
  const source = records();
  const stream: LogStream = createLogStream({
    read() {
      source.next().then(
        ({ done, value }) => stream.push(done ? null : (value ?? {})),
        (error) => stream.destroy(error),
      );
    },
    destroy(error, done) {
      client.close();
      done(error);
    },
  });
  return stream;
}
