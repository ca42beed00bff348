// Real servers and clients, with secrets planted wherever they travel.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const http = require('node:http');
const http2 = require('node:http2');
const { PassThrough } = require('node:stream');
const { test } = require('node:test');
const { gunzipSync } = require('node:zlib');
const { createLogger, format, lazy, transports, withContext } = require('millrace');
const { memory, memoryLogger } = require('../support/loggers');

const R = '[REDACTED]';
const SECRET = /planted|cGxhbnRlZ/;
const PATH = '/shop/orders?page=2&access_token=planted-query';
const SHOWN_PATH = `/shop/orders?page=2&access_token=${R}`;
const HEADERS = {
  authorization: 'Bearer planted-token',
  cookie: 'id=planted-cookie',
  'x-api-key': 'planted-key',
  referer: 'https://ada:planted-password@shop.example/?token=planted-referer',
  'content-type': 'application/json',
};
const BODY = '{"password":"planted-body"}';
const SET_COOKIE = 'id=planted-session';

const { combine, splat, errors, captureMeta, redact } = format;
const LAST = ['json', 'simple', 'logfmt', 'logstash', 'pretty', 'prettyPrint'];
const BEFORE = {
  nothing: () => [],
  'errors and splat': () => [errors({ stack: true, cause: true }), splat()],
  captureMeta: () => [splat(), captureMeta()],
  'colorize and metadata': () => [format.colorize({ all: true }), format.metadata()],
  escape: () => [format.escape(), splat(), format.align()],
  redact: () => [splat(), redact({ keys: ['pin'] })],
};
const CALLS = {
  field: (logger, value) => logger.info('m', { value }),
  nested: (logger, value) => logger.info('m', { a: [new Map([['b', new Set([value])]])] }),
  cause: (logger, value) => logger.error('m', { error: new Error('outer', { cause: value }) }),
  'cause of the record': (logger, value) => logger.error(new Error('outer', { cause: value })),
  'cause of the meta': (logger, value) => logger.error('m', new AggregateError([value], 'all', { cause: value })),
  message: (logger, value) => logger.log({ level: 'info', message: value }),
  'list as the message': (logger, value) => logger.info([null, value]),
  tokens: (logger, value) => logger.info('%s %j %o %O %j %O', value, value, value, value, [{ value }], { value }),
  extra: (logger, value) => logger.info('%d', 1, value),
  child: (logger, value) => logger.child({ value }).info('m'),
  cycle(logger, value) {
    const holder = { value };
    logger.info('%O', Object.assign(holder, { holder }), { holder });
  },
  'fields of a child': (logger, value) => logger.child(value).info('m'),
  context: (logger, value) => withContext(value, () => logger.info('m')),
  timer: (logger, value) => logger.startTimer().done(value),
  meta: (logger, value) => logger.info('m', value),
  alone: (logger, value) => logger.info(value),
  record: (logger, value) => logger.log('info', value),
  lazy: (logger, value) => logger.info('m', { a: { b: lazy(() => value) } }),
};

/** Logs each value in every way under every format. Returns how `json()` writes them as fields. */
function logEverywhere(values) {
  const problems = new Set();
  for (const last of LAST) {
    for (const [before, steps] of Object.entries(BEFORE)) {
      const { logger, out } = memoryLogger({ format: combine(...steps(), format[last]()) });
      for (const [name, value] of Object.entries(values)) {
        for (const [call, log] of Object.entries(CALLS)) {
          out.infos.length = 0;
          log(logger, value);
          const [line] = out.lines();
          const problem = line === undefined ? 'no line' : SECRET.test(line) && 'a secret';
          if (problem) problems.add(`${problem} for ${name} as ${call}, under ${before} and ${last}`);
        }
      }
    }
  }
  assert.deepEqual([...problems].slice(0, 10), []);
  return written(values);
}

function written(fields, last = format.json()) {
  const { logger, out } = memoryLogger({ format: last });
  logger.info('m', fields);
  return out.records()[0];
}

async function listen(t, server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => {
    server.close();
    server.closeAllConnections?.();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

const post = (origin) => fetch(origin + PATH, { method: 'POST', headers: HEADERS, body: BODY });

function assertServerSide({ req, res }) {
  const line = { method: 'POST', url: SHOWN_PATH, remoteAddress: '127.0.0.1' };
  assert.deepEqual({ ...req, headers: req.headers.cookie }, { ...line, headers: R });
  assert.deepEqual({ ...res, headers: res.headers['set-cookie'] }, { ...line, status: 201, headers: R });
  assert.equal(req.headers['content-type'], 'application/json');
  assert.equal(req.headers.referer, `https://ada:${R}@shop.example/?token=${R}`);
}

/** Makes a request to the server that `start` gives, and checks the values that its handler passes to `seen`. */
async function checkServer(t, start, request = post) {
  let result;
  const seen = (values) => {
    result = (async () => logEverywhere(values))();
    result.catch(() => {});
  };
  await request(await listen(t, await start(seen)));
  assertServerSide(await result);
  return result;
}

test('node:http', async (t) => {
  const record = await checkServer(t, (seen) =>
    http.createServer((req, res) => {
      res.statusCode = 201;
      seen({ req, res: res.setHeader('set-cookie', SET_COOKIE), socket: req.socket });
      res.end();
    }),
  );
  assert.equal(record.socket, '[Socket]');
});

test('node:http2', async (t) => {
  const start = (seen) =>
    http2.createServer((req, res) => {
      res.statusCode = 201;
      res.setHeader('set-cookie', SET_COOKIE);
      seen({ req, res, stream: req.stream, session: req.stream.session });
      res.end();
    });
  const record = await checkServer(t, start, async (origin) => {
    const session = http2.connect(origin);
    await once(session.request({ ':method': 'POST', ':path': PATH, ...HEADERS }).end(BODY), 'response');
    session.destroy();
  });
  assert.deepEqual([record.stream, record.session], ['[ServerHttp2Stream]', '[ServerHttp2Session]']);
});

test('Express, in a mounted router', async (t) => {
  const express = require('express');
  await checkServer(t, (seen) =>
    http.createServer(
      express().use('/shop', express.json(), (req, res) => {
        seen({ req, res: res.status(201).set('set-cookie', SET_COOKIE) });
        res.end();
      }),
    ),
  );
});

test('Koa', async (t) => {
  const Koa = require('koa');
  const record = await checkServer(t, (seen) => {
    const app = new Koa().use((ctx) => {
      ctx.status = 201;
      ctx.set('set-cookie', SET_COOKIE);
      seen({ ctx, req: ctx.request, res: ctx.response });
    });
    return http.createServer(app.callback());
  });
  assert.deepEqual(record.ctx, { request: record.req, response: record.res });
});

test('Fastify', async (t) => {
  await checkServer(t, async (seen) => {
    const app = require('fastify')().post('/shop/orders', (req, res) => {
      seen({ req, res: res.code(201).header('set-cookie', SET_COOKIE) });
      res.send();
    });
    await app.ready();
    return app.server;
  });
});

test('Hono on Node', async (t) => {
  let record;
  const app = new (require('hono').Hono)().post('/shop/orders', (c) => {
    record = (async () => logEverywhere({ req: c.req, raw: c.req.raw }))();
    return record.then(
      () => c.text('ok'),
      () => c.text('failed'),
    );
  });
  const listener = require('@hono/node-server').getRequestListener(app.fetch, { overrideGlobalObjects: false });
  const origin = await listen(t, http.createServer(listener));
  await post(origin);
  const { req, raw } = await record;
  assert.deepEqual([req, req.url, req.headers.cookie], [raw, origin + SHOWN_PATH, R]);
});

const refusing = (t) =>
  listen(
    t,
    http.createServer((_, res) => {
      res.writeHead(401, { 'set-cookie': SET_COOKIE, 'content-type': 'application/json' }).end(BODY);
    }),
  );
const failureOf = (promise) => Promise.resolve(promise).then(assert.fail, (error) => error);

test("the requests and responses of Node's client and of fetch", async (t) => {
  const origin = await refusing(t);
  const request = http.request(origin + PATH, { method: 'POST', headers: HEADERS }).end(BODY);
  const [response] = await once(request, 'response');
  const fetched = new Request(origin + PATH, { method: 'POST', headers: HEADERS, body: BODY });
  const record = logEverywhere({
    request,
    response,
    fetched,
    answer: await post(origin),
    headers: fetched.headers,
    query: new URL(origin + PATH).searchParams,
    agent: request.agent,
  });
  for (const name of ['request', 'response', 'fetched', 'answer']) assert.equal(record[name].url, origin + SHOWN_PATH);
  assert.deepEqual([record.response.status, record.answer.status, record.agent], [401, 401, '[Agent]']);
  assert.deepEqual([record.query, record.headers.cookie], [{ page: '2', access_token: R }, R]);
});

const CLIENTS = {
  axios: (origin) =>
    require('axios').post(PATH, BODY, {
      baseURL: origin,
      headers: HEADERS,
      proxy: false,
      params: { token: 'planted' },
    }),
  async got(origin) {
    const { got } = await import('got');
    return got.post(origin + PATH, { headers: HEADERS, body: BODY, retry: { limit: 0 } });
  },
  superagent: (origin) =>
    require('superagent')
      .post(origin + PATH)
      .set(HEADERS)
      .send(BODY),
};

for (const [name, send] of Object.entries(CLIENTS)) {
  test(`the errors of ${name}`, async (t) => {
    const origin = await refusing(t);
    const hangingUp = await listen(
      t,
      http.createServer((req) => req.socket.destroy()),
    );
    const [refused, broken] = [await failureOf(send(origin)), await failureOf(send(hangingUp))];
    const record = logEverywhere({ refused, broken, ...(name !== 'axios' && { response: refused.response }) });
    const { message, stack, code: _, ...rest } = record.refused;
    assert.deepEqual(rest, { name: refused.name, status: 401, method: 'POST', url: origin + SHOWN_PATH });
    assert.ok(stack.includes(message) && message.length > 0);
    assert.equal(record.broken.code, 'ECONNRESET');
  });
}

test("axios's headers, whose own text lists them all", async (t) => {
  const { config } = await failureOf(CLIENTS.axios(await refusing(t)));
  assert.equal(logEverywhere({ headers: config.headers }).headers.cookie, R);
  const { logger, out } = memoryLogger({ format: splat() });
  logger.info('%s', config.headers);
  assert.equal(JSON.parse(out.infos[0].message)['Content-Type'], 'application/json');
});

test("superagent's error for a body that it cannot parse, and the one in its response", async (t) => {
  const headers = { 'content-type': 'application/json', 'set-cookie': SET_COOKIE };
  const garbling = http.createServer((_, res) => res.writeHead(200, headers).end('{'));
  const unparsed = await failureOf(CLIENTS.superagent(await listen(t, garbling)));
  const { response } = await failureOf(CLIENTS.superagent(await refusing(t)));
  const record = logEverywhere({ unparsed, refused: response.error });
  assert.deepEqual([record.unparsed.name, record.unparsed.status], ['SyntaxError', 200]);
  const { stack: _, ...refused } = record.refused;
  assert.deepEqual(refused, { name: 'Error', message: `cannot POST ${SHOWN_PATH} (401)`, method: 'POST', status: 401 });
});

test('the errors and agents of undici', async (t) => {
  const undici = require('undici');
  const dispatcher = new undici.Agent().compose(undici.interceptors.responseError());
  t.after(() => dispatcher.close());
  const options = { dispatcher, method: 'POST', headers: HEADERS, body: BODY };
  const error = await failureOf(undici.request((await refusing(t)) + PATH, options));
  const record = logEverywhere({ error, dispatcher });
  assert.deepEqual([record.error.status, record.error.code, record.dispatcher], [401, 'UND_ERR_RESPONSE', '[Agent]']);
});

test('an axios response as a cause, and the errors in which fetch quotes its URL', async (t) => {
  const origin = await refusing(t);
  const { response } = await failureOf(CLIENTS.axios(origin));
  const record = written({ error: new Error('refused', { cause: response }) });
  assert.doesNotMatch(JSON.stringify(record.error.cause), SECRET);
  assert.equal(record.error.cause.status, 401);
  const withPassword = await failureOf(fetch(origin.replace('//', '//ada:planted@')));
  const relative = await failureOf(fetch(PATH));
  assert.equal(logEverywhere({ withPassword, relative }).relative.message, `Failed to parse URL from ${SHOWN_PATH}`);
});

test('the network transports send no secret', async (t) => {
  const error = await failureOf(CLIENTS.got(await refusing(t)));
  const bodies = [];
  const collector = http.createServer(async (req, res) => {
    const body = Buffer.concat(await req.toArray());
    bodies.push(String(req.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body));
    res.end();
  });
  const url = await listen(t, collector);
  const { port } = collector.address();
  for (const transport of [new transports.Http({ host: '127.0.0.1', port }), new transports.Otlp({ url })]) {
    bodies.length = 0;
    const logger = createLogger({ transports: [transport] });
    for (const log of Object.values(CALLS)) log(logger, error);
    await logger.shutdown();
    assert.match(bodies.join(), /orders\?page=2/);
    assert.doesNotMatch(bodies.join(), SECRET);
  }
});

test('URLs lose their password and the values of credential names', () => {
  const urls = {
    '/a?Token=1&author=2&api_key=3;4&x=': `/a?Token=${R}&author=2&api_key=${R}&x=`,
    '/a?user%5Bpassword%5D=1&%74oken=2': `/a?user%5Bpassword%5D=${R}&%74oken=${R}`,
    '/a?next=/b?token=1&to=%2Fb%3Ftoken%3D2': `/a?next=/b?token=${R}&to=%2Fb%3Ftoken%3D${R}`,
    '/a?X-Amz-Signature=1#id_token=2': `/a?X-Amz-Signature=${R}#id_token=${R}`,
    'http://ada:p@ss@host/@ada': `http://ada:${R}@host/@ada`,
    'http://token@host:80/': `http://${R}@host:80/`,
    'http://host:80?to=a@b': 'http://host:80?to=a@b',
  };
  for (const [url, shown] of Object.entries(urls)) {
    assert.equal(written({ req: Object.assign(new http.IncomingMessage(), { url }) }).req.url, shown);
  }
});

const request = (headers, url = '/') =>
  Object.assign(new http.IncomingMessage(), { method: 'GET', url, headers, body: { pin: 'planted', item: 1 } });

test('json({ credentials }) adds names for every format, and shows names in its own line', () => {
  const req = request({ cookie: 'c', authorization: 'a', 'x-tenant': 't' }, '/?x-tenant=t');
  const json = format.json({ credentials: { censor: ['X-Tenant'], show: ['Cookie'] } });
  const shown = { method: 'GET', url: `/?x-tenant=${R}`, headers: { cookie: 'c', authorization: R, 'x-tenant': R } };
  assert.deepEqual(written({ req }, json).req, shown);
  assert.deepEqual(written({ req }).req.headers, { ...shown.headers, cookie: R });
});

test('a format and a replacer get the real object, and a toJSON of one’s own counts', () => {
  const req = request({ cookie: 'c' });
  const out = memory();
  createLogger({ format: combine(redact({ paths: ['user.pin'] }), format.json()), transports: [out] }).info('m', {
    req,
    user: { pin: 1 },
  });
  assert.equal(out.infos[0].req, req);
  const replacer = (_, value) => (value === req ? value.body.item : value);
  assert.equal(written({ req }, format.json({ replacer })).req, 1);
  assert.equal(written({ req: Object.assign(req, { toJSON: () => 'mine' }) }).req, 'mine');
});

test('a request as defaultMeta gives the fields of its summary', () => {
  const { logger, out } = memoryLogger({ defaultMeta: request({ cookie: 'c' }) });
  logger.info('m');
  assert.deepEqual(out.records(), [{ level: 'info', message: 'm', method: 'GET', url: '/', headers: { cookie: R } }]);
});

test('redact sees a request as it is written, and leaves later formats no way round', () => {
  const req = request({ 'x-pin': '1', host: 'h' }, '/?pin=2');
  const chain = (options, ...steps) => combine(redact(options), ...steps, format.json());
  assert.deepEqual(written({ req }, chain({ paths: ['req.headers.x-pin'] })).req.headers, { 'x-pin': R, host: 'h' });
  assert.equal(written({ req }, chain({ keys: ['pin'] })).req.url, `/?pin=${R}`);
  const addBody = format((info) => Object.assign(info, { body: info.req.body }));
  for (const options of [{ keys: ['pin'] }, { paths: ['req.body.pin'] }]) {
    assert.deepEqual(written({ req }, chain(options, addBody())).body, { pin: R, item: 1 });
  }
});

test('the keys of redact censor every URL in a summary, wherever the call puts it', async (t) => {
  const url = '/a?page=2&pin=planted';
  const { got } = await import('got');
  const values = {
    req: request({ ':path': url, referer: url }, url),
    error: await failureOf(got((await refusing(t)) + url)),
    headers: new Headers({ location: url }),
  };
  const places = ['field', 'nested', 'cause', 'child', 'meta', 'alone', 'record'];
  for (const before of [[], [errors({ stack: true })], [format.metadata()], [splat()]]) {
    const { logger, out } = memoryLogger({ format: combine(...before, redact({ keys: ['pin'] }), format.json()) });
    for (const [name, value] of Object.entries(values)) {
      for (const place of places) {
        CALLS[place](logger, value);
        const line = out.lines().at(-1);
        assert.ok(line.includes(`/a?page=2&pin=${R}`) && !SECRET.test(line), `${name} as ${place}: ${line}`);
      }
    }
  }
  const record = written({ req: values.req, url }, combine(redact({ keys: ['pin'] }), format.json()));
  assert.equal(record.url, url, 'plain data beside a summary stays as it is');
});

test('plain data, and objects that only resemble a request, are written as given', () => {
  class Job {
    raw = 'text';
    res = 1;
    on() {}
    upgrade() {}
  }
  const strict = new Proxy(Object.assign(new (class Settings {})(), { port: 1 }), {
    get: (target, key) => (key === 'raw' || key === 'on' ? assert.fail('unknown name') : target[key]),
  });
  const plain = { method: 'GET', url: '/?token=1', headers: { cookie: 'c' } };
  const error = Object.assign(new Error('e'), { options: { a: 1 }, request: plain });
  const record = written({ plain, job: new Job(), strict, error, rule: /a/i, stream: new PassThrough() });
  assert.deepEqual([record.plain, record.job, record.strict], [plain, { raw: 'text', res: 1 }, { port: 1 }]);
  assert.deepEqual([record.error.request, record.rule, record.stream], [plain, '/a/i', '[PassThrough]']);
});
