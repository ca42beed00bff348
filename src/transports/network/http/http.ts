import type { Agent, OutgoingHttpHeaders } from 'node:http';
import type { ConnectionOptions } from 'node:tls';
import type { Info } from '../../../core/record/info';
import { type JsonSettings, jsonSettings, type Replacer } from '../../../encode/settings';
import { stringify } from '../../../encode/stringify';
import type { LogStream, QueryMethod, StreamOptions } from '../../../query/types';
import { OptionReader } from '../../../util/options';
import { type Destination, joinRecords, type Refusal } from '../destination';
import { invalidSecret, readPort, readShippingSettings, type ShippingOptions } from '../options';
import { NetworkTransport } from '../transport';
import { HttpClient, isSuccess } from './client';
import { isTemporary, mayBeCausedByRecord, refusalOf, statusError } from './status';
import { isHeaderValue, readHeaders, type Target } from './target';
import type { RemoteServer } from './winston-calls';

export interface HttpAuth {
  username?: string;
  password?: string;
  bearer?: string;
}

type TlsOptions = Pick<
  ConnectionOptions,
  'ca' | 'cert' | 'key' | 'pfx' | 'passphrase' | 'servername' | 'rejectUnauthorized' | 'checkServerIdentity'
>;

/** Any other option is passed on to `http.request` or `https.request`. */
export interface HttpTransportOptions extends ShippingOptions, TlsOptions {
  /** Any truthy value means HTTPS. */
  ssl?: unknown;
  /** Default `'localhost'`. */
  host?: string;
  /** Default 80, or 443 with `ssl`. */
  port?: number;
  path?: string;
  auth?: HttpAuth;
  headers?: object;
  /** Takes the place of the transport's own keep-alive agent. */
  agent?: Agent;
  /** Whether a request holds an array of records, and not just one. Default false. */
  batch?: boolean;
  /** Whether requests are compressed. Default false. */
  gzip?: boolean;
  /** As for `JSON.stringify`. */
  replacer?: Replacer;
  /** Objects and arrays nested deeper than this in a request become `[Object]` and `[Array]`. */
  maximumDepth?: number;
}

const BATCHED = { batchCount: 10, batchInterval: 5000 };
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

function readAuth({ auth }: HttpTransportOptions): HttpAuth | undefined {
  if (auth && typeof auth !== 'object') throw invalidSecret('Http', 'auth', '{ username, password } or { bearer }');
  if (auth?.bearer && !isHeaderValue(auth.bearer)) throw invalidSecret('Http', 'auth.bearer', 'one line of text');
  return auth;
}

function readPath({ path }: HttpTransportOptions): string {
  if (!path || (typeof path === 'string' && /^[\x21-\xff]+$/.test(path))) return path || '';
  throw invalidSecret('Http', 'path', 'a percent-encoded path');
}

function readJsonSettings({ replacer, maximumDepth }: HttpTransportOptions, isInArray: boolean): JsonSettings {
  const settings = jsonSettings({ replacer, maximumDepth: maximumDepth || undefined }, 'Http');
  // A batch's array is the first level.
  if (maximumDepth && isInArray) settings.maximumDepth = Math.max(1, maximumDepth - 1);
  return { ...settings, bigint: 'digits' };
}

/** Loaded at the first use: few servers answer these calls. */
const remoteCalls = (): typeof import('./winston-calls') => require('./winston-calls');

/** POSTs records as JSON. Where they go is read for each request, so `auth` or `headers` can be renewed. */
export class Http extends NetworkTransport {
  readonly options: HttpTransportOptions;
  ssl: boolean;
  host: string;
  port: number;
  path: string;
  auth: HttpAuth | undefined;
  headers: OutgoingHttpHeaders;
  agent: Agent | null | undefined;
  readonly maximumDepth: number | undefined;
  readonly batch: boolean;
  readonly batchCount: number;
  readonly batchInterval: number;
  /** POSTs `{ method: 'query', params }`, for a server that answers such calls. */
  declare query: QueryMethod;
  private readonly timeout: number;
  private hasAnnounced = false;

  constructor(options: HttpTransportOptions = {}) {
    super('http', options);
    const read = new OptionReader('Http', options);
    const isHost = (value: unknown): boolean => typeof value === 'string' && !/[\s/@?]/.test(value);
    if (options.host && !isHost(options.host)) throw invalidSecret('Http', 'host', 'a host name or address, not a URL');
    this.options = options;
    this.ssl = Boolean(options.ssl);
    this.host = options.host || 'localhost';
    this.port = readPort(read) ?? (this.ssl ? 443 : 80);
    this.path = readPath(options);
    this.auth = readAuth(options);
    this.headers = { ...readHeaders('Http', 'headers', options.headers), 'content-type': 'application/json' };
    this.agent = read.check('agent', 'an http.Agent', (value) => typeof value === 'object' || value === false);
    this.maximumDepth = options.maximumDepth;
    this.batch = Boolean(options.batch);

    const settings = readShippingSettings('Http', options, { ...BATCHED, concurrency: 8 });
    this.batchCount = settings.batchCount;
    this.batchInterval = settings.batchInterval;
    this.timeout = settings.timeout;
    const client = new HttpClient(settings.timeout, read.boolean('gzip'));
    const poster = new JsonPoster(client, () => this.target(), readJsonSettings(options, this.batch), this.batch);
    this.shipTo(poster, this.batch ? settings : { ...settings, ...ONE_BY_ONE });
  }

  /** As in winston, a batch is announced once, with its first record. A spool announces each record as it takes it. */
  override emit(event: string | symbol, ...values: unknown[]): boolean {
    if (event === 'logged' && this.batch && !this.options.spool) {
      if (this.hasAnnounced) return false;
      this.hasAnnounced = true;
    }
    return super.emit(event, ...values);
  }

  /** @internal The records' 'logged' events are microtasks too, and so follow this one. */
  protected override onBatchSettling(): void {
    queueMicrotask(() => {
      this.hasAnnounced = false;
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
    const options = {
      ...(this.options as object),
      timeout: undefined,
      host: this.host,
      port: this.port,
      path: path.startsWith('/') ? path : `/${path}`,
      agent: this.agent ?? undefined,
      auth: auth?.username && auth.password ? `${auth.username}:${auth.password}` : undefined,
      headers: auth?.bearer ? { ...this.headers, Authorization: `Bearer ${auth.bearer}` } : this.headers,
    };
    return { isSecure: this.ssl, options };
  }
}

Http.prototype.query = function (this: Http, options?: unknown, callback?: unknown) {
  return remoteCalls().queryRemote(this.remoteServer(), options, callback);
} as QueryMethod;
