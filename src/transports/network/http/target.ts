// Where requests go, and how to name that address in errors without showing its credentials.
import type { OutgoingHttpHeaders } from 'node:http';
import type { RequestOptions } from 'node:https';
import { unescape as percentDecode } from 'node:querystring';
import type { ConnectionOptions } from 'node:tls';
import { escapeControls } from '../../../util/controls';
import { toText } from '../../../util/errors';
import { OptionReader } from '../../../util/options';
import { invalidSecret, type ShippingOptions } from '../options';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;
const LONGEST_QUOTE = 400;

export interface Target {
  isSecure: boolean;
  options: RequestOptions & { headers: OutgoingHttpHeaders };
}

/** The options of a transport that is given a URL. */
export interface UrlOptions extends ShippingOptions {
  /** A user and password in it are sent as basic authentication. */
  url?: string | URL;
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** Whether requests are compressed. Default true. */
  gzip?: boolean;
  /** For an `https` URL: `ca`, `cert`, `key` and the other options of `tls.connect`. */
  tls?: ConnectionOptions;
  /** Takes the place of the transport's own keep-alive agent. */
  agent?: RequestOptions['agent'];
}

export const isHeaderName = (name: string): boolean => HEADER_NAME.test(name);

export const isHeaderValue = (value: unknown): boolean =>
  /^(string|number|boolean)$/.test(typeof value) && HEADER_VALUE.test(String(value));

/** A checked copy, without the headers that are undefined. */
export function readHeaders(owner: string, name: string, headers: unknown): OutgoingHttpHeaders {
  if (headers === undefined || headers === null) return {};
  if (typeof headers !== 'object' || Array.isArray(headers)) throw invalidSecret(owner, name, 'an object');
  const entries = Object.entries(headers).filter(([, value]) => value !== undefined);
  for (const [key, value] of entries) {
    if (!isHeaderName(key)) throw invalidSecret(owner, `each name in ${name}`, 'a valid header name');
    if (![value].flat().every(isHeaderValue)) throw invalidSecret(owner, `${name}.${key}`, 'one line of Latin-1 text');
  }
  return Object.fromEntries(entries);
}

/** Undefined unless it is an http or https URL. */
export function parseUrl(given: unknown, base?: string): URL | undefined {
  const text = toText(given);
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined;
}

export function readUrl(owner: string, name: string, given: unknown): URL {
  const url = parseUrl(given);
  if (url) return url;
  throw invalidSecret(owner, name, 'an http or https URL');
}

/** The parts of a URL, as `http.request` takes them. */
export function partsOf(url: URL): { host: string; port: number; path: string; auth: string | undefined } {
  const hasUser = url.username !== '' || url.password !== '';
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || (url.protocol === 'https:' ? 443 : 80),
    path: url.pathname + url.search,
    auth: hasUser ? `${percentDecode(url.username)}:${percentDecode(url.password)}` : undefined,
  };
}

/** `headers` come after those in the options, and win. */
export function readTarget(owner: string, url: URL, options: UrlOptions, headers: OutgoingHttpHeaders = {}): Target {
  const read = new OptionReader(owner, options);
  if (typeof (options.tls ?? {}) !== 'object') throw invalidSecret(owner, 'tls', 'an object');
  return {
    isSecure: url.protocol === 'https:',
    options: {
      ...(options.tls as RequestOptions),
      ...partsOf(url),
      agent: read.check('agent', 'an http.Agent', (value) => typeof value === 'object' || value === false),
      headers: { ...readHeaders(owner, 'headers', options.headers), ...headers },
    },
  };
}

/** All that an error says of a target. Even a path may be a secret, as a webhook's is. */
export function originOf({ isSecure, options: { host, port } }: Target): string {
  return `${isSecure ? 'https' : 'http'}://${host?.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Any other header may hold a credential, whatever its name. */
export const isPublicHeader = (name: string): boolean => /^(content-type|user-agent)$/i.test(name);

function secretsOf({ options: { auth, headers, path } }: Target): string[] {
  const query = path?.split('?').slice(1).join('?') ?? '';
  const values = Object.entries(headers).flatMap(([name, value]) => (isPublicHeader(name) ? [] : String(value)));
  return [
    ...(auth ? [Buffer.from(auth).toString('base64'), ...auth.split(/:(.*)/s)] : []),
    ...values.flatMap((value) => [value, value.slice(value.indexOf(' ') + 1)]),
    ...query.split('&').map((pair) => pair.slice(pair.indexOf('=') + 1)),
    ...new URLSearchParams(query).values(),
  ];
}

/** A server's message, made safe for an error: one short line, without any credentials that it repeats. */
export function quoteServer(target: Target, words: string): string {
  const secrets = secretsOf(target).filter((secret) => secret.length > 2);
  let text = words;
  for (const secret of secrets.sort((a, b) => b.length - a.length)) text = text.replaceAll(secret, '***');
  return escapeControls(text.trim().slice(0, LONGEST_QUOTE));
}
