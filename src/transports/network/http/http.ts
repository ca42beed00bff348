import type { Agent, OutgoingHttpHeaders } from 'node:http';
import type { Info } from '../../../core/record/info';
import type { JsonSettings } from '../../../encode/settings';
import { stringify } from '../../../encode/stringify';
import type { LogStream, QueryMethod, StreamOptions } from '../../../query/types';
import { usableOptions } from '../../../util/winston-options';
import { type Destination, joinRecords, type Refusal } from '../destination';
import { invalidSecret } from '../options';
import { NetworkTransport } from '../transport';
import { HttpClient, isSuccess } from './client';
import { type HttpAuth, type HttpTransportOptions, isHost, readHttpSettings } from './settings';
import { isTemporary, mayBeCausedByRecord, refusalOf, statusError } from './status';
import type { Target } from './target';
import type { RemoteServer } from './winston-calls';

export type { HttpAuth, HttpTransportOptions };

const ONE_BY_ONE = { batchCount: 1, batchInterval: 0 };

class JsonPoster implements Destination {
  readonly encoding = 'json';
  readonly readsLine = false;

  constructor(
    private readonly client: HttpClient,
    private readonly currentTarget: () => Target,
    private readonly json: JsonSettings,
    private readonly postsArrays: boolean,
  ) {}

  encode(info: Info): Buffer {
    return Buffer.from(stringify(info, this.json));
  }

  async send(records: Buffer[]): Promise<Refusal | undefined> {
    const target = this.currentTarget();
    const reply = await this.client.post(target, this.postsArrays ? joinRecords('[', records, ',', ']') : records[0]);
    if (isSuccess(reply.status)) return undefined;
    const error = statusError(target, reply);
    if (mayBeCausedByRecord(reply)) error.isSuspicious = true;
    if (isTemporary(reply.status)) throw error;
    return refusalOf(reply, error);
  }

  close(): void {
    this.client.close();
  }
}

/** Loaded at the first use: few servers answer these calls. */
const remoteCalls = (): typeof import('./winston-calls') => require('./winston-calls');

/** POSTs records as JSON. Where they go is read for each request, so `auth` or `headers` can be renewed. */
export class Http extends NetworkTransport {
  /** The options as they were given. */
  readonly options: HttpTransportOptions;
  /** Whether requests use HTTPS. */
  ssl: boolean;
  /** The server's name or address. */
  host: string;
  /** The server's port. */
  port: number;
  /** The path and query of each request. */
  path: string;
  /** Assign new credentials here, and the next request or retry uses them. */
  auth: HttpAuth | undefined;
  /** Sent with every request. */
  headers: OutgoingHttpHeaders;
  /** Used in place of the transport's own keep-alive agent. */
  agent: Agent | null | undefined;
  /** How deeply nested a request may be. */
  readonly maximumDepth: number | undefined;
  /** Whether a request holds an array of records. */
  readonly batch: boolean;
  /** The most records in a batch. */
  readonly batchCount: number;
  /** How many milliseconds a record waits for its batch to fill. */
  readonly batchInterval: number;
  /** POSTs `{ method: 'query', params }`, for a server that answers such calls. */
  declare query: QueryMethod;
  private readonly timeout: number;
  /** The `user:password` of a URL, which is sent while `auth` is not set. */
  readonly #urlAuth: string | undefined;
  private hasEmittedLogged = false;

  constructor(given: HttpTransportOptions = {}) {
    super('http', given);
    const options = usableOptions(new.target.name, given);
    const settings = readHttpSettings(options);
    const { shipping } = settings;
    this.options = options;
    this.ssl = settings.ssl;
    this.host = settings.host;
    this.port = settings.port;
    this.path = settings.path;
    this.auth = settings.auth;
    this.#urlAuth = settings.urlAuth;
    this.headers = settings.headers;
    this.agent = settings.agent;
    this.maximumDepth = settings.maximumDepth;
    this.batch = settings.batch;
    this.batchCount = shipping.batchCount;
    this.batchInterval = shipping.batchInterval;
    this.timeout = shipping.timeout;
    const client = new HttpClient(shipping.timeout, settings.gzip);
    const poster = new JsonPoster(client, () => this.target(), settings.json, this.batch);
    this.shipTo(poster, this.batch ? shipping : { ...shipping, ...ONE_BY_ONE });
  }

  /**
   * As in winston, 'logged' is emitted once for a batch, with its first record. With a spool, it is emitted for each
   * record as the spool takes it.
   */
  override emit(event: string | symbol, ...values: unknown[]): boolean {
    if (event === 'logged' && this.batch && !this.options.spool) {
      if (this.hasEmittedLogged) return false;
      this.hasEmittedLogged = true;
    }
    return super.emit(event, ...values);
  }

  /** @internal The records' 'logged' events are microtasks too, and so follow this one. */
  protected override onBatchSettling(): void {
    queueMicrotask(() => {
      this.hasEmittedLogged = false;
    });
  }

  /** POSTs `{ method: 'stream', params }`. The result emits 'log' for each line of the answer. */
  stream(options: StreamOptions = {}): LogStream {
    return remoteCalls().streamRemote(this.remoteServer(), options);
  }

  /** @internal */
  remoteServer(): RemoteServer {
    return { timeout: this.timeout, target: (path, auth) => this.target(path, auth) };
  }

  private target(path = this.path, auth = this.auth): Target {
    // No other host can stand in for a bad one, and an error must not show it.
    if (!isHost(this.host)) throw invalidSecret('Http', 'host', 'a host name or address');
    const basic = auth?.username && auth.password ? `${auth.username}:${auth.password}` : undefined;
    const options = {
      ...(this.options as object),
      ...(this.options.tls as object),
      timeout: undefined,
      host: this.host,
      port: this.port,
      path: path.startsWith('/') ? path : `/${path}`,
      agent: this.agent ?? undefined,
      auth: auth ? basic : this.#urlAuth,
      headers: auth?.bearer ? { ...this.headers, Authorization: `Bearer ${auth.bearer}` } : this.headers,
    };
    return { isSecure: this.ssl, options };
  }
}

Http.prototype.query = function (this: Http, options?: unknown, callback?: unknown) {
  return remoteCalls().queryRemote(this.remoteServer(), options, callback);
} as QueryMethod;
