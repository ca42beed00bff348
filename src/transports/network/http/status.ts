import { clock } from '../../../util/clock';
import type { Refusal, Setback } from '../destination';
import type { Reply } from './client';
import { originOf, quoteServer, type Target } from './target';

/** Bad Request, Content Too Large and Unprocessable Content: the statuses that find fault with the body. */
const FAULTS_OF_THE_BODY = new Set([400, 413, 422]);

/** `Retry-After` is a number of seconds or a date. */
function retryAfterOf({ headers }: Reply): number | undefined {
  const value = headers['retry-after'] ?? '';
  const ms = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - clock.now();
  return ms > 0 ? ms : undefined;
}

/** The error for an answer that is not a success. It has the `statusCode`, and quotes the server's `reason`. */
export function statusError(target: Target, reply: Reply, reason = ''): Setback {
  const quote = quoteServer(target, reason);
  const error = new Error(`${originOf(target)} answered with status ${reply.status}${quote && `: ${quote}`}`);
  const retryAfter = retryAfterOf(reply);
  const isTimeout = reply.status === 408 || reply.status === 504;
  return Object.assign(
    error,
    { statusCode: reply.status },
    retryAfter && { retryAfter },
    isTimeout && { mayBeTooLarge: true },
  );
}

/** The meaning of a status that the same request would get again. */
export function refusalOf({ status }: Reply, error: Setback): Refusal {
  return FAULTS_OF_THE_BODY.has(status) ? { error, isDivisible: true } : { error, blamesSetup: true };
}

/** Whether the same request may fare better later, by what HTTP itself says of the status. */
export function isTemporary(status: number): boolean {
  return status >= 500 ? status !== 501 && status !== 505 : status === 408 || status === 425 || status === 429;
}

/**
 * Whether one record could be the cause of an answer: it may crash a handler, or a firewall may take its text for an
 * attack. With 503 or `Retry-After` a server says that the trouble is its own.
 */
export function mayBeCausedByRecord(reply: Reply): boolean {
  const { status } = reply;
  return (status === 403 || (status >= 500 && status !== 503 && isTemporary(status))) && !retryAfterOf(reply);
}
