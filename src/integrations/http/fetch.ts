import { isObject } from '../../util/copy';
import { invalidOption } from '../../util/options';
import type { Logger } from '../../winston/stream-logger';
import { type RequestLogOptions, readOptions } from './options';
import { CLIENT_CLOSED_REQUEST, RequestLog } from './request-log';

/** A request as the handler of `logFetch` gets it. */
export type LoggedRequest<Req = Request> = Req & {
  /** A logger whose records have the request's id. */
  log: Logger;
};

/** The options of `logFetch`. There is no response if the handler threw or the client left. */
export type FetchLogOptions<Req = Request> = RequestLogOptions<Req, Response | undefined>;

/** Next's `redirect()` and `notFound()` throw an error whose digest ends with the status. */
const NEXT_DIGEST = /^NEXT_(?:REDIRECT;.*|HTTP_ERROR_FALLBACK);(\d{3});?$/s;

/** Some frameworks let a handler answer by throwing. Gives the status of such an answer. */
function statusOfThrown(thrown: unknown): number | undefined {
  if (thrown instanceof Response) return thrown.status;
  const status = isObject(thrown) && typeof thrown.digest === 'string' && NEXT_DIGEST.exec(thrown.digest)?.[1];
  return status ? Number(status) : undefined;
}

function withHeader(response: Response, name: string, value: string): Response {
  try {
    response.headers.set(name, value);
    return response;
  } catch {
    // The headers of a response from `fetch()` or `Response.redirect()` are read-only.
  }
  try {
    const copy = new Response(response.body, response);
    copy.headers.set(name, value);
    return copy;
  } catch {
    // A WebSocket upgrade or `Response.error()` cannot be copied.
    return response;
  }
}

/**
 * Wraps a handler from `Request` to `Response`, as Hono, Next, Workers, Bun and Deno have them, so that each request
 * gets one record. It gives the request an id, sets `request.log`, and runs the handler in a context that has the id.
 *
 * The record is written when the handler returns or throws, or when the request's signal aborts. The body is not
 * waited for: watching it would cost the response its `content-length`.
 */
export function logFetch<Req extends Request, Rest extends unknown[], Result extends Response | undefined>(
  logger: Logger,
  handler: (request: LoggedRequest<Req>, ...rest: Rest) => Result | PromiseLike<Result>,
  options: FetchLogOptions<Req> = {},
): (request: Req, ...rest: Rest) => Promise<Result> {
  const settings = readOptions('logFetch', logger, options);
  if (typeof handler !== 'function') throw invalidOption('logFetch', 'its second argument', handler, 'a function');
  const { idHeader } = settings;

  return async function (this: unknown, request, ...rest) {
    const { method, url, headers, signal } = request;
    const log = new RequestLog(logger, settings, request, {
      method,
      url,
      id: idHeader && headers.get(idHeader),
      traceparent: headers.get('traceparent'),
    });
    // Not enumerable, so that logging the request does not write out its logger.
    Reflect.defineProperty(request, 'log', { value: log.logger, writable: true, configurable: true });
    const onAbort = (): void => log.end(undefined, CLIENT_CLOSED_REQUEST, true);
    if (signal.aborted) onAbort();
    signal.addEventListener('abort', onAbort);
    try {
      const result = await log.run(() => handler.call(this, request as LoggedRequest<Req>, ...rest));
      const response = result && idHeader ? withHeader(result, idHeader, log.id) : result;
      log.end(response, response?.status, false);
      return response as Result;
    } catch (thrown) {
      const status = statusOfThrown(thrown);
      if (status === undefined) log.error = thrown;
      log.end(undefined, status ?? 500, false);
      throw thrown;
    } finally {
      signal.removeEventListener('abort', onAbort);
    }
  };
}
