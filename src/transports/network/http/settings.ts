// The options of Http. A bad value of one that winston has gets a warning, since winston starts with any.
import type { Agent, OutgoingHttpHeaders } from 'node:http';
import type { ConnectionOptions } from 'node:tls';
import { type JsonSettings, jsonSettings, type Replacer } from '../../../encode/settings';
import { toText } from '../../../util/errors';
import { OptionReader } from '../../../util/options';
import { warnOfNearMisses, warnOfOption, warnOnce } from '../../../util/winston-options';
import { invalidSecret, isPort, readShippingSettings, type ShippingOptions, type ShippingSettings } from '../options';
import { isHeaderName, isHeaderValue, parseUrl, partsOf, readUrl } from './target';

/** Credentials: a user and password for basic authentication, or a bearer token. */
export interface HttpAuth {
  /** Sent only together with a password. */
  username?: string;
  /** Sent only together with a user name. */
  password?: string;
  /** Sent as `Authorization: Bearer <token>`. */
  bearer?: string;
}

type TlsOptions = Pick<
  ConnectionOptions,
  'ca' | 'cert' | 'key' | 'pfx' | 'passphrase' | 'servername' | 'rejectUnauthorized' | 'checkServerIdentity'
>;

/** Any other option is passed on to `http.request` or `https.request`. */
export interface HttpTransportOptions extends ShippingOptions, TlsOptions {
  /** Stands for `ssl`, `host`, `port`, `path` and basic `auth`. Ignored beside `host`; the last three override it. */
  url?: string | URL;
  /** Any truthy value means HTTPS. */
  ssl?: unknown;
  /** Default `'localhost'`. */
  host?: string;
  /** Default 80, or 443 with `ssl`. */
  port?: number;
  /** Default `'/'`. It may end in a query. */
  path?: string;
  /** `{ username, password }` or `{ bearer }`. */
  auth?: HttpAuth;
  /** Sent with every request. */
  headers?: object;
  /** Takes the place of the transport's own keep-alive agent. */
  agent?: Agent;
  /** For HTTPS: `ca`, `cert`, `key` and the other options of `tls.connect`, which may also be given beside it. */
  tls?: ConnectionOptions;
  /** Whether a request holds an array of records, and not just one. Default false. */
  batch?: boolean;
  /** Whether requests are compressed. Default false. */
  gzip?: boolean;
  /** As for `JSON.stringify`. */
  replacer?: Replacer;
  /** Objects and arrays nested deeper than this in a request become `[Object]` and `[Array]`. */
  maximumDepth?: number;
}

interface Address {
  ssl: boolean;
  host: string;
  port: number;
  path: string;
  urlAuth: string | undefined;
}

export interface HttpSettings extends Address {
  auth: HttpAuth | undefined;
  headers: OutgoingHttpHeaders;
  agent: Agent | undefined;
  batch: boolean;
  gzip: boolean;
  maximumDepth: number | undefined;
  json: JsonSettings;
  shipping: ShippingSettings;
}

const DEFAULTS = { batchCount: 10, batchInterval: 5000, concurrency: 8, timeout: 10_000 };

// biome-ignore format: grouped by where they are read
const KNOWN_OPTIONS = [
  'url', 'ssl', 'host', 'port', 'path', 'auth', 'headers', 'agent', 'tls', 'batch', 'gzip', 'replacer', 'maximumDepth',
  'batchCount', 'batchBytes', 'batchInterval', 'concurrency', 'timeout', 'retryDelay', 'maxRetryDelay', 'flushTimeout',
  'closeTimeout', 'spool', 'spoolSize',
  'name', 'level', 'format', 'silent', 'handleExceptions', 'handleRejections', 'queue',
  'ca', 'cert', 'key', 'pfx', 'passphrase', 'servername', 'rejectUnauthorized', 'hostname', 'socketPath',
];
/** What other HTTP clients and transports call our options. */
const OTHER_NAMES = {
  uri: 'url',
  endpoint: 'url',
  https: 'ssl',
  secure: 'ssl',
  batchSize: 'batchCount',
  maxDepth: 'maximumDepth',
};

export const isHost = (value: unknown): boolean => typeof value === 'string' && !/[\s/@?]/.test(value);

/** Like `warnOfOption`, for a value that may hold credentials. */
function warnOfSecret(name: string, expected: string, instead: string): void {
  warnOnce(`${invalidSecret('Http', name, expected).message}. ${instead}.`);
}

/** The URL in `url`, or the one that was mistaken for a `host`. */
function readGivenUrl({ url, host, ssl }: HttpTransportOptions): URL | undefined {
  if (!host) return url ? readUrl('Http', 'url', url) : undefined;
  if (url) warnOnce('Http: url is ignored, since host is given too.');
  if (isHost(host)) return undefined;
  const text = typeof host === 'string' || (host as unknown) instanceof URL ? `${host}`.trim() : '';
  const found = parseUrl(text.includes('://') ? text : `${ssl ? 'https' : 'http'}://${text}`);
  const meant = text.startsWith('/') ? undefined : found;
  warnOfSecret('host', 'a host name or address', meant ? 'Using it as url' : 'Nothing can be sent');
  return meant;
}

function readPath(path: unknown): string | undefined {
  if (!path) return undefined;
  if (typeof path === 'string' && /^[\x21-\xff]+$/.test(path)) return path;
  const isText = typeof path === 'string';
  warnOfSecret('path', 'a percent-encoded path', isText ? 'Using it encoded' : 'It is ignored');
  const encode = (text: string): string => Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
  return isText ? path.trim().replace(/[^\x21-\x7e]+/g, encode) : undefined;
}

function readAddress(options: HttpTransportOptions): Address {
  const url = readGivenUrl(options);
  const parts = url && partsOf(url);
  const ssl = Boolean(options.ssl) || url?.protocol === 'https:';
  const usualPort = Number(url?.port) || (ssl ? 443 : 80);
  const isBadPort = Boolean(options.port) && !isPort(options.port);
  if (isBadPort) warnOfOption('Http', 'port', options.port, 'a port number', `${usualPort}`);
  return {
    ssl,
    host: parts?.host ?? (options.host || 'localhost'),
    port: (!isBadPort && Number(options.port)) || usualPort,
    path: readPath(options.path) ?? parts?.path ?? '',
    urlAuth: parts?.auth,
  };
}

function readAuth(auth: HttpAuth | undefined): HttpAuth | undefined {
  if (!auth) return undefined;
  if (typeof auth !== 'object') {
    warnOfSecret('auth', '{ username, password } or { bearer }', 'It is ignored');
    return undefined;
  }
  if (!auth.bearer || isHeaderValue(auth.bearer)) return auth;
  // A token that was read from a file is a Buffer, or ends in a line break.
  const trimmed = toText(auth.bearer).trim();
  const bearer = isHeaderValue(trimmed) ? trimmed : undefined;
  warnOfSecret('auth.bearer', 'one line of text', bearer ? 'Using its text, trimmed' : 'It is ignored');
  return { ...auth, bearer };
}

function readLenientHeaders(given: unknown): OutgoingHttpHeaders {
  const headers: OutgoingHttpHeaders = {};
  if (given && typeof given !== 'object') warnOfSecret('headers', 'an object', 'It is ignored');
  for (const [name, value] of Object.entries(typeof given === 'object' ? (given ?? {}) : {})) {
    if (value === undefined) continue;
    // Node sends any value as its text.
    const asText = (each: unknown): string => (isHeaderValue(each) ? each : toText(each)) as string;
    const sent = Array.isArray(value) ? value.map(asText) : asText(value);
    if (!isHeaderName(name)) warnOfSecret('each name in headers', 'a valid header name', 'Others are left out');
    else if ([sent].flat().every(isHeaderValue)) headers[name] = sent;
    else warnOfSecret(`headers.${name}`, 'one line of Latin-1 text', 'It is left out');
  }
  return { ...headers, 'content-type': 'application/json' };
}

function readAgent(agent: Agent | undefined): Agent | undefined {
  // `false` asks Node for a connection for each request.
  if (!agent) return (agent as unknown) === false ? agent : undefined;
  if (typeof Reflect.get(Object(agent), 'addRequest') === 'function') return agent;
  warnOfOption('Http', 'agent', agent, 'an http.Agent', 'its own');
  return undefined;
}

/** Undefined stands for the default, which is what winston takes a falsy value for. A number in a string counts. */
function readNumber(name: string, given: unknown, least: number, fallback: number): number | undefined {
  if (typeof given === 'number' && given >= least && (Number.isInteger(given) || least === 0)) return given;
  if (given === undefined || given === null || given === false || given === '') return undefined;
  const number = /string|number|bigint/.test(typeof given) ? Math.ceil(Number(given)) : Number.NaN;
  const used = number >= least ? Math.min(number, Number.MAX_SAFE_INTEGER) : undefined;
  const expected = least === 0 ? 'a number of at least 0' : `a whole number of at least ${least}`;
  if (given !== Infinity) warnOfOption('Http', name, given, expected, `${used ?? fallback}`);
  return used;
}

function readJson(replacer: Replacer | undefined, maximumDepth: number | undefined, isInArray: boolean): JsonSettings {
  const settings = jsonSettings({ replacer, maximumDepth }, 'Http');
  // A batch's array is the first level.
  if (maximumDepth && isInArray) settings.maximumDepth = Math.max(1, maximumDepth - 1);
  return { ...settings, bigint: 'digits' };
}

export function readHttpSettings(options: HttpTransportOptions): HttpSettings {
  const read = new OptionReader('Http', options);
  warnOfNearMisses('Http', options, KNOWN_OPTIONS, OTHER_NAMES);
  const batch = Boolean(options.batch);
  const maximumDepth = readNumber('maximumDepth', options.maximumDepth || undefined, 1, 100);
  const numbers = {
    batchCount: readNumber('batchCount', options.batchCount, 1, DEFAULTS.batchCount),
    batchInterval: readNumber('batchInterval', options.batchInterval, 0, DEFAULTS.batchInterval),
    // Not winston's own, but it passes this one on to `http.request`.
    timeout: readNumber('timeout', options.timeout, 1, DEFAULTS.timeout),
  };
  return {
    ...readAddress(options),
    auth: readAuth(options.auth),
    headers: readLenientHeaders(options.headers),
    agent: readAgent(options.agent),
    batch,
    gzip: read.boolean('gzip') ?? false,
    maximumDepth,
    json: readJson(options.replacer, maximumDepth, batch),
    // The options may be inherited ones, which a spread would leave behind.
    shipping: readShippingSettings('Http', Object.setPrototypeOf(numbers, options), DEFAULTS),
  };
}
