// Only types come from Node, so this loads on any runtime.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse, Http2Session } from 'node:http2';
import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import type { Logger } from '../../winston/stream-logger';
import { type RequestLogOptions, readOptions } from './options';
import { CLIENT_CLOSED_REQUEST, RequestLog } from './request-log';

declare module 'http' {
  interface IncomingMessage {
    /** Set by `logRequests`: a logger whose records have the request's id. */
    log: Logger;
  }
}

declare module 'http2' {
  interface Http2ServerRequest {
    /** Set by `logRequests`: a logger whose records have the request's id. */
    log: Logger;
  }
}

/** What `logRequests` makes. It returns what `next` returns, so that Koa can wait for it. */
export interface RequestMiddleware<Req, Res> {
  <Result>(request: Req, response: Res, next: () => Result): Result;
  (request: Req, response: Res, next?: () => void): void;
}

type NodeRequest = IncomingMessage | Http2ServerRequest;
type NodeResponse = ServerResponse | Http2ServerResponse;

/** For each connection with pipelined requests, the listeners of the responses that are not finished. */
const waitingOn = new WeakMap<Socket, Set<() => void>>();

/** A response that waits behind another on its connection gets no event when the connection closes. */
function watchPipelined(socket: Socket, response: ServerResponse, onClose: () => void): void {
  const waiting = waitingOn.get(socket) ?? new Set();
  if (!waitingOn.has(socket)) {
    waitingOn.set(socket, waiting);
    socket.once('close', () => {
      for (const listener of waiting) listener();
    });
  }
  waiting.add(onClose);
  response.once('finish', () => waiting.delete(onClose));
}

/** Node also emits `'finish'` for a response that was cut off, in HTTP/2 always and in HTTP/1 after `end()`. */
function wasCutOff(request: NodeRequest, response: NodeResponse): boolean {
  if (request.httpVersionMajor !== 2) return request.socket?.destroyed === true || !!request.socket?.errored;
  return request.aborted || !!(response as Http2ServerResponse).stream?.rstCode;
}

/**
 * The error that the server's own code destroyed a response with, as `pipeline` does when the body's source fails.
 * In HTTP/2, Node does the same when the client resets the stream or the whole connection goes.
 */
function failureOf(response: NodeResponse, session: Http2Session | undefined): Error | undefined {
  const { errored } = ('stream' in response && session ? response.stream : response) as Writable;
  if (!errored || session?.destroyed) return undefined;
  return (errored as NodeJS.ErrnoException).code === 'ERR_HTTP2_STREAM_ERROR' ? undefined : errored;
}

function watchEnd<Req extends NodeRequest, Res extends NodeResponse>(
  request: Req,
  response: Res,
  log: RequestLog<Req, Res>,
): void {
  // A stream forgets its session when it closes.
  const session = (request as Http2ServerRequest).stream?.session;
  const end = (isCutOff: boolean): void => {
    const failure = isCutOff ? failureOf(response, session) : undefined;
    const unsentStatus = failure ? 500 : CLIENT_CLOSED_REQUEST;
    log.error ??= failure;
    log.end(response, isCutOff && !response.headersSent ? unsentStatus : response.statusCode, isCutOff && !failure);
  };
  const onClose = (): void => end(true);
  const plain = response as ServerResponse;
  // The response may have ended while earlier middleware was waiting for something.
  if (plain.destroyed || request.socket?.destroyed || request.aborted) queueMicrotask(() => end(!plain.writableEnded));
  else if (plain.socket === null && request.socket) watchPipelined(request.socket, plain, onClose);
  plain.on('finish', () => end(wasCutOff(request, response)));
  plain.on('close', onClose);
}

/** Koa removes every header before it answers with an error, which is when the client needs the id most. */
function restoreHeaderWhenSent(response: ServerResponse, name: string, value: string): void {
  const { writeHead } = response;
  response.writeHead = (...args: unknown[]) => {
    if (!response.headersSent) response.setHeader(name, value);
    return Reflect.apply(writeHead, response, args);
  };
}

/**
 * Middleware for node:http, node:http2, Express and Nest that writes one record when each response ends. It gives the
 * request an id, sets `request.log`, and runs `next` in a context that has the id.
 *
 * In Koa: `app.use((ctx, next) => middleware(ctx.req, ctx.res, next))`.
 */
export function logRequests<Req extends NodeRequest = NodeRequest, Res extends NodeResponse = NodeResponse>(
  logger: Logger,
  options: RequestLogOptions<Req, Res> = {},
): RequestMiddleware<Req, Res> {
  const settings = readOptions('logRequests', logger, options);
  const { idHeader } = settings;

  return (request: Req & { originalUrl?: string }, response: Res, next?: () => unknown) => {
    if (typeof response === 'function') {
      throw new TypeError('logRequests: expected (req, res, next). In Koa, pass (ctx.req, ctx.res, next)');
    }
    const { headers } = request;
    const log = new RequestLog(logger, settings, request, {
      method: request.method ?? '',
      // Express takes the path that a router is mounted at off `url`.
      url: request.originalUrl ?? request.url ?? '',
      // An id that earlier middleware has answered with wins, so that the client and the log agree.
      id: idHeader && (response.getHeader(idHeader) ?? headers[idHeader]),
      traceparent: headers.traceparent,
    });
    request.log = log.logger;
    if (idHeader && !response.headersSent) response.setHeader(idHeader, log.id);
    watchEnd(request, response, log);
    if (!next) return undefined;

    const rethrow = (error: unknown): never => {
      log.error = error;
      if (idHeader) restoreHeaderWhenSent(response as ServerResponse, idHeader, log.id);
      throw error;
    };
    try {
      const result = log.run(next);
      return result instanceof Promise ? result.catch(rethrow) : result;
    } catch (error) {
      return rethrow(error);
    }
  };
}
