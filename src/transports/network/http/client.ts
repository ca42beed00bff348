import type { Agent, ClientRequest, IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { clock } from '../../../util/clock';
import { codeOf } from '../../batch';
import { connectionError, LARGE_BYTES, type Setback, timeoutError } from '../destination';
import { originOf, type Target } from './target';

/** The rest of a longer answer is read and thrown away. */
const LONGEST_REPLY = 64 * 1024;
/** Under the five seconds after which Node's servers, and many others, close an idle connection. */
const IDLE_SOCKET_MS = 4000;

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export const isSuccess = (status: number): boolean => status >= 200 && status < 300;

/** Compresses off the main thread, at the cheapest level: logs repeat themselves enough for that. */
function gzip(body: Buffer): Promise<Buffer> {
  const zlib: typeof import('node:zlib') = require('node:zlib');
  return new Promise((resolve, reject) => {
    zlib.gzip(body, { level: 1, chunkSize: 128 * 1024 }, (error, packed) => (error ? reject(error) : resolve(packed)));
  });
}

/** Reads an answer to its end, and keeps the first `limit` bytes. */
export async function readReply(response: IncomingMessage, limit = LONGEST_REPLY): Promise<Reply> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    if (size < limit) chunks.push(chunk);
    size += chunk.length;
  }
  return {
    status: response.statusCode!,
    headers: response.headers,
    body: Buffer.concat(chunks, Math.min(size, limit)),
  };
}

/** A slow link makes a request time out, and some servers hang up on one that is over their limit. */
function setbackOf(target: Target, thrown: unknown, body: Buffer): Setback {
  const code = codeOf(thrown);
  const wasCutOff = (code === 'ECONNRESET' || code === 'EPIPE') && body.length > LARGE_BYTES;
  const error = connectionError(originOf(target), thrown);
  return code === 'ETIMEDOUT' || wasCutOff ? Object.assign(error, { mayBeTooLarge: true }) : error;
}

/** POSTs over kept-alive connections, which do not hold the process open while idle. */
export class HttpClient {
  private agent: Agent | undefined;
  private readonly requests = new Set<ClientRequest>();
  private closeCount = 0;

  constructor(
    private readonly timeout: number,
    private readonly compresses = false,
  ) {}

  /** The whole exchange has to fit in the timeout. Rejects only if there is no answer. */
  post(target: Target, body: Buffer, limit?: number): Promise<Reply> {
    return this.exchange(target, body, (response) => readReply(response, limit));
  }

  /** For an answer of any length: only its start has to come within the timeout. */
  open(target: Target, body: Buffer): Promise<IncomingMessage> {
    return this.exchange(target, body, async (response) => response);
  }

  close(): void {
    this.closeCount++;
    for (const request of this.requests) request.destroy();
    this.agent?.destroy();
    this.agent = undefined;
  }

  private async exchange<Result>(
    target: Target,
    plain: Buffer,
    read: (response: IncomingMessage) => Promise<Result>,
  ): Promise<Result> {
    const { closeCount } = this;
    const body = this.compresses ? await gzip(plain) : plain;
    while (closeCount === this.closeCount) {
      let request: ClientRequest | undefined;
      let isAnswered = false;
      let cancelTimer = (): void => {};
      try {
        return await new Promise<Result>((resolve, reject) => {
          request = this.request(target, body.length);
          cancelTimer = clock.after(this.timeout, () => reject(timeoutError(this.timeout)));
          request.on('error', reject).on('response', (response) => {
            isAnswered = true;
            read(response).then(resolve, reject);
          });
          request.end(body);
        });
      } catch (thrown) {
        request?.destroy();
        // A server may close an idle connection just as it is used again. That is no outage.
        const wasStale = request?.reusedSocket && !isAnswered && codeOf(thrown) === 'ECONNRESET';
        if (!wasStale) throw setbackOf(target, thrown, body);
      } finally {
        cancelTimer();
      }
    }
    throw connectionError(originOf(target), 'the transport was closed');
  }

  private request({ isSecure, options }: Target, length: number): ClientRequest {
    const http: typeof import('node:http') = isSecure ? require('node:https') : require('node:http');
    // An application that has replaced the global agent, as for a proxy, means it for all its requests.
    const isGlobalReplaced = http.globalAgent.constructor !== http.Agent;
    this.agent ??= new http.Agent({ keepAlive: true, timeout: IDLE_SOCKET_MS });
    const request = http.request({
      ...options,
      method: 'POST',
      agent: options.agent ?? (isGlobalReplaced || options.createConnection ? undefined : this.agent),
      headers: { ...options.headers, 'content-length': length, ...(this.compresses && { 'content-encoding': 'gzip' }) },
    });
    this.requests.add(request);
    return request.on('close', () => this.requests.delete(request));
  }
}
