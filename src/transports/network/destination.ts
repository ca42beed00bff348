import type { Info } from '../../core/record/info';
import { toError } from '../../util/errors';
import { codeOf } from '../batch';

/** A server's final no. What it refuses is counted as failed and not sent again. */
export interface Refusal {
  error: Error;
  /** How many of the records were refused, if the server took the others. */
  count?: number;
  /** Whether some of the records may be to blame, so that the others could pass without them. */
  isDivisible?: boolean;
}

/** A failure that may pass. */
export interface Setback extends Error {
  /** The milliseconds that the server asked to be left alone for. */
  retryAfter?: number;
  /** Whether a record could be the cause, so that it would never pass. */
  isSuspicious?: boolean;
}

/** What a network transport adds to the shipping core: one protocol, spoken with one server. */
export interface Destination {
  /** Names the form that `encode` gives. A spool holds records of one form, so this is stored data. */
  readonly encoding: string;
  /** False if `encode` goes by a record's fields alone. */
  readonly readsLine?: boolean;
  /** One record as it goes on the wire, and never empty. Runs inside the log call. */
  encode(info: Info): Buffer;
  /** One attempt, within a time limit. Resolves once the server has answered for good, or rejects with a `Setback`. */
  send(records: Buffer[]): Promise<Refusal | undefined>;
  /** Breaks off what is under way and lets go of the connections. A later `send` connects again. Never rejects. */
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
