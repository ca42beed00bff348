const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { transports } = require('millrace');
const winston = require('winston');
const { seeded } = require('../support');
const { HOST, QUICK, loggerOn, only, receive, selfSigned } = require('./support');

/** Returns a function that gives what has been printed since it was last called. */
function captureWarnings(t) {
  const { mock } = t.mock.method(process.stderr, 'write', () => true);
  return () => {
    const text = mock.calls.map((call) => call.arguments[0]).join('');
    mock.resetCalls();
    return text;
  };
}

const addressOf = (options) => {
  const { ssl, host, port, path } = new transports.Http(options);
  return [ssl, host, port, path];
};

test('a url stands for the address and the credentials', async (t) => {
  const tls = selfSigned();
  const receiver = await receive(t, undefined, { tls });
  const url = new URL(`https://me:p%40ss@${HOST}:${receiver.port}/in?a=b`);
  const { logger, transport } = loggerOn(t, new transports.Http({ url, tls: { ca: tls.cert } }));
  await logger.info('one').flush();
  transport.auth = { bearer: 'renewed' };
  await logger.info('two').flush();
  assert.deepEqual(
    receiver.requests.map(({ url, headers }) => [url, headers.authorization]),
    [`Basic ${btoa('me:p@ss')}`, 'Bearer renewed'].map((authorization) => ['/in?a=b', authorization]),
  );
});

test('other options override parts of a url, and host all of it', (t) => {
  const warnings = captureWarnings(t);
  assert.deepEqual(addressOf({ url: 'https://[::1]' }), [true, '::1', 443, '/']);
  assert.deepEqual(addressOf({ url: 'http://a/x', port: 81, path: '/y' }), [false, 'a', 81, '/y']);
  assert.equal(warnings(), '');
  assert.deepEqual(addressOf({ url: 'https://a:1/x', host: 'b' }), [false, 'b', 80, '']);
  assert.match(warnings(), /url is ignored/);
  assert.throws(() => addressOf({ url: 'a:1/x' }), /url must be an http or https URL/);
});

test('a value that winston tolerates gets one warning, which says what is used and shows no secret', (t) => {
  const warnings = captureWarnings(t);
  for (const [options, expected, message] of [
    [{ batchCount: '10' }, { batchCount: 10 }, /batchCount must be a whole number .*, got "10". Using 10/],
    [{ batchCount: 0.5 }, { batchCount: 1 }, /got 0.5. Using 1/],
    [{ batchCount: -1 }, { batchCount: 10 }, /got -1. Using 10/],
    [{ batchInterval: '250' }, { batchInterval: 250 }, /Using 250/],
    [{ batchInterval: '5s' }, { batchInterval: 5000 }, /got "5s". Using 5000/],
    [{ timeout: 0 }, {}, /timeout .* Using 10000/],
    [{ maximumDepth: '3' }, { maximumDepth: 3 }, /Using 3/],
    [{ port: 'eighty' }, { port: 80 }, /port must be a port number, got "eighty". Using 80/],
    [{ agent: 'mine' }, { agent: undefined }, /agent must be/],
    [{ replacer: 'none' }, {}, /replacer must be/],
    [{ auth: 'me:SECRET' }, { auth: undefined }, /auth must be/],
    [{ auth: { bearer: 'SECRET\n' } }, { auth: { bearer: 'SECRET' } }, /auth.bearer must be/],
    [{ host: 'https://SECRET@example.com/in' }, { host: 'example.com', ssl: true, path: '/in' }, /Using it as url/],
    [{ path: '/a b€?SECRET' }, { path: '/a%20b%E2%82%AC?SECRET' }, /path must be/],
    [{ headers: { key: 'SECRET\r\nx: y' } }, { headers: { 'content-type': 'application/json' } }, /headers.key must/],
    [{ batchcount: 5 }, { batchCount: 10 }, /no option batchcount.* Did you mean batchCount/],
    [{ endpoint: 'SECRET' }, {}, /Did you mean url/],
  ]) {
    const transport = new transports.Http(options);
    const printed = warnings();
    assert.match(printed, message);
    assert.doesNotMatch(printed, /SECRET/);
    for (const [name, value] of Object.entries(expected)) assert.deepEqual(transport[name], value);
    new transports.Http(options);
    assert.equal(warnings(), '');
  }
  new transports.Http({ port: '8080', batchCount: Infinity, hostname: 'a', family: 4, method: 'POST', label: 'mine' });
  assert.equal(warnings(), '');
});

const anyValue = fc.oneof(
  fc.constantFrom('10', '', '\n', 0, -1, 0.5, Number.NaN, Infinity, true, false, null, 10n, () => {}),
  fc.anything({ maxDepth: 1, withDate: true, withMap: true, withNullPrototype: true }),
  fc.record({ bearer: fc.anything({ maxDepth: 0 }), username: fc.string(), password: fc.nat() }),
);
const optionsAmong = (names) => fc.dictionary(fc.constantFrom(...names), anyValue);
const BESIDE_THE_ADDRESS = ['path', 'auth', 'headers', 'agent', 'batch', 'batchCount', 'batchInterval', 'maximumDepth'];

test('whatever winston starts with, Http starts with', (t) => {
  captureWarnings(t);
  const names = [...BESIDE_THE_ADDRESS, 'host', 'port', 'ssl', 'replacer', 'timeout'];
  const property = fc.property(optionsAmong(names), (options) => {
    let theirs;
    try {
      theirs = new winston.transports.Http(options);
    } catch {
      fc.pre(false);
    }
    assert.equal(new transports.Http(options).ssl, theirs.ssl);
  });
  fc.assert(property, seeded(1000));
});

test('and it then delivers', async (t) => {
  captureWarnings(t);
  const receiver = await receive(t);
  const property = fc.asyncProperty(optionsAmong(BESIDE_THE_ADDRESS), async (options) => {
    const transport = new transports.Http({ ...options, ...receiver.address, ...QUICK, flushTimeout: 0 });
    const { logger, counts } = loggerOn(t, transport);
    await logger.info('hello').flush();
    assert.deepEqual(counts(), only({ written: 1 }));
    await logger.shutdown();
  });
  await fc.assert(property, seeded(150));
});
