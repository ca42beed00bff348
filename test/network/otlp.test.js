const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const api = require('@opentelemetry/api');
const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
const { JsonLogsSerializer, ProtobufLogsSerializer } = require('@opentelemetry/otlp-transformer');
const schema = require('@opentelemetry/otlp-transformer/build/src/generated/root');
const fc = require('fast-check');
const { config, format, transports, version } = require('millrace');
const { clock } = require('../../lib/library');
const { source } = require('../support/source');
globalThis.BUILD ??= { version };
const { readOtlpSettings } = source('transports/network/otlp/settings');
const { seeded, tempFolder, until } = require('../support');
const { QUICK, loggerOn, only, range, receive, selfSigned } = require('./support');

const { ExportLogsServiceRequest: Request, ExportLogsServiceResponse: Response } =
  schema.opentelemetry.proto.collector.logs.v1;
const SPAN = { traceId: '0af7651916cd43dd8448eb211c80319c', spanId: 'b7ad6b7169203331', traceFlags: 1 };

/** A request in either encoding, as the official schema understands it. */
function decode(body, protocol) {
  const idsAsBytes = (key, value) => (key === 'traceId' || key === 'spanId' ? Buffer.from(value, 'hex') : value);
  const message =
    protocol === 'http/json' ? Request.fromObject(JSON.parse(Buffer.from(body), idsAsBytes)) : Request.decode(body);
  const [{ resource, scopeLogs }] = Request.toObject(message, { longs: String, arrays: true }).resourceLogs;
  const records = scopeLogs[0].logRecords.map(({ droppedAttributesCount: _, ...record }) => record);
  return { resource: plainPairs(resource.attributes), scope: scopeLogs[0].scope.name, records };
}

const plainPairs = (pairs) => Object.fromEntries(pairs.map(({ key, value }) => [key, plain(value)]));

function plain(value) {
  if (value.kvlistValue) return plainPairs(value.kvlistValue.values);
  if (value.arrayValue) return value.arrayValue.values.map(plain);
  return 'intValue' in value ? BigInt(value.intValue) : (Object.values(value)[0] ?? null);
}

function setEnvironment(t, variables) {
  const before = { ...process.env };
  for (const name of Object.keys(process.env)) if (name.startsWith('OTEL_')) delete process.env[name];
  Object.assign(process.env, variables);
  t.after(() => {
    for (const name of Object.keys(variables)) delete process.env[name];
    Object.assign(process.env, before);
  });
}

for (const name of Object.keys(process.env)) if (name.startsWith('OTEL_')) delete process.env[name];

for (const [protocol, serializer] of Object.entries({
  'http/json': JsonLogsSerializer,
  'http/protobuf': ProtobufLogsSerializer,
})) {
  describe(protocol, () => {
    async function exporting(t, options, loggerOptions) {
      const receiver = await receive(t);
      const transport = new transports.Otlp({ url: receiver.url, protocol, ...QUICK, ...options });
      const run = loggerOn(t, transport, { level: 'silly', ...loggerOptions });
      const exported = async () => {
        await run.logger.flush();
        return receiver.requests.splice(0).flatMap(({ body }) => decode(body, protocol).records);
      };
      const attributes = async () => (await exported()).map((record) => plainPairs(record.attributes));
      return { ...run, receiver, exported, attributes };
    }

    test('a request names its resource and scope, and is compressed', async (t) => {
      const resource = { 'service.name': 'shop', replicas: 3 };
      const { logger, receiver } = await exporting(t, { resource, headers: { 'x-key': 'k' } });
      await logger.info('hello').flush();
      const [{ url, headers, body }] = receiver.requests;
      assert.deepEqual([url, headers['content-encoding'], headers['x-key']], ['/v1/logs', 'gzip', 'k']);
      assert.equal(headers['content-type'], protocol === 'http/json' ? 'application/json' : 'application/x-protobuf');
      assert.equal(headers['user-agent'], `millrace-OTLP-Exporter-JavaScript/${version}`);
      const request = decode(body, protocol);
      assert.deepEqual([request.resource['service.name'], request.resource.replicas], ['shop', 3n]);
      assert.equal(request.scope, 'millrace');
    });

    test('records mean what the official serializer’s do', async (t) => {
      const { logger, exported } = await exporting(t);
      t.mock.method(clock, 'now', () => 1700000000123);
      const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string({ minLength: 100, maxLength: 20000 }));
      const fraction = fc.double({ noNaN: true, min: -1e9, max: 1e9 }).filter((value) => !Number.isInteger(value));
      const objectOf = (value) => fc.dictionary(fc.stringMatching(/^k.{0,5}$/), value, { maxKeys: 4 });
      const { value } = fc.letrec((tie) => ({
        value: fc.oneof(
          { maxDepth: 3 },
          fc.oneof(text, fc.maxSafeInteger(), fc.nat(300), fraction, fc.boolean(), fc.constant(null)),
          fc.array(tie('value'), { maxLength: 3 }),
          objectOf(tie('value')),
        ),
      }));
      const property = fc.asyncProperty(text, objectOf(value), async (body, attributes) => {
        logger.log({ ...attributes, level: 'warn', message: body, trace_id: SPAN.traceId, span_id: SPAN.spanId });
        const time = [1700000000, 123000000];
        const official = serializer.serializeRequest([
          {
            ...{ hrTime: time, hrTimeObserved: time, severityNumber: 13, severityText: 'warn', body, attributes },
            ...{ spanContext: { ...SPAN, traceFlags: 0 }, droppedAttributesCount: 0 },
            ...{ resource: { attributes: {} }, instrumentationScope: { name: 'millrace' } },
          },
        ]);
        assert.deepEqual(await exported(), decode(official, protocol).records);
      });
      await fc.assert(property, seeded(60));
    });

    test('values that JSON has no form for keep their meaning', async (t) => {
      const { logger, attributes } = await exporting(t);
      const looped = {};
      looped.self = looped;
      let deep = 'bottom';
      for (let i = 0; i < 200; i++) deep = [deep];
      const cases = {
        bytes: [Buffer.from([0, 255]), Buffer.from([0, 255])],
        big: [-(2n ** 63n), -(2n ** 63n)],
        bigger: [2n ** 63n, '9223372036854775808'],
        doubles: [
          [Number.NaN, -Infinity, 1e300, undefined],
          [Number.NaN, -Infinity, 1e300, null],
        ],
        date: [new Date(0), '1970-01-01T00:00:00.000Z'],
        map: [new Map([['set', new Set(['a'])]]), { set: ['a'] }],
        half: ['\ud83d', '\ufffd'],
        looped: [looped, { self: '[Circular]' }],
        getter: [
          Object.defineProperty({}, 'x', { enumerable: true, get: () => assert.fail('no') }),
          { x: '[Thrown: no]' },
        ],
      };
      const column = (i) => Object.fromEntries(Object.entries(cases).map(([key, pair]) => [key, pair[i]]));
      logger.info('odd', { ...column(0), left: undefined, out() {} });
      logger.info('deep', { deep });
      logger.info('huge', { text: 'x'.repeat(17 << 20) });
      const [odd, nested, huge] = await attributes();
      assert.deepEqual([odd, nested.deep.flat(Infinity), huge], [column(1), ['[Array]'], { truncated: true }]);
    });

    test('a getter that logs does not garble the record', async (t) => {
      const { logger, exported } = await exporting(t, {}, { format: format((info) => info)() });
      logger.info('outer', { value: { toJSON: () => logger.info('inner') && 'fine' } });
      assert.deepEqual(
        (await exported()).map(({ body }) => plain(body)),
        ['inner', 'outer'],
      );
    });

    test('levels have their severity, and a timestamp is the record’s time', async (t) => {
      const levels = { ...config.syslog.levels, odd: 7 };
      const { logger, exported } = await exporting(t, {}, { levels, level: 'debug', format: format.uncolorize() });
      for (const level of Object.keys(levels)) logger.log(level, 'x', { timestamp: '2020-01-01T00:00:00.001Z' });
      const records = await exported();
      assert.deepEqual(
        records.map(({ severityNumber }) => severityNumber),
        [21, 19, 18, 17, 13, 10, 9, 5, 0],
      );
      const { timeUnixNano, severityText, attributes } = records[0];
      assert.deepEqual([timeUnixNano, severityText, attributes], ['1577836800001000000', 'emerg', []]);
    });

    test('a timestamp that is written for display does not change the time', async (t) => {
      const now = Date.UTC(2030, 0, 2, 15, 4, 5, 678);
      t.mock.method(clock, 'now', () => now);
      for (const pattern of [
        'YYYY-MM-DD hh:mm:ss',
        'YYYY-MM-DD',
        'YYYY-DD-MM HH:mm',
        'YYYY-MM-DDTHH:mm:ssZ',
        'D MMM YYYY',
      ]) {
        const { logger, exported } = await exporting(t, {}, { format: format.timestamp({ format: pattern }) });
        logger.info('x');
        const [{ timeUnixNano, attributes }] = await exported();
        assert.deepEqual([timeUnixNano, attributes[0].key], [`${now}000000`, 'timestamp'], pattern);
      }
    });

    test('an error gives the exception attributes, however it is logged', async (t) => {
      const { logger, attributes } = await exporting(t);
      const error = new RangeError('two\nlines');
      logger.error(error).error('failed:', error).error('failed', { error }).error({ message: error });
      const records = await attributes();
      assert.equal(records.length, 4);
      for (const record of records) {
        const found = ['type', 'message', 'stacktrace'].map((name) => record[`exception.${name}`]);
        assert.deepEqual([...found, record.stack], ['RangeError', 'two\nlines', error.stack, undefined]);
      }
    });

    test('the span that is active in the call gives its ids', async (t) => {
      api.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
      t.after(() => api.context.disable());
      const { logger, exported } = await exporting(t);
      const within = (span, task) => api.context.with(api.trace.setSpanContext(api.context.active(), span), task);
      within(SPAN, () => logger.info('inside'));
      within(api.INVALID_SPAN_CONTEXT, () => logger.info('invalid'));
      logger.info('outside');
      const ids = (await exported()).map((each) => [
        each.traceId?.toString('hex'),
        each.spanId?.toString('hex'),
        each.flags,
      ]);
      assert.deepEqual(ids, [Object.values(SPAN), Array(3).fill(undefined), Array(3).fill(undefined)]);
    });

    test('a partial success is counted and not retried', async (t) => {
      const { logger, receiver, counts, warnings } = await exporting(t);
      const answerWith = (partialSuccess) => (request, response) => {
        response.setHeader('content-type', request.headers['content-type']);
        const message = Response.fromObject({ partialSuccess });
        response.end(protocol === 'http/json' ? JSON.stringify(message) : Response.encode(message).finish());
      };
      receiver.answer = answerWith({ rejectedLogRecords: 2, errorMessage: 'too old' });
      await assert.rejects(logger.info('a').info('b').info('c').flush(), /rejected 2 of 3 records: too old/);
      receiver.answer = answerWith({ errorMessage: 'deprecated' });
      await logger.info('d').flush();
      receiver.answer = answerWith({});
      await logger.info('e').flush();
      assert.deepEqual([receiver.requests.length, warnings.length, counts()], [3, 2, only({ written: 3, failed: 2 })]);
    });

    test('a partial success counts however long its message is', async (t) => {
      const { logger, receiver, counts } = await exporting(t);
      const partialSuccess = { errorMessage: 'too old; '.repeat(300000), rejectedLogRecords: '200' };
      const message = Response.encode(Response.fromObject({ partialSuccess })).finish();
      receiver.answer = (_, response) =>
        void response.end(protocol === 'http/json' ? JSON.stringify({ partialSuccess }) : message);
      for (const n of range(300)) logger.info(n);
      await assert.rejects(
        logger.flush(),
        ({ message }) => /200 of 300 records: too old/.test(message) && message.length < 500,
      );
      assert.deepEqual(counts(), only({ written: 100, failed: 200 }));
    });

    test('the reason for a failure is quoted, whatever its form', async (t) => {
      const { logger, receiver } = await exporting(t);
      for (const [type, body] of [
        ['text/plain', 'too old\n'],
        [undefined, 'too old'],
        ['application/json', '{"code":3,"message":"too old"}'],
        ['application/json', '{"error":"too old"}'],
        ['application/x-protobuf', Buffer.from('\x08\x03\x12\x07too old')],
      ]) {
        receiver.answer = (_, response) => void response.writeHead(400, type && { 'content-type': type }).end(body);
        await assert.rejects(logger.info('x').flush(), /status 400: (\{"error":")?too old("\})?$/);
      }
    });

    test('records wait in a spool', async (t) => {
      const spool = tempFolder(t);
      const first = await exporting(t, { spool });
      first.receiver.answer = () => 503;
      await first.logger.info('kept').shutdown();
      const [{ body }] = await (await exporting(t, { spool })).exported();
      assert.equal(plain(body), 'kept');
    });
  });
}

test('only the statuses that the specification names are retried', async (t) => {
  const statuses = [429, 502, 503, 504, 500];
  const receiver = await receive(
    t,
    (_, response) => void response.writeHead(statuses.shift()).end('{"message":"why"}'),
  );
  const { logger } = loggerOn(t, new transports.Otlp({ url: receiver.url, ...QUICK }));
  await assert.rejects(logger.info('x').flush(), /status 500: why/);
  assert.equal(receiver.requests.length, 5);
});

const exportTo = (t, receiver, options) =>
  loggerOn(t, new transports.Otlp({ url: receiver.url, ...QUICK, ...options }));

test('nothing is sent again after a 400, and a request that is too large is halved', async (t) => {
  for (const [status, expected, requests] of [
    [400, { failed: 8 }, 1],
    [413, { written: 8 }, 3],
  ]) {
    const receiver = await receive(t, () => (receiver.requests.length === 1 ? status : 200));
    const { logger, counts } = exportTo(t, receiver, { spool: tempFolder(t) });
    for (const n of range(8)) logger.info(n);
    await logger.shutdown();
    assert.deepEqual([counts(), receiver.requests.length], [only(expected), requests]);
  }
});

test('a refusal of the content type names the option, and costs a spool nothing', async (t) => {
  for (const [status, reason] of [
    [415, ''],
    [400, 'unsupported Content-Type'],
    [400, "json encoding isn't supported. Use protobuf encoding"],
  ]) {
    const receiver = await receive(t, (_, response) => void response.writeHead(status).end(reason));
    await assert.rejects(exportTo(t, receiver).logger.info('x').flush(), /set the option protocol: 'http\/protobuf'$/);
    const { logger, counts } = exportTo(t, receiver, { spool: tempFolder(t), flushTimeout: 0 });
    await assert.rejects(logger.info('x').flush(), /with a new spool folder/);
    assert.deepEqual(counts(), only({ queued: 1 }));
  }
});

for (const status of [401, 404, 500]) {
  test(`with a spool, a status of ${status} is reported at once and probed slowly`, async (t) => {
    const receiver = await receive(t, () => (receiver.requests.length === 1 ? status : 200));
    const { logger, errors, counts } = exportTo(t, receiver, { spool: tempFolder(t), maxRetryDelay: 10000 });
    const after = t.mock.method(clock, 'after');
    const flushed = logger.info('kept').flush();
    await until(() => errors.length > 0);
    const [pause] = after.mock.calls.at(-1).arguments;
    assert.ok(pause > 450 && pause <= 1000, `${pause} ms`);
    await flushed;
    assert.deepEqual([errors.length, counts()], [1, only({ written: 1 })]);
  });
}

describe('a redirect', () => {
  const redirect = (status, location) => (_, response) => void response.writeHead(status, { location }).end();

  test('of 307 or 308 is followed, and only the same server gets the credentials', async (t) => {
    const other = await receive(t);
    const first = await receive(t, (request, response) =>
      (request.url === '/v1/logs' ? redirect(307, 'moved') : redirect(308, `${other.url}/in`))(request, response),
    );
    const url = first.url.replace('//', '//me:pw@');
    await exportTo(t, first, { url, headers: { 'x-key': 'k' } })
      .logger.info('hello')
      .flush();
    const seen = [...first.requests, ...other.requests].map(({ url, headers, text }) => {
      return [url, 'authorization' in headers, headers['x-key'], text.includes('hello')];
    });
    assert.deepEqual(seen, [
      ['/v1/logs', true, 'k', true],
      ['/v1/moved', true, 'k', true],
      ['/in', false, undefined, true],
    ]);
  });

  test('is not followed in a circle, as a GET, or out of HTTPS', async (t) => {
    const [tls, plain] = [selfSigned(), await receive(t)];
    const receiver = await receive(t, undefined, { tls });
    const { logger } = exportTo(t, receiver, { tls: { ca: tls.cert } });
    for (const [statusCode, location, requests] of [
      [307, '/again', 6],
      [302, '/again', 1],
      [308, plain.url, 1],
    ]) {
      receiver.answer = redirect(statusCode, location);
      await assert.rejects(logger.info('x').flush(), { statusCode });
      assert.deepEqual([receiver.requests.splice(0).length, plain.requests], [requests, []]);
    }
  });
});

describe('the environment', () => {
  const addressOf = (options = {}) => {
    const { host, port, path } = readOtlpSettings(options).target.options;
    return `${host}:${port}${path}`;
  };

  test('gives the endpoint: a base for all signals, or the very one for logs', (t) => {
    assert.equal(addressOf(), 'localhost:4318/v1/logs');
    setEnvironment(t, { OTEL_EXPORTER_OTLP_ENDPOINT: 'https://all/base/', OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: '' });
    assert.equal(addressOf(), 'all:443/base/v1/logs');
    process.env.OTEL_EXPORTER_OTLP_LOGS_ENDPOINT = 'http://logs:81';
    assert.equal(addressOf(), 'logs:81/');
    assert.equal(addressOf({ url: 'http://given/in?a=b' }), 'given:80/in?a=b');
  });

  test('gives headers, resource, protocol and certificate, and options win', async (t) => {
    const tls = selfSigned();
    const receiver = await receive(t, undefined, { tls });
    const certificate = path.join(tempFolder(t), 'ca.pem');
    fs.writeFileSync(certificate, tls.cert);
    setEnvironment(t, {
      OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
      OTEL_EXPORTER_OTLP_CERTIFICATE: certificate,
      OTEL_EXPORTER_OTLP_HEADERS: 'a=all, b = Basic%20x==,c=all,broken',
      OTEL_EXPORTER_OTLP_LOGS_HEADERS: 'a=logs',
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf',
      OTEL_EXPORTER_OTLP_LOGS_COMPRESSION: 'none',
      OTEL_RESOURCE_ATTRIBUTES: 'service.name=loser,team=a%2Cb,zone=1',
      OTEL_SERVICE_NAME: 'shop',
    });
    const { logger } = loggerOn(t, new transports.Otlp({ headers: { C: 'given' }, resource: { zone: 'given' } }));
    await logger.info('x').flush();
    const [{ headers, body }] = receiver.requests;
    assert.deepEqual(
      [headers.a, headers.b, headers.c, headers['content-encoding']],
      ['logs', 'Basic x==', 'given', undefined],
    );
    const { resource } = decode(body, 'http/protobuf');
    assert.deepEqual([resource['service.name'], resource.team, resource.zone], ['shop', 'a,b', 'given']);
  });

  test('gives limits, and is ignored where it is wrong', (t) => {
    const notices = t.mock.method(process.stderr, 'write', () => true);
    setEnvironment(t, {
      OTEL_EXPORTER_OTLP_TIMEOUT: '250',
      OTEL_BLRP_MAX_EXPORT_BATCH_SIZE: '7',
      OTEL_BLRP_SCHEDULE_DELAY: 'soon',
    });
    const { timeout, batchCount, batchInterval } = readOtlpSettings({});
    assert.deepEqual([timeout, batchCount, batchInterval, new transports.Otlp().silent], [250, 7, 1000, false]);
    assert.match(notices.mock.calls[0].arguments[0], /OTEL_BLRP_SCHEDULE_DELAY is ignored/);
  });

  for (const [name, value] of Object.entries({ OTEL_SDK_DISABLED: 'TRUE', OTEL_LOGS_EXPORTER: 'none' })) {
    test(`switches the transport off with ${name}, and bad variables then do not matter`, (t) => {
      const notices = t.mock.method(process.stderr, 'write', () => true);
      setEnvironment(t, {
        [name]: value,
        OTEL_EXPORTER_OTLP_ENDPOINT: 'collector:4317',
        OTEL_EXPORTER_OTLP_HEADERS: 'Authorization: Basic YQ==',
        OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
        OTEL_EXPORTER_OTLP_CERTIFICATE: path.join(tempFolder(t), 'missing.pem'),
      });
      for (const url of [undefined, 'https://127.0.0.1']) assert.equal(new transports.Otlp({ url }).silent, true);
      assert.equal(notices.mock.callCount(), 0);
      assert.throws(() => new transports.Otlp({ silent: false }), /OTEL_EXPORTER_OTLP_ENDPOINT must be/);
    });
  }
});
