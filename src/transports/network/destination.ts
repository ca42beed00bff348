import type { Info } from '../../core/record/info';
import { toError } from '../../util/errors';
import { codeOf } from '../batch';

/** The size from which a request or a record may be more than a server or a link can take. */
export const LARGE_BYTES = 64 * 1024;

/** An answer that the same request would get again. The refused records count as failed and are not sent again. */
export interface Refusal {
  error: Setback;
  /** How many of the records were refused, if the server took the others. */
  count?: number;
  /** Whether only some of the records may be at fault, so that the batch is worth sending again in halves. */
  isDivisible?: boolean;
  /**
   * Whether the server objects to the credentials, the address or the like, and says nothing about the records.
   * A transport with a spool keeps them, and treats `error` as the cause of an outage.
   */
  blamesSetup?: boolean;
}

/** A failure that may be temporary, so that the records are sent again. */
export interface Setback extends Error {
  /** The milliseconds that the server asked us to wait. */
  retryAfter?: number;
  /** Whether the protocol forbids plain retries after this answer, so that they have to be rare. */
  retriesSlowly?: boolean;
  /** Whether one record could be the cause, and would then fail for ever. See suspects.ts. */
  isSuspicious?: boolean;
  /** Whether a smaller request might succeed. See size-limit.ts. */
  mayBeTooLarge?: boolean;
}

/** The protocol-specific part of a network transport: it encodes records and sends them to one server. */
export interface Destination {
  /** Names the form that `encode` gives. A spool holds records of one form, so this is stored data. */
  readonly encoding: string;
  /** False if `encode` goes by a record's fields alone. */
  readonly readsLine?: boolean;
  /** One record as it goes on the wire, and never empty. Runs inside the log call. */
  encode(info: Info): Buffer;
  /** One attempt, within a time limit. Resolves when the server has accepted or refused, or rejects with a `Setback`. */
  send(records: Buffer[]): Promise<Refusal | undefined>;
  /** Aborts the requests in flight and closes the connections. A later `send` connects again. Never rejects. */
  close(): void | Promise<void>;
}

/** Names the server, and keeps only the message and `code`: the rest of a socket's error may hold what was sent. */
export function connectionError(server: string, thrown: unknown): Error {
  const code = codeOf(thrown);
  // The error for a name with several addresses has no message.
  return Object.assign(new Error(`${server}: ${toError(thrown).message || code}`), code && { code });
}

export function timeoutError(ms: number): Error {
  return Object.assign(new Error(`no answer within ${ms} ms`), { code: 'ETIMEDOUT' });
}

/** The records between `open` and `close`, with `separator` between each two. */
export function joinRecords(open: string, records: Buffer[], separator: string, close: string): Buffer {
  const gap = separator.charCodeAt(0);
  let size = Buffer.byteLength(open) + records.length - 1 + Buffer.byteLength(close);
  for (const record of records) size += record.length;
  const body = Buffer.allocUnsafe(size);
  let at = body.write(open);
  for (let i = 0; i < records.length; i++) {
    if (i > 0) body[at++] = gap;
    body.set(records[i], at);
    at += records[i].length;
  }
  body.write(close, at);
  return body;
}
