import type { Levels } from '../../core/record/levels';
import { invalidOption, OptionReader } from '../../util/options';
import { isLevelName, isLogger } from '../target';

/** What is known of a request when it has ended. These are the fields of its record. */
export interface RequestSummary {
  method: string;
  /** As the client sent it, without the query. */
  path: string;
  /** If none was sent: 499 if the client left, and 500 after an error. Missing if a fetch handler returned nothing. */
  status?: number;
  durationMs: number;
  /** Set if the connection closed, with no error of the server's, before the response was complete. */
  aborted?: true;
  /** What the handler threw, or destroyed the response with. */
  error?: unknown;
}

/** Called when a request has ended. If it throws or is async, the record is written with the field `optionError`. */
type AtEnd<Req, Res, Result> = (request: Req, response: Res, summary: RequestSummary) => Result;

/** The options of `logRequests` and `logFetch`. */
export interface RequestLogOptions<Req, Res> {
  /** Return true to write no record for a request. It still has an id, a logger and a context. */
  skip?: AtEnd<Req, Res, unknown>;
  /** More fields for the record. They replace the summary's fields of the same name. */
  fields?: AtEnd<Req, Res, object | undefined>;
  /**
   * The level for a status below 400, `'info'` by default. 4xx is `warn` and 5xx is `error`.
   * A function chooses for every status, and returns `undefined` for the default or `'silent'` for no record.
   */
  level?: string | AtEnd<Req, Res, string | undefined>;
  /** Whether every record logged while the request is handled has its id, whichever logger makes it. Default true. */
  context?: boolean;
  /** The header that brings the id and answers with it. Default `'x-request-id'`; `false` for neither. */
  idHeader?: string | false;
  /** Gives the id, in place of the header. If the result is not a usable id, a random one is made. */
  requestId?: (request: Req) => string | number | null | undefined;
}

export interface Settings<Req, Res> extends RequestLogOptions<Req, Res> {
  context: boolean;
  idHeader: string | false;
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

export function readOptions<Req, Res>(
  owner: string,
  logger: { levels: Levels },
  options: RequestLogOptions<Req, Res>,
): Settings<Req, Res> {
  if (!isLogger(logger)) throw invalidOption(owner, 'its first argument', logger, 'a logger');
  const read = new OptionReader(owner, options);
  const isLevel = (value: unknown): boolean => typeof value === 'function' || isLevelName(logger.levels, value);
  const isHeader = (value: unknown): boolean =>
    value === false || (typeof value === 'string' && HEADER_NAME.test(value));
  const idHeader = read.check('idHeader', 'a header name or false', isHeader) ?? 'x-request-id';
  return {
    skip: read.function('skip'),
    fields: read.function('fields'),
    level: read.check('level', "one of the logger's levels or a function", isLevel),
    context: read.boolean('context') ?? true,
    idHeader: idHeader === false ? false : idHeader.toLowerCase(),
    requestId: read.function('requestId'),
  };
}
