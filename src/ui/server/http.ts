// The HTTP server, and what keeps everyone but its user out.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { toError } from '../../util/errors';
import type { Refusal } from '../protocol';

const HOST = '127.0.0.1';

/** The files of the page, by their paths after the token. */
const ASSETS = [
  ['', 'index.html', 'text/html; charset=utf-8'],
  ['page.js', 'page.js', 'text/javascript; charset=utf-8'],
  ['page.css', 'page.css', 'text/css; charset=utf-8'],
  ['icon.svg', 'icon.svg', 'image/svg+xml'],
];

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
    ...['base-uri', 'form-action', 'frame-ancestors', 'trusted-types'].map((name) => `${name} 'none'`),
    "require-trusted-types-for 'script'",
  ].join('; '),
  'cache-control': 'no-store',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

/** Gives the JSON of an answer. The signal aborts if the page stops waiting for it. */
export type Answerer = (params: URLSearchParams, signal: AbortSignal) => Promise<unknown>;

export class RequestError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Returns what the URL has after the token. */
function admit({ headers, method, socket, url = '' }: IncomingMessage, token: string): string {
  // Another name in Host is how a web site would reach this port through its own DNS.
  const hosts = [HOST, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!hosts.includes(headers.host ?? '')) throw new RequestError(403, 'this host name is refused');
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`) {
    throw new RequestError(403, 'requests from other sites are refused');
  }
  const expected = Buffer.from(`/${token}/`);
  const given = Buffer.from(url).subarray(0, expected.length);
  if (given.length < expected.length || !timingSafeEqual(given, expected)) {
    throw new RequestError(403, 'open the whole URL that millrace printed. It is new at each start');
  }
  if (method !== 'GET') throw new RequestError(405, 'only GET is answered');
  return url.slice(expected.length);
}

function send(response: ServerResponse, status: number, body: string | Buffer, type = 'application/json'): void {
  response.writeHead(status, { ...HEADERS, 'content-type': type, 'content-length': Buffer.byteLength(body) });
  response.end(body);
}

/** Serves the page in `folder`, and the API under `api/`. Resolves to the URL, which has the token. */
export async function serve(api: Map<string, Answerer>, folder: string, port: number): Promise<string> {
  const token = randomBytes(16).toString('hex');
  const assets = new Map(ASSETS.map(([path, file, type]) => [path, { body: readFileSync(join(folder, file)), type }]));

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, path, search] = /^([^?]*)(.*)$/s.exec(admit(request, token))!;
    const asset = assets.get(path);
    if (asset) return send(response, 200, asset.body, asset.type);
    const answer = path.startsWith('api/') ? api.get(path.slice(4)) : undefined;
    if (!answer) throw new RequestError(404, 'there is no such page');
    const controller = new AbortController();
    response.on('close', () => controller.abort());
    send(response, 200, JSON.stringify(await answer(new URLSearchParams(search), controller.signal)));
  }

  const server = createServer({ maxHeaderSize: 128 * 1024 }, (request, response) => {
    respond(request, response).catch((error) => {
      const refusal: Refusal = { message: toError(error).message };
      send(response, error instanceof RequestError ? error.status : 500, JSON.stringify(refusal));
    });
  });
  try {
    await once(server.listen(port, HOST), 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    throw new Error(`port ${port} is in use: choose another, or leave out --port to get a free one`);
  }
  return `http://${HOST}:${(server.address() as AddressInfo).port}/${token}/`;
}
