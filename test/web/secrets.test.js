// A service gets credentials in a request, passes them on with each HTTP client, fails, and logs everything at hand.
const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { captureConsole, createLogger, format, transports, withContext } = require('millrace');
const { logRequests } = require('millrace/http');
const { asPino } = require('millrace/pino');
const { readRecords, tempFolder, until } = require('../support');
const { memory } = require('../support/loggers');
const apps = require('./apps');
const { serve } = require('./support');

const headers = {
  authorization: 'Bearer planted-header',
  cookie: 'session=planted-cookie',
  'x-api-key': 'planted-key',
  'content-type': 'application/json',
};
const body = '{"password":"planted-body"}';
const QUERY = '?page=2&access_token=planted-query';

const FORMATS = {
  json: format.json,
  logfmt: format.logfmt,
  logstash: format.logstash,
  pretty: format.pretty,
  prettyPrint: () => format.prettyPrint({ depth: 12 }),
  simple: format.simple,
  'errors and splat': () => format.combine(format.errors({ stack: true }), format.splat(), format.json()),
};

/** A logger with a transport for each format, and a check of all that they wrote. */
function loggerInEveryFormat() {
  const outs = Object.entries(FORMATS).map(([name, make]) => memory({ name, format: make() }));
  const assertClean = async (...expected) => {
    await until(() => outs.every((out) => out.lines().some((line) => line.includes(expected[0]))), 5000);
    for (const out of outs) {
      const text = out.lines().join('\n');
      const at = text.indexOf('planted');
      assert.equal(at, -1, `${out.name}: ${text.slice(Math.max(0, at - 200), at + 20)}`);
      for (const part of expected) assert.ok(text.includes(part), `${out.name} lacks ${part}`);
    }
  };
  return { logger: createLogger({ transports: outs }), assertClean };
}

/** The error of each HTTP client for a refused call. */
async function clientErrors(t) {
  const refuse = (_, res) => res.writeHead(401, { 'set-cookie': 'session=planted-answer', 'content-length': 0 }).end();
  const url = `${await serve(t, refuse)}/pay${QUERY}`;
  const { got } = await import('got');
  const undici = require('undici');
  const dispatcher = new undici.Agent().compose(undici.interceptors.responseError());
  t.after(() => dispatcher.close());
  const calls = [
    require('axios').post(url, body, { headers, proxy: false }),
    got.post(url, { headers, body }),
    undici.request(url, { method: 'POST', headers, body, dispatcher }),
    require('superagent').post(url).set(headers).send(body),
  ];
  return Promise.all(
    calls.map((call) =>
      call.then(
        () => assert.fail('not refused'),
        (error) => error,
      ),
    ),
  );
}

for (const [name, makeApp] of Object.entries(apps)) {
  test(`${name}: no format shows a credential`, async (t) => {
    const { logger, assertClean } = loggerInEveryFormat();
    const errors = await clientErrors(t);
    const work = (log, objects) => {
      log.info('handling', objects);
      for (const error of errors) log.warn('call failed', { error });
      throw new Error('payment failed', { cause: new AggregateError(errors) });
    };
    const origin = await serve(t, await makeApp(logger, work));
    await fetch(`${origin}/api/orders${QUERY}`, { method: 'POST', headers, body });
    await assertClean('request completed', 'page=2', '/pay', 'call failed');
  });

  test(`${name}: its objects show no credential in a file, wherever a call puts them`, async (t) => {
    const filename = path.join(tempFolder(t), 'app.log');
    const logger = createLogger({ transports: [new transports.File({ filename })] });
    let expected = 0;
    const work = (_log, objects) => {
      for (const object of Object.values(objects)) {
        logger.info('placed', object).child(object).info('placed');
        withContext(object, () => logger.info('placed'));
        logger.defaultMeta = object;
        logger.info('placed').info('placed', { n: 1 }).info({ message: 'placed' });
        logger.defaultMeta = undefined;
        expected += 6;
      }
    };
    const origin = await serve(t, await makeApp(logger, work));
    await fetch(`${origin}/api/orders${QUERY}`, { method: 'POST', headers, body });
    await logger.shutdown();
    const records = readRecords(filename).filter(({ message }) => message === 'placed');
    assert.ok(expected > 0);
    assert.equal(records.length, expected);
    assert.doesNotMatch(JSON.stringify(records), /planted/);
  });
}

for (const [name, makeApp] of Object.entries(apps)) {
  test(`${name}: its objects show no credential, wherever a call of the pino view puts them`, async (t) => {
    const { logger, assertClean } = loggerInEveryFormat();
    const log = asPino(logger, { serializers: { req: () => 'request', res: () => 'response' } });
    const errors = await clientErrors(t);
    const work = (_log, objects) => {
      for (const object of [...Object.values(objects), ...errors]) {
        log.info(object);
        log.info(object, 'with %s', 'a value');
        log.info({ message: object }, 'added');
        log.child(object).info('bound');
      }
    };
    const origin = await serve(t, await makeApp(logger, work));
    await fetch(`${origin}/api/orders${QUERY}`, { method: 'POST', headers, body });
    await assertClean('request completed', 'bound', '/orders?page=2');
  });
}

test("Fastify's own records show no credential", async (t) => {
  const { logger, assertClean } = loggerInEveryFormat();
  const errors = await clientErrors(t);
  const app = require('fastify')({ loggerInstance: asPino(logger) });
  app.post('/orders/:n', async (request, reply) => {
    const error = errors[request.params.n];
    for (const value of [request, reply, request.raw, error]) request.log.info(value, 'whole');
    request.log.info('filled %o %s', error, error);
    request.log.child({ req: request }).warn(error);
    throw error;
  });
  const origin = await serve(t, (await app.ready()).server);
  for (const path of [...errors.map((_, n) => `/orders/${n}`), '/missing']) {
    await fetch(origin + path + QUERY, { method: 'POST', headers, body });
  }
  await assertClean('not found', '/orders/3?page=2', '/pay');
});

test('Fastify quotes no credential when a handler answers twice', async (t) => {
  const { logger, assertClean } = loggerInEveryFormat();
  const app = require('fastify')({ loggerInstance: asPino(logger) });
  app.get('/twice', (_, reply) => void reply.send('one').send('two'));
  await fetch(`${await serve(t, (await app.ready()).server)}/twice${QUERY}`);
  await assertClean('FST_ERR_REP_ALREADY_SENT', '/twice?page=2', 'secrets.test.js');
});

test('a request that the option fields returns gives the fields of its summary', async (t) => {
  const { logger, assertClean } = loggerInEveryFormat();
  const log = logRequests(logger, { fields: (req) => req });
  await fetch(`${await serve(t, (req, res) => log(req, res, () => res.end()))}/orders${QUERY}`, { headers });
  await assertClean('request completed', '/orders?page=2', 'application/json');
});

test("a client's error under message adds no credential to the message", async (t) => {
  const { logger, assertClean } = loggerInEveryFormat();
  const { got } = await import('got');
  const url = await serve(t, (_, res) => res.writeHead(404).end());
  const error = await got(`${url}/orders${QUERY}`, { retry: { limit: 0 } }).catch((thrown) => thrown);
  logger.error('call failed', { message: error });
  await assertClean('call failed HTTPError', '/orders?page=2');
});

test('pino-http on the pino view shows no credential of a request', async (t) => {
  const { logger, assertClean } = loggerInEveryFormat();
  const app = require('express')().use(require('pino-http')({ logger: asPino(logger) }));
  app.use((_, res) => res.cookie('session', 'planted-answer').end());
  await fetch(`${await serve(t, app)}/orders${QUERY}`, { headers });
  await assertClean('request completed', '/orders?page=2');
});

test("a client's error that is printed to a captured console shows no credential", async (t) => {
  const { logger, assertClean } = loggerInEveryFormat();
  const errors = await clientErrors(t);
  const undo = captureConsole(logger);
  for (const error of errors) {
    console.error('call failed', error);
    console.error(error, 'came first');
  }
  undo();
  await assertClean('call failed', '/pay');
});
