// Spools that the first release left behind when it was killed in an outage. Each was given 40 numbered records, and a
// server had confirmed the first five of those for Http and Otlp. Never make these files again with a later release.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { test } = require('node:test');
const { transports } = require('millrace');
const { tempFolder, until } = require('../support');
const { HOST, listen, loggerOn, range, receive } = require('./support');

const numbersIn = (text) => [...text.matchAll(/Stück (\d+);/g)].map(([, n]) => Number(n));

/** Sends a copy of a fixture, and checks that this empties it without a complaint. */
async function sendCopy(t, encoding, Transport, options) {
  const spool = tempFolder(t);
  fs.cpSync(path.join(__dirname, 'fixtures', 'released', encoding), spool, { recursive: true });
  for (const name of fs.readdirSync(spool)) fs.utimesSync(path.join(spool, name), 0, 0);
  const { logger, errors, warnings } = loggerOn(t, new Transport({ ...options, spool, concurrency: 1 }));
  await logger.shutdown();
  assert.deepEqual([errors, warnings, fs.readdirSync(spool)], [[], [], ['spool.json']]);
}

test('json', async (t) => {
  const receiver = await receive(t);
  await sendCopy(t, 'json', transports.Http, { ...receiver.address, batch: true });
  assert.deepEqual(
    receiver.accepted(),
    range(35, 5).map((n) => ({ level: 'info', message: `Stück ${n};`, n })),
  );
});

for (const encoding of ['json', 'protobuf']) {
  test(`otlp-${encoding}`, async (t) => {
    const { logs } = require('@opentelemetry/otlp-transformer/build/src/generated/root').opentelemetry.proto.collector;
    const receiver = await receive(t);
    await sendCopy(t, `otlp-${encoding}`, transports.Otlp, { url: receiver.url, protocol: `http/${encoding}` });
    const records = receiver.requests
      .map(({ body }) => (encoding === 'json' ? JSON.parse(body) : logs.v1.ExportLogsServiceRequest.decode(body)))
      .flatMap(({ resourceLogs }) => resourceLogs[0].scopeLogs[0].logRecords);
    assert.deepEqual(
      records.map(({ body, attributes }) => [body.stringValue, Number(attributes[0].value.intValue)]),
      range(35, 5).map((n) => [`Stück ${n};`, n]),
    );
  });
}

test('rfc5424', async (t) => {
  let text = '';
  const onData = (chunk) => {
    text += chunk;
  };
  const { port } = await listen(
    t,
    net.createServer((socket) => socket.setEncoding('utf8').on('data', onData)),
  );
  await sendCopy(t, 'rfc5424', transports.Syslog, { protocol: 'tcp', host: HOST, port, framing: 'newline' });
  await until(() => text.includes('"n":39}\n'));
  assert.deepEqual(numbersIn(text), range(40));
  assert.match(text, /^(<134>1 \S+Z box shop \d+ - - \{.*\}\n){40}$/);
});

test('clickhouse', async (t) => {
  const describeTable = (response) => void response.end('millrace_schema\tUInt8\tDEFAULT\t1\n');
  const receiver = await receive(t, ({ text }, response) =>
    text.startsWith('DESCRIBE') ? describeTable(response) : 200,
  );
  await sendCopy(t, 'clickhouse', transports.ClickHouse, { url: receiver.url });
  const rows = receiver.requests.map(({ text }) => text).join('');
  assert.deepEqual(
    rows.match(/\{"level".*?\}/g).map((record) => JSON.parse(record)),
    range(40).map((n) => ({ level: 'info', message: `Stück ${n};`, n })),
  );
});
