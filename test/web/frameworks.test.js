const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { logRequests } = require('millrace/http');
const { asPino } = require('millrace/pino');
const { nextTurn, until } = require('../support');
const { memoryLogger } = require('../support/loggers');
const apps = require('./apps');
const { TRACE, TRACEPARENT, recordsWhen, serve } = require('./support');

const headers = { 'content-type': 'application/json', 'x-request-id': 'r', traceparent: TRACEPARENT };
const post = (url, signal) => fetch(url, { method: 'POST', headers, body: '{"item":7}', signal });

for (const [name, makeApp] of Object.entries(apps)) {
  describe(name, () => {
    test('every record of a request has its id and trace', async (t) => {
      const { logger, out } = memoryLogger();
      const work = async (log) => {
        await nextTurn();
        log.info('own');
        logger.info('shared');
      };
      const response = await post(`${await serve(t, await makeApp(logger, work))}/api/orders?page=2`);
      assert.deepEqual([response.status, response.headers.get('x-request-id')], [201, 'r']);
      const common = { level: 'info', requestId: 'r', ...TRACE };
      assert.deepEqual(await recordsWhen(out, 3), [
        { ...common, message: 'own' },
        { ...common, message: 'shared' },
        { ...common, message: 'request completed', method: 'POST', path: '/api/orders', status: 201 },
      ]);
    });

    test('a missing route and a throw are logged, and answered with the id', async (t) => {
      const { logger, out } = memoryLogger();
      const origin = await serve(t, await makeApp(logger, () => Promise.reject(new Error('broken'))));
      for (const path of ['/missing', '/api/orders']) {
        assert.equal((await post(origin + path)).headers.get('x-request-id'), 'r');
      }
      const completed = () => out.records().filter(({ message }) => message === 'request completed');
      await until(() => completed().length === 2);
      assert.deepEqual(
        completed().map(({ level, status }) => `${level} ${status}`),
        ['warn 404', 'error 500'],
      );
      if (name === 'koa') assert.equal(completed()[1].error.message, 'broken');
    });

    test('a client that leaves is logged', async (t) => {
      const { logger, out } = memoryLogger();
      const client = new AbortController();
      const origin = await serve(t, await makeApp(logger, () => new Promise(() => client.abort())));
      await assert.rejects(post(`${origin}/api/orders`, client.signal), { name: 'AbortError' });
      const [{ status, aborted, requestId }] = await recordsWhen(out, 1);
      assert.deepEqual([status, aborted, requestId], [499, true, 'r']);
    });
  });
}

test('Koa, given the middleware itself, is told how to pass it', () => {
  const ctx = new (require('koa'))().createContext({ url: '/', headers: {} }, {});
  assert.throws(() => logRequests(memoryLogger().logger)(ctx, () => {}), /In Koa, pass \(ctx\.req, ctx\.res, next\)/);
});

test('middleware that is mounted twice agrees on the id', async (t) => {
  const { logger, out } = memoryLogger();
  const app = require('express')()
    .use(logRequests(logger))
    .use('/a', logRequests(logger), (_, res) => res.end());
  const id = (await fetch(`${await serve(t, app)}/a/b`)).headers.get('x-request-id');
  assert.deepEqual(
    (await recordsWhen(out, 2)).map(({ path, requestId }) => [path, requestId]),
    [
      ['/a/b', id],
      ['/a/b', id],
    ],
  );
});

test('Fastify writes the same records as with its own pino', async () => {
  async function exercise(options) {
    const app = require('fastify')(options);
    app.get('/plain', async (request) => request.log.info({ user: { id: 1 } }, 'found %d', 1) ?? 'ok');
    app.get('/quiet', { logLevel: 'silent' }, async () => 'ok');
    app.get('/loud', { logLevel: 'debug' }, async (request) => request.log.debug('detail') ?? 'ok');
    app.get('/broken', () => Promise.reject(new Error('100%s broken')));
    const routes = async (plugin) =>
      plugin.get('/plugin', async ({ log }) => log.info({ user: { id: 2 } }, 'in') ?? 'ok');
    app.register(routes, { logSerializers: { user: (user) => user.id } });
    for (const url of ['/plain?page=2', '/quiet', '/loud', '/broken', '/plugin', '/%d0%b0']) await app.inject(url);
    await app.close();
  }
  const comparable = ({ responseTime, err, ...rest }) => ({ ...rest, time: typeof responseTime, err: err?.message });
  const expected = [];
  const stream = { write: (line) => expected.push(JSON.parse(line)) };
  const formatters = { level: (level) => ({ level }) };
  await exercise({ logger: { stream, formatters, base: null, timestamp: false, messageKey: 'message' } });
  const { logger, out } = memoryLogger();
  await exercise({ loggerInstance: asPino(logger) });
  assert.equal(expected.length, 15);
  assert.deepEqual(out.records().map(comparable), expected.map(comparable));
});
