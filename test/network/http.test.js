const assert = require('node:assert/strict');
const { once } = require('node:events');
const http = require('node:http');
const { test } = require('node:test');
const { createLogger, transports } = require('millrace');
const winston = require('winston');
const { until } = require('../support');
const { QUICK, loggerOn, only, range, receive } = require('./support');

const postTo = (t, receiver, options) =>
  loggerOn(t, new transports.Http({ ...receiver.address, ...QUICK, ...options }));

test('the defaults are winston’s', () => {
  const settings = ({ name, ssl, host, port, path, batch, batchCount, batchInterval, headers }) => {
    return { name, ssl, host, port, path, batch, batchCount, batchInterval, headers };
  };
  for (const options of [undefined, { ssl: true }, { batch: true, path: 'in' }]) {
    assert.deepEqual(settings(new transports.Http(options)), settings(new winston.transports.Http(options)));
  }
});

test('requests are winston’s', async (t) => {
  const receiver = await receive(t);
  const looped = { name: 'loop' };
  looped.self = looped;
  const fields = { z: 1, big: 10n, looped, deep: { a: { b: { c: [1] } } }, at: new Date(0), password: 'hunter2' };
  for (const options of [
    {},
    { path: 'in?x=1', auth: { username: 'me', password: 'pw' }, headers: { 'X-Team': 'core' } },
    { path: '/in', auth: { bearer: 'token' }, maximumDepth: 2 },
    { replacer: (key, value) => (key === 'password' ? undefined : value) },
    { batch: true, batchCount: 1, maximumDepth: 3 },
  ]) {
    const requests = [];
    for (const library of [winston, { createLogger, transports }]) {
      const transport = new library.transports.Http({ ...receiver.address, ...options });
      const logged = once(transport, 'logged');
      library.createLogger({ transports: [transport] }).info('héllo', fields);
      await logged;
      const { method, url, headers, text } = receiver.requests.pop();
      requests.push({ method, url, headers, text });
    }
    assert.deepEqual(requests[1], requests[0]);
  }
});

test('log works without a logger, with or without a callback, and each batch is announced', async (t) => {
  const receiver = await receive(t, () => 204);
  const transport = new transports.Http({ ...receiver.address, batch: true, batchCount: 3 });
  const records = range(3).map((n) => ({ level: 'info', message: `${n}`, path: '/elsewhere' }));
  const logged = [];
  transport.on('logged', (info) => logged.push(info));
  transport.log(records[0]);
  for (const record of records.slice(1)) await new Promise((resolve) => transport.log(record, resolve));
  await transport.flush();
  assert.deepEqual([logged, receiver.accepted(), receiver.requests[0].url], [[records[0]], records, '/']);
  await transport.close();
  await until(() => receiver.sockets.size === 0);
});

test('a batch is announced once, with its first record, before a flush resolves', async (t) => {
  const { logger, transport } = postTo(t, await receive(t), { batch: true, batchCount: 3 });
  const logged = [];
  transport.on('logged', ({ message }) => logged.push(message));
  for (const message of 'abcdefg') logger.info(message);
  await logger.flush();
  assert.deepEqual(logged, ['a', 'd', 'g']);
});

test('close delivers all that came through log', async (t) => {
  const receiver = await receive(t);
  const transport = new transports.Http({ ...receiver.address, batch: true, batchInterval: 1e6 });
  for (const n of range(95)) transport.log({ level: 'info', message: n });
  await transport.close();
  assert.equal(receiver.accepted().length, 95);
});

test('a record is sent as it was in the call, and one that cannot be encoded fails alone', async (t) => {
  const receiver = await receive(t);
  const replacer = (key, value) => (key === 'bad' ? assert.fail('no') : value);
  const { logger, counts } = postTo(t, receiver, { batch: true, replacer });
  const cart = { items: 1 };
  logger.info('first', { cart }).info('second', { bad: true });
  cart.items++;
  await assert.rejects(logger.flush(), /no/);
  assert.deepEqual(receiver.accepted(), [{ level: 'info', message: 'first', cart: { items: 1 } }]);
  assert.deepEqual(counts(), only({ written: 1, failed: 1 }));
});

test('gzip, an agent and renewed credentials are used, and the caller’s headers are left alone', async (t) => {
  const receiver = await receive(t);
  const agent = new http.Agent();
  const addRequest = t.mock.method(agent, 'addRequest');
  const { logger, transport } = postTo(t, receiver, { agent, gzip: true, headers: Object.freeze({ a: 'b' }) });
  transport.auth = { bearer: 'renewed' };
  await logger.info('small').flush();
  const [{ headers }] = receiver.requests;
  assert.deepEqual([headers['content-encoding'], headers.authorization], ['gzip', 'Bearer renewed']);
  assert.deepEqual([addRequest.mock.callCount(), receiver.accepted()[0].message], [1, 'small']);
});

test('a kept-alive connection that turns out to be closed is no failure', async (t) => {
  const receiver = await receive(t);
  const { logger, warnings } = postTo(t, receiver);
  await logger.info('one').flush();
  receiver.answer = (_, response) => (receiver.connections === 1 ? void response.socket.destroy() : 200);
  await logger.info('two').flush();
  assert.deepEqual([receiver.accepted().length, warnings], [2, []]);
});

test('a transport that was closed can be used again', async (t) => {
  const receiver = await receive(t);
  const { logger, transport } = postTo(t, receiver, { batch: true });
  await logger.info('one').shutdown();
  await loggerOn(t, transport).logger.info('two').flush();
  assert.equal(receiver.accepted().length, 2);
});

test('query posts a call and gives the answer', async (t) => {
  const rows = [{ level: 'info', message: 'found' }];
  const receiver = await receive(t, (_, response) => void response.end(JSON.stringify(rows)));
  const { logger, transport } = postTo(t, receiver, { batch: true });
  const options = { path: 'search', auth: { bearer: 'reader' }, from: new Date(0), until: new Date(1000) };
  assert.deepEqual(await new Promise((resolve) => transport.query(options, (_, found) => resolve(found))), rows);
  const [request] = receiver.requests;
  const params = { from: options.from.toJSON(), until: options.until.toJSON(), order: 'desc', rows: 10, start: 0 };
  assert.deepEqual(request.json(), { method: 'query', params });
  assert.deepEqual([request.url, request.headers.authorization], ['/search', 'Bearer reader']);
  assert.deepEqual(await logger.query(), rows);
  receiver.answer = () => 404;
  await assert.rejects(transport.query(), { statusCode: 404 });
});

test('stream posts a call and emits each line of the answer', async (t) => {
  const receiver = await receive(t, (_, response) => {
    response.write('{"n":1}\n\n{"n"');
    setImmediate(() => response.write(':2}\n'));
  });
  const records = [];
  const stream = postTo(t, receiver).transport.stream({ start: -1 });
  stream.on('log', (record) => records.push(record));
  await until(() => records.length === 2);
  assert.deepEqual(records, [{ n: 1 }, { n: 2 }]);
  assert.deepEqual(receiver.requests[0].json(), { method: 'stream', params: { start: -1 } });
  stream.destroy();
  await until(() => receiver.sockets.size === 0);
});
