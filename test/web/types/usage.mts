// The set-ups of docs/frameworks.md, against each framework's own types. It is compiled, and never run.
import { createServer } from 'node:http';
import http2 from 'node:http2';
import { serve } from '@hono/node-server';
import express from 'express';
import Fastify, { type FastifyBaseLogger } from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { createLogger, getLogger } from 'millrace';
import { type LoggedRequest, logFetch, logRequests } from 'millrace/http';
import { asPino } from 'millrace/pino';

const logger = createLogger();
const log = logRequests(logger);

express()
  .use(logRequests(logger))
  .use(logRequests(getLogger('http'), { fields: (req: express.Request) => ({ ip: req.ip }) }))
  .use(logRequests(logger, { skip: (req, res, { path }) => req.method === 'HEAD' && res.statusCode && path }))
  .get('/', (req) => void req.log.info('typed'));
logRequests(createLogger({ levels: { audit: 0, note: 1 } }), { level: 'note' });

new Koa().use((ctx, next) => log(ctx.req, ctx.res, next)).use((ctx) => ctx.req.log.info('typed'));
createServer((req, res) => log(req, res, () => res.end()));
http2.createServer((req, res) => log(req, res, () => req.log.info('typed')));

export const base: FastifyBaseLogger = asPino(logger);
Fastify({ loggerInstance: asPino(logger) })
  .addHook('onRequest', (request, reply, done) => log(request.raw, reply.raw, done))
  .get('/', async (request) => request.log.child({ a: 1 }, { level: 'warn' }).info({ b: 2 }, 'typed %d', 1));

const hono = new Hono().get('/', (c) => c.text(`${(c.req.raw as LoggedRequest).log.level}`));
serve({ fetch: logFetch(logger, hono.fetch) });

interface NextRequest extends Request {
  nextUrl: URL;
}
type Context = { params: Promise<{ id: string }> };
type Route = (request: NextRequest, context: Context) => Promise<Response>;

export const GET: Route = logFetch(logger, async (request: NextRequest, { params }: Context) =>
  Response.json([request.nextUrl, await params]),
);
export const PUT: Route = logFetch(logger, (request: LoggedRequest<NextRequest>) => {
  request.log.info('typed', { url: request.nextUrl });
  return new Response();
});
export const POST = logFetch(logger, (request) => new Response(request.log.level), {
  fields: (request, response) => ({ url: request.url, ok: response?.ok }),
});
POST(new Request('http://localhost')) satisfies Promise<Response>;

// @ts-expect-error: a handler gives a Response
logFetch(logger, () => 'text');
// @ts-expect-error: there is no such option
logRequests(logger, { ignore: '/health' });
