const assert = require('node:assert/strict');
const { test } = require('node:test');
const { context, trace } = require('@opentelemetry/api');
const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
const fc = require('fast-check');
const { logFetch } = require('millrace/http');
const { nextTurn, seeded } = require('../support');
const { memoryLogger } = require('../support/loggers');
const { TRACE, TRACEPARENT, recordsWhen, serve } = require('./support');

/** Calls a wrapped handler once, and gives what it returned or threw, and the records. */
async function callOnce(handler, init = {}, options = {}) {
  const { logger, out } = memoryLogger();
  const request = new Request('http://127.0.0.1/a?token=planted', { headers: { 'x-request-id': 'r' }, ...init });
  const result = await logFetch(logger, (given) => handler(given, logger), options)(request).catch((error) => error);
  return { result, records: await recordsWhen(out, 0) };
}

test('the handler has a logger and a context, and its response gets the id', async () => {
  const response = new Response('made', { status: 201 });
  const { result, records } = await callOnce(async (request, logger) => {
    await nextTurn();
    request.log.info('own');
    logger.info('shared');
    return response;
  });
  assert.equal(result, response);
  assert.equal(response.headers.get('x-request-id'), 'r');
  assert.deepEqual(records, [
    { level: 'info', message: 'own', requestId: 'r' },
    { level: 'info', message: 'shared', requestId: 'r' },
    { level: 'info', message: 'request completed', requestId: 'r', method: 'GET', path: '/a', status: 201 },
  ]);
});

test('`this` and further arguments reach the handler', async () => {
  const handler = function (_, ...rest) {
    return Response.json([this.name, ...rest]);
  };
  const worker = { name: 'worker', fetch: logFetch(memoryLogger().logger, handler) };
  assert.deepEqual(await (await worker.fetch(new Request('http://127.0.0.1'), 1, 2)).json(), ['worker', 1, 2]);
});

test('a response with read-only headers is copied whole', async (t) => {
  const origin = await serve(t, (_, res) => res.writeHead(202, 'Later', { 'set-cookie': ['a=1', 'b=2'] }).end('body'));
  const { result } = await callOnce(() => fetch(origin));
  assert.deepEqual(
    [result.status, result.statusText, result.headers.getSetCookie(), await result.text()],
    [202, 'Later', ['a=1', 'b=2'], 'body'],
  );
  assert.equal(result.headers.get('x-request-id'), 'r');
});

test('what cannot take a header is passed on as it is', async () => {
  for (const response of [Response.error(), undefined]) {
    const { result, records } = await callOnce(() => response);
    assert.equal(result, response);
    assert.equal(records.length, 1);
  }
});

test('a throw is logged with the request, and thrown again', async () => {
  const thrown = new Error('broken');
  const { result, records } = await callOnce(() => Promise.reject(thrown));
  assert.equal(result, thrown);
  assert.deepEqual(
    records.map(({ level, status, error }) => [level, status, error.message]),
    [['error', 500, 'broken']],
  );
});

test("a thrown Response, and Next's redirect() and notFound(), are answers and not errors", async () => {
  for (const [thrown, expected] of [
    [new Response(null, { status: 401 }), 401],
    [Object.assign(new Error(), { digest: 'NEXT_REDIRECT;replace;/a;b;307;' }), 307],
    [Object.assign(new Error(), { digest: 'NEXT_HTTP_ERROR_FALLBACK;404' }), 404],
  ]) {
    const { result, records } = await callOnce(() => Promise.reject(thrown));
    assert.equal(result, thrown);
    assert.deepEqual([records[0].status, records[0].error], [expected, undefined]);
  }
});

test('an abort is logged at once, and only once', async () => {
  const client = new AbortController();
  const handler = (request) => {
    client.abort();
    request.log.info('still running');
    return new Response();
  };
  const { records } = await callOnce(handler, { signal: client.signal });
  assert.deepEqual(
    records.map(({ message, status, aborted }) => [message, status, aborted]),
    [
      ['request aborted', 499, true],
      ['still running', undefined, undefined],
    ],
  );
});

test('the options get the request and the response', async () => {
  const fields = (request, response) => ({ seen: [request.method, response.status] });
  const { records } = await callOnce(() => new Response(), {}, { fields });
  assert.deepEqual(records[0].seen, ['GET', 200]);
  assert.throws(() => logFetch(memoryLogger().logger, {}), /its second argument must be a function/);
});

const traceOf = async (traceparent) => {
  const { records } = await callOnce(() => new Response(), { headers: { traceparent } });
  return Object.fromEntries(Object.entries(records[0]).filter(([key]) => key in TRACE));
};

test('only a valid traceparent is read', async () => {
  assert.deepEqual(await traceOf(TRACEPARENT), TRACE);
  assert.deepEqual(await traceOf(`cc${TRACEPARENT.slice(2)}-later`), TRACE);
  for (const header of [
    `${TRACEPARENT}-later`,
    `ff${TRACEPARENT.slice(2)}`,
    TRACEPARENT.toUpperCase(),
    TRACEPARENT.replace(TRACE.trace_id, '0'.repeat(32)),
    TRACEPARENT.replace(TRACE.span_id, '0'.repeat(16)),
  ]) {
    assert.deepEqual(await traceOf(header), {}, header);
  }
});

test("under a tracer, the caller's span does not take the place of the service's own", async (t) => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager());
  t.after(() => context.disable());
  const own = trace.setSpanContext(context.active(), {
    traceId: TRACE.trace_id,
    spanId: 'a'.repeat(16),
    traceFlags: 1,
  });
  assert.deepEqual(await context.with(own, () => traceOf(TRACEPARENT)), { trace_id: TRACE.trace_id });
});

test('whatever the URL and the id, the record has only printable ASCII without spaces or quotes', async () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: 'binary-ascii' }));
  const property = fc.asyncProperty(text, text, async (path, id) => {
    const { logger, out } = memoryLogger();
    const request = { method: 'GET', url: `/${path}`, headers: new Map(), signal: new AbortController().signal };
    await logFetch(logger, () => new Response(), { requestId: () => id })(request);
    assert.match(out.infos[0].path + out.infos[0].requestId, /^[!$-~]+$/);
  });
  await fc.assert(property, seeded());
});
