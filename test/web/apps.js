// The same small service in each framework, set up as docs/frameworks.md says. Each gives a server or a listener.
// `work(log, request)` is the body of POST /api/orders. It gets the request's logger, and the framework's own objects.
const { logFetch, logRequests } = require('millrace/http');
const { asPino } = require('millrace/pino');

function express(logger, work) {
  const framework = require('express');
  const router = framework.Router().post('/orders', async (req, res) => {
    await work(req.log, { req, res });
    res.status(201).end();
  });
  const app = framework().use(logRequests(logger), framework.json()).use('/api', router);
  return app.use((error, req, res, _next) => {
    req.log.error('failed', { error });
    res.status(500).end();
  });
}

function koa(logger, work) {
  const app = new (require('koa'))();
  const middleware = logRequests(logger);
  app.silent = true;
  app.use((ctx, next) => middleware(ctx.req, ctx.res, next));
  app.use(async (ctx) => {
    if (ctx.path !== '/api/orders') return;
    await work(ctx.req.log, { ctx, request: ctx.request, response: ctx.response });
    ctx.status = 201;
  });
  return app.callback();
}

function hono(logger, work) {
  const app = new (require('hono').Hono)();
  app.post('/api/orders', async (c) => {
    await c.req.json();
    await work(c.req.raw.log, { request: c.req, raw: c.req.raw });
    return c.body(null, 201);
  });
  app.onError((error, c) => {
    logger.error('failed', { error });
    return c.body(null, 500);
  });
  return require('@hono/node-server').createAdaptorServer({ fetch: logFetch(logger, app.fetch) });
}

async function nest(logger, work) {
  const { Controller, Module, Post, Req } = require('@nestjs/common');
  const { NestFactory } = require('@nestjs/core');
  class Orders {
    place(req) {
      return work(req.log, { req });
    }
  }
  class App {}
  Req()(Orders.prototype, 'place', 0);
  Post('orders')(Orders.prototype, 'place', Object.getOwnPropertyDescriptor(Orders.prototype, 'place'));
  Controller('api')(Orders);
  Module({ controllers: [Orders] })(App);
  const app = await NestFactory.create(App, { logger: false });
  app.use(logRequests(logger));
  return (await app.init()).getHttpServer();
}

/** Fastify with the middleware in place of its own request records. */
async function fastify(logger, work) {
  const { fastify: create, LogController } = require('fastify');
  const app = create({
    loggerInstance: asPino(logger),
    logController: new LogController({ disableRequestLogging: true }),
  });
  const middleware = logRequests(logger);
  app.addHook('onRequest', (request, reply, done) => middleware(request.raw, reply.raw, done));
  app.post('/api/orders', async (request, reply) => {
    await work(request.raw.log, { request, reply });
    return reply.code(201).send();
  });
  return (await app.ready()).server;
}

module.exports = { express, fastify, hono, koa, nest };
