const assert = require('node:assert/strict');
const { once } = require('node:events');
const http2 = require('node:http2');
const { Readable, pipeline } = require('node:stream');
const { describe, test } = require('node:test');
const { config, format, withContext } = require('millrace');
const { logRequests } = require('millrace/http');
const { nextTurn, until } = require('../support');
const { memoryLogger, stopClock } = require('../support/loggers');
const { TRACE, TRACEPARENT, UUID, recordsWhen, sendRaw, serve } = require('./support');

const answerWithStatusInPath = (req, res) => res.writeHead(Number(req.url.slice(1)) || 200).end();

async function setUp(t, { handler = answerWithStatusInPath, loggerOptions, ...options } = {}) {
  const { logger, out } = memoryLogger(loggerOptions);
  const middleware = logRequests(logger, options);
  const origin = await serve(t, (req, res) => middleware(req, res, () => handler(req, res, logger)));
  return { out, origin, get: (path, headers) => fetch(origin + path, { headers }) };
}

test('one record has the method, path, status, duration and id', async (t) => {
  const clock = stopClock(t);
  const handler = (_, res) => {
    clock.advance(12.5);
    res.writeHead(201).end();
  };
  const { out, get } = await setUp(t, { handler });
  const requestId = (await get('/orders?page=2')).headers.get('x-request-id');
  await recordsWhen(out, 1);
  await nextTurn();
  assert.match(requestId, UUID);
  const record = { method: 'GET', path: '/orders', status: 201, durationMs: 12.5, requestId };
  assert.deepEqual(out.records(), [{ level: 'info', message: 'request completed', ...record }]);
});

for (const [name, loggerOptions, level, expected] of [
  ['by default', {}, undefined, ['info', 'info', 'warn', 'error']],
  ["with syslog's levels", { levels: config.syslog.levels }, undefined, ['info', 'info', 'warning', 'error']],
  ['with a level for successes', { level: 'http' }, 'http', ['http', 'http', 'warn', 'error']],
  ['with a function', {}, (req) => (req.url === '/404' ? 'info' : undefined), ['info', 'info', 'info', 'error']],
]) {
  test(`the level follows the status, ${name}`, async (t) => {
    const { out, get } = await setUp(t, { loggerOptions, level });
    for (const status of [200, 304, 404, 503]) await get(`/${status}`);
    assert.deepEqual(
      (await recordsWhen(out, 4)).map((record) => record.level),
      expected,
    );
  });
}

for (const context of [true, false]) {
  test(`with context: ${context}, concurrent requests keep their own ids`, async (t) => {
    const waiting = [];
    const handler = async (req, res, logger) => {
      await new Promise((resolve) => waiting.push(resolve));
      req.log.info('own', { url: req.url });
      logger.info('shared', { url: req.url });
      res.end();
    };
    const { out, get } = await setUp(t, { handler, context });
    const answers = ['a', 'b', 'c'].map((id) => get(`/${id}`, { 'x-request-id': id }));
    await until(() => waiting.length === 3);
    for (const resume of waiting.reverse()) resume();
    await Promise.all(answers);
    for (const { message, url, path, requestId } of await recordsWhen(out, 9)) {
      assert.equal(requestId, message === 'shared' && !context ? undefined : (url ?? path).slice(1));
    }
  });

  test(`with context: ${context}, a response that another request ends gets none of its fields`, async (t) => {
    let held;
    const handler = (_, res) => {
      if (held) withContext({ user: 'b' }, () => [held.end(), res.end()]);
      held = res;
    };
    const { out, get } = await setUp(t, { handler, context });
    const first = get('/poll', { 'x-request-id': 'a' });
    await until(() => held);
    await Promise.all([first, get('/publish', { traceparent: TRACEPARENT })]);
    const { level: _, message: __, ...poll } = (await recordsWhen(out, 2)).find(({ path }) => path === '/poll');
    assert.deepEqual(poll, { method: 'GET', path: '/poll', requestId: 'a', status: 200 });
  });
}

test('next is optional', async (t) => {
  const { logger, out } = memoryLogger();
  const middleware = logRequests(logger);
  const origin = await serve(t, (req, res) => {
    middleware(req, res);
    req.log.info('inside');
    res.end();
  });
  await fetch(origin, { headers: { 'x-request-id': 'a', traceparent: TRACEPARENT } });
  const [inside, completed] = await recordsWhen(out, 2);
  assert.deepEqual(inside, { level: 'info', message: 'inside', requestId: 'a', ...TRACE });
  assert.equal(completed.trace_id, TRACE.trace_id);
});

describe('a client that leaves', () => {
  const request = (path) => `GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`;
  function endless() {
    const source = new Readable({ read: () => setImmediate(() => source.push(Buffer.alloc(1 << 16))) });
    source.push('first');
    return source;
  }
  const outcomes = (records) => records.map(({ level, status, aborted }) => [level, status, aborted]);

  for (const [when, start, expected] of [
    ['before the answer', () => {}, ['warn', 499, true]],
    ['during a stream', (res) => res.write('part'), ['info', 200, true]],
    ['during a pipeline', (res) => pipeline(endless(), res, () => {}), ['info', 200, true]],
    ['during a large body', (res) => res.end(Buffer.alloc(32 << 20)), ['info', 200, true]],
  ]) {
    test(when, async (t) => {
      let held;
      const handler = (_, res) => {
        start(res);
        held = res;
      };
      const { out, origin } = await setUp(t, { handler });
      const socket = sendRaw(origin, request('/'));
      await until(() => held);
      socket.destroy();
      await recordsWhen(out, 1);
      held.end();
      await nextTurn();
      assert.deepEqual(outcomes(out.records()), [expected]);
      assert.deepEqual(out.messages(), ['request aborted']);
    });
  }

  test('cannot hide requests by pipelining them', async (t) => {
    let count = 0;
    const { out, origin } = await setUp(t, { handler: () => count++ });
    const socket = sendRaw(origin, request('/').repeat(20));
    await until(() => count === 20);
    socket.destroy();
    assert.deepEqual(outcomes(await recordsWhen(out, 20)), Array(20).fill(['warn', 499, true]));
  });

  test('is logged although it left before the middleware ran', async (t) => {
    const { logger, out } = memoryLogger();
    const origin = await serve(t, (req, res) => {
      res.on('close', () => setImmediate(logRequests(logger), req, res));
      socket.destroy();
    });
    const socket = sendRaw(origin, request('/'));
    assert.deepEqual(outcomes(await recordsWhen(out, 1)), [['warn', 499, true]]);
  });

  test('after its answers is no abort', async (t) => {
    const { out, origin } = await setUp(t);
    await sendRaw(origin, `${request('/').repeat(2)}GET / HTTP/1.0\r\n\r\n`).toArray();
    assert.deepEqual(outcomes(await recordsWhen(out, 3)), Array(3).fill(['info', 200, undefined]));
  });

  test('over HTTP/2', async (t) => {
    const { logger, out } = memoryLogger();
    const middleware = logRequests(logger);
    let stream;
    const server = http2.createServer((req, res) => {
      middleware(req, res);
      if (req.url === '/done') return res.end('ok');
      if (req.url === '/part') res.write('part');
      return stream.close(http2.constants.NGHTTP2_CANCEL);
    });
    const session = http2.connect(await serve(t, server));
    t.after(() => session.destroy());
    const [headers] = await once(session.request({ ':path': '/done' }).resume(), 'response');
    assert.equal((await recordsWhen(out, 1))[0].requestId, headers['x-request-id']);
    for (const [i, path] of ['/never', '/part'].entries()) {
      stream = session.request({ ':path': path });
      await recordsWhen(out, i + 2);
    }
    assert.deepEqual(outcomes(out.records()), [
      ['info', 200, undefined],
      ['warn', 499, true],
      ['info', 200, true],
    ]);
  });
});

describe('a body whose source fails', () => {
  async function* failing(path) {
    if (path === '/late') yield 'part';
    await nextTurn();
    throw new Error('disk is gone');
  }
  const handler = (req, res) => pipeline(Readable.from(failing(req.url)), res, () => {});
  const outcomes = (records) =>
    records.map(({ level, status, aborted, error }) => [level, status, aborted, error?.message]);
  const EXPECTED = [
    ['error', 500, undefined, 'disk is gone'],
    ['error', 200, undefined, 'disk is gone'],
  ];

  test('is an error of the server, and not an abort', async (t) => {
    const { out, origin } = await setUp(t, { handler });
    for (const [i, path] of ['/early', '/late'].entries()) {
      sendRaw(origin, `GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`).resume();
      await recordsWhen(out, i + 1);
    }
    assert.deepEqual(outcomes(out.records()), EXPECTED);
  });

  test('over HTTP/2 too, where the errors of a client are still aborts', async (t) => {
    const { logger, out } = memoryLogger();
    const middleware = logRequests(logger);
    const leave = {
      '/reset': () => stream.close(http2.constants.NGHTTP2_INTERNAL_ERROR),
      '/disconnect': () => session.destroy(new Error('leaving')),
    };
    const server = http2.createServer((req, res) => middleware(req, res, () => (leave[req.url] ?? handler)(req, res)));
    const session = http2.connect(await serve(t, server)).on('error', () => {});
    t.after(() => session.destroy());
    let stream;
    for (const [i, path] of ['/early', '/late', ...Object.keys(leave)].entries()) {
      stream = session.request({ ':path': path }).on('error', () => {});
      await recordsWhen(out, i + 1);
    }
    assert.deepEqual(outcomes(out.records()), [...EXPECTED, ...Array(2).fill(['warn', 499, true, undefined])]);
  });
});

test('a client cannot forge a line, a field or a header, even through a bare template', async (t) => {
  const template = format.printf((info) => `id=${info.requestId} path="${info.path}" trace=${info.trace_id}`);
  const { out, origin } = await setUp(t, { loggerOptions: { format: template } });
  const attempts = [
    ['/a%0d%0aforged', 'x-request-id: a level=error', '/a%0d%0aforged'],
    ['/a"level="error', 'x-request-id: level=error', '/a%22level=%22error'],
    ['http://ada:planted@x/b?token=planted', 'x-request-id: a\r\nx-request-id: b', '/b'],
    ['/c#planted', 'x-request-id: a%0d%0aset-cookie:%20a', '/c'],
    ['/%s%d', `x-request-id: ${'a'.repeat(129)}`, '/%s%d'],
    ['/', `x-request-id: \x85\r\ntraceparent: ${TRACEPARENT} level=error`, '/'],
  ];
  for (const [i, [target, headers, path]] of attempts.entries()) {
    const answer = (await sendRaw(origin, `GET ${target} HTTP/1.0\r\n${headers}\r\n\r\n`).toArray()).join('');
    const id = /^x-request-id: (.*)\r$/m.exec(answer)[1];
    await until(() => out.infos.length > i);
    assert.match(id, UUID);
    assert.equal(out.lines()[i], `id=${id} path="${path}" trace=undefined`);
  }
});

describe('options', () => {
  test('skip and fields see the finished request', async (t) => {
    const { out, get } = await setUp(t, {
      skip: (_req, _res, { path }) => path === '/health',
      fields: (req, res) => ({ agent: req.headers['user-agent'], path: `/:${res.statusCode}` }),
    });
    assert.match((await get('/health?deep')).headers.get('x-request-id'), UUID);
    await get('/201', { 'user-agent': 'test' });
    assert.deepEqual(
      (await recordsWhen(out, 1)).map(({ agent, path }) => [agent, path]),
      [['test', '/:201']],
    );
  });

  for (const name of ['skip', 'fields', 'level', 'requestId']) {
    test(`a ${name} that throws loses neither the request nor its record`, async (t) => {
      const { out, get } = await setUp(t, { [name]: () => assert.fail('broken') });
      assert.equal((await get('/404')).status, 404);
      const [{ level, optionError }] = await recordsWhen(out, 1);
      assert.deepEqual([level, optionError], ['warn', '[Thrown: broken]']);
    });

    test(`nor does an async ${name}`, async (t) => {
      const { out, get } = await setUp(t, { [name]: async () => assert.fail('broken') });
      await get('/404');
      const [{ level, optionError }] = await recordsWhen(out, 1);
      assert.deepEqual([level, optionError], ['warn', '[Thrown: options cannot be async]']);
    });
  }

  test("level may return a name in any case or 'silent', and an unknown one gives the default", async (t) => {
    const { out, get } = await setUp(t, { level: (req) => req.headers.level });
    for (const level of ['silent', 'WARN', 'eror']) await get('/500', { level });
    assert.deepEqual(
      (await recordsWhen(out, 2)).map(({ level, optionError }) => [level, optionError]),
      [
        ['warn', undefined],
        ['error', '[Unknown level: eror]'],
      ],
    );
  });

  test('idHeader and requestId choose where the id comes from', async (t) => {
    const sent = { 'x-request-id': 'a', 'x-correlation-id': 'Yg==' };
    const outcome = async (options) => {
      const { out, get } = await setUp(t, options);
      const { headers } = await get('/', sent);
      const id = (await recordsWhen(out, 1))[0].requestId.replace(UUID, 'random');
      return [id, ...Object.keys(sent).map((name) => headers.get(name)?.replace(UUID, 'random'))];
    };
    assert.deepEqual(await outcome({ idHeader: 'X-Correlation-Id' }), ['Yg==', undefined, 'Yg==']);
    assert.deepEqual(await outcome({ idHeader: false }), ['random', undefined, undefined]);
    assert.deepEqual(await outcome({ requestId: () => 7 }), ['7', '7', undefined]);
    assert.deepEqual(await outcome({ requestId: () => 'a\r\nb: c' }), ['random', 'random', undefined]);
  });

  test('a bad one is named', () => {
    const { logger } = memoryLogger();
    assert.throws(() => logRequests({}), /^TypeError: logRequests: its first argument must be a logger/);
    assert.throws(() => logRequests(logger, { level: 'loud' }), /level must be .*, got "loud"/);
    assert.throws(() => logRequests(logger, { idHeader: 'a b' }), /idHeader must be .*, got "a b"/);
    assert.throws(() => logRequests(logger, { skip: '/health' }), /skip must be a function, got "\/health"/);
  });
});
