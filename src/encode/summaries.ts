// Requests, responses and the errors of HTTP clients refer to sockets, bodies and credentials, so a log gets a short,
// censored summary of them. They are recognized by their members: that needs no import, and works in any realm.

import { type Fields, LEVEL } from '../core/record/info';
import { isObject, setField, shallowCopy } from '../util/copy';
import { isError, thrownMarker, toText } from '../util/errors';
import { hasHiddenFields } from '../util/hidden-fields';
import { censorPairs, censorUrls, isCredentialName, type NameTest } from './credentials';

// biome-ignore lint/suspicious/noExplicitAny: the objects of other packages, probed member by member
type Foreign = any;
type Summarizer = (value: Foreign, isCredential: NameTest) => object | string;

/** The methods of an agent of node:http, a dispatcher of undici, a session of node:http2, and a UDP socket. */
const CONNECTIONS = [['addRequest', 'destroy'], ['dispatch', 'upgrade'], ['goaway'], ['setMulticastTTL']];
const FETCH_QUOTES_URL = /^(?:Request cannot be constructed from a|Failed to parse) URL/;

const hasMethod = (value: Foreign, name: string): boolean => typeof value[name] === 'function';

/** The censored summary of a request or response. Members that it does not have are left out. */
function httpSummary(parts: Foreign, isCredential: NameTest): Fields {
  const summary: Fields = {};
  if (parts.method) summary.method = toText(parts.method);
  if (parts.url) summary.url = censorUrls(toText(parts.url), isCredential);
  if (typeof parts.status === 'number') summary.status = parts.status;
  if (parts.remoteAddress) summary.remoteAddress = parts.remoteAddress;
  if (isObject(parts.headers)) summary.headers = censorPairs(parts.headers, isCredential);
  return summary;
}

/** The method and URL of a request that a server got or a client sent. Express and Fastify rewrite `url` as they route. */
function requestLine(request: Foreign): Fields {
  const isOutgoing = request && !request.url && hasMethod(request, 'getHeader');
  const url = isOutgoing
    ? `${request.protocol}//${request.getHeader('host') ?? request.host}${request.path}`
    : (request?.originalUrl ?? request?.url);
  return { method: request?.method, url };
}

/** Any of the four messages of node:http, or the two of node:http2. A response has its request in `req`. */
const nodeMessage: Summarizer = (message, isCredential) => {
  const status = message.statusCode;
  return httpSummary(
    {
      ...requestLine(status ? message.req : message),
      status,
      remoteAddress: message.socket?.remoteAddress,
      headers: hasMethod(message, 'getHeaders') ? message.getHeaders() : message.headers,
    },
    isCredential,
  );
};

/** A client's error says what went wrong, and for which request. The summary is an Error too. */
const clientError: Summarizer = (error, isCredential) => {
  const { response } = error;
  const request = error.config ?? (error.options?.url ? error.options : (error.request ?? response?.request ?? error));
  const { method, url } = requestLine(request);
  const base = request?.baseURL && !/^\w+:/.test(toText(url)) ? request.baseURL.replace(/\/*$/, '/') : '';
  const parts = {
    method: toText(method ?? '').toUpperCase(),
    url: base ? base + toText(url ?? '').replace(/^\//, '') : url,
    status: response?.status ?? response?.statusCode ?? error.statusCode ?? error.status,
  };
  const summary: Error & Foreign = new Error();
  for (const key of ['name', 'message', 'stack'])
    setField(summary, key, censorUrls(toText(error[key]), isCredential), false);
  if (error.code !== undefined) summary.code = error.code;
  // winston's logger makes the error itself the record.
  if (LEVEL in error) Object.assign(summary, { level: error.level, timestamp: error.timestamp });
  return Object.assign(summary, httpSummary(parts, isCredential));
};

const classMarker: Summarizer = (value) => `[${value.constructor?.name || 'Stream'}]`;

/** Fastify and Hono keep the real request or response in `raw`. */
const rawMessage: Summarizer = (wrapper, isCredential) => {
  // Fastify holds a reply's headers back until it is sent.
  const headers = hasMethod(wrapper, 'getHeaders') && { headers: censorPairs(wrapper.getHeaders(), isCredential) };
  return { ...(summarize(wrapper.raw, isCredential) as object), ...headers };
};

const koaObject: Summarizer = (value, isCredential) => {
  const url = censorUrls(toText((value.ctx ?? value).originalUrl), isCredential);
  const [request, response] = [value.req, value.res].map((raw) => ({
    ...(nodeMessage(raw, isCredential) as object),
    url,
  }));
  if (!value.ctx) return { request, response };
  return value.ctx.request === value ? request : response;
};

/** superagent's request has its headers in `header`, and its response has a `request`. */
const superagentObject: Summarizer = (value, isCredential) => {
  const { method, url } = value.request?.url ? value.request : value;
  return httpSummary({ method, url, status: value.status, headers: value.header }, isCredential);
};

function emitterSummarizer(value: Foreign): Summarizer | undefined {
  if (hasMethod(value, 'pipe')) {
    if ('rawHeaders' in value || hasMethod(value, 'getHeaders')) return nodeMessage;
    return isObject(value.header) && hasMethod(value, 'toJSON') ? superagentObject : classMarker;
  }
  return CONNECTIONS.some((methods) => methods.every((name) => hasMethod(value, name))) ? classMarker : undefined;
}

function isMessage(value: unknown): boolean {
  if (!isObject(value) || isError(value)) return false;
  const summarizer = directSummarizer(value);
  return summarizer === nodeMessage || summarizer === httpSummary;
}

function isClientError(error: Foreign): boolean {
  // It is a summary already.
  if (hasHiddenFields(error)) return false;
  if (error.isAxiosError === true) return true;
  const isOfFetch =
    (typeof error.code === 'string' && error.code.startsWith('UND_ERR')) ||
    (error.name === 'TypeError' && FETCH_QUOTES_URL.test(error.message));
  // A summary keeps the code and the message, but not the class.
  if (isOfFetch) return error.constructor.name !== 'Error';
  // superagent's errors for a body that it cannot parse, and in `response.error`.
  if ((error.rawResponse && error.headers) || ('text' in error && error.method && error.path)) return true;
  // got, and other clients that attach the options of the call.
  if (error.options && 'timings' in error) return true;
  if (error.options || error.config) return isMessage(error.request) || isMessage(error.response);
  return isObject(error.response) && directSummarizer(error.response) === superagentObject;
}

/** For objects that are recognized by their own tag or methods, unlike wrappers and errors that hold one. */
function directSummarizer(value: Foreign): Summarizer | undefined {
  const tag = value[Symbol.toStringTag];
  if (tag === 'Request' || tag === 'Response') return 'headers' in value ? httpSummary : undefined;
  if (tag === 'Headers' || tag === 'URLSearchParams' || tag === 'AxiosHeaders') return censorPairs;
  if (tag === 'ReadableStream' || tag === 'WritableStream') return classMarker;
  return typeof value.on === 'function' ? emitterSummarizer(value) : undefined;
}

function summarizerOf(value: Foreign): Summarizer | undefined {
  try {
    // Koa's objects have no class, but they have a `toJSON`.
    if (value.constructor === Object && value.toJSON === undefined) return undefined;
    if (isError(value)) return isClientError(value) ? clientError : undefined;
    if ('raw' in value && ('routeOptions' in value || 'routeIndex' in value) && isMessage(value.raw)) return rawMessage;
    if ('res' in value && (value.ctx ?? value).request?.ctx === (value.ctx ?? value)) return koaObject;
    return directSummarizer(value);
  } catch {
    // A proxy that refuses unknown names is none of these.
    return undefined;
  }
}

/**
 * An Error's cause, or its summary if it is a response of axios. That is plain data and elsewhere written as given, but
 * it holds the request's body and password, and winston leaves the cause of a nested Error out.
 */
export function summarizeCause(cause: Foreign): unknown {
  try {
    const isResponse = isObject(cause?.config) && cause.constructor === Object && isMessage(cause.request);
    return isResponse
      ? httpSummary({ ...requestLine(cause.request), status: cause.status, headers: cause.headers }, isCredentialName)
      : cause;
  } catch {
    return cause;
  }
}

/** Whether an object's `toJSON` is a library's that shows credentials. One that a user gave a Node object is not. */
export function hasRevealingToJson(value: object): boolean {
  const summarizer = summarizerOf(value);
  return (
    summarizer !== undefined && summarizer !== nodeMessage && summarizer !== classMarker && summarizer !== httpSummary
  );
}

/**
 * What a log may show of a value that can hold credentials: a plain object for a request, a response or headers, an
 * ordinary Error for an HTTP client's error, and a marker for a socket, agent or stream. Any other value comes back
 * as it is, and its members are not looked at. Never throws.
 */
export function summarize(value: unknown, isCredential: NameTest = isCredentialName): unknown {
  const summarizer = isObject(value) && summarizerOf(value);
  if (!summarizer) return value;
  try {
    return summarizer(value, isCredential);
  } catch (thrown) {
    return thrownMarker(thrown);
  }
}

/** `summarize` for a value whose fields are copied to records, as a child's are. A socket or stream gives none. */
export function summarizeFields<Value>(value: Value): Value | object {
  try {
    if (!isObject(value) || Object.getPrototypeOf(value) === Object.prototype) return value;
    // A large Buffer or array would give a field for each of its items. Its copy has one field for them all.
    if (ArrayBuffer.isView(value) || Array.isArray(value)) return shallowCopy(value);
  } catch {
    // A revoked proxy has no fields to give.
    return {};
  }
  const summary = summarize(value);
  return summary === value ? value : isObject(summary) ? summary : {};
}
