// What formats can read of an HTTP client's error that is the record or the metadata, although no line shows it.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const http = require('node:http');
const { before, test } = require('node:test');
const axios = require('axios');
const { createLogger, format } = require('millrace');
const { memoryLogger } = require('../support/loggers');

const { combine, errors, json, metadata, printf, redact, splat } = format;
const CALLS = [
  (logger) => logger.error('failed', error),
  (logger) => logger.error(error),
  (logger) => logger.log('error', error),
];
let error;

before(async () => {
  const server = http.createServer((_, res) => res.writeHead(401).end('{"why":"a\\nb","pin":"planted"}'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  error = await axios.post(url, 'planted', { proxy: false }).catch((thrown) => thrown);
  server.close();
  server.closeAllConnections();
});

/** The line of each call, with the format on the logger and then on the transport. */
function linesOf(...steps) {
  const { logger, out } = memoryLogger({ format: combine(...steps) });
  const withOwnFormat = createLogger().add(out, { format: combine(...steps) });
  for (const log of CALLS) for (const each of [logger, withOwnFormat]) log(each);
  assert.equal(out.lines().length, 2 * CALLS.length);
  return [...new Set(out.lines())];
}

test('a format reads the response and the config, as in winston', () => {
  const show = printf((info) => `${info.isAxiosError} ${info.config.method} ${info.response === error.response}`);
  for (const steps of [[], [errors({ stack: true }), splat()]]) {
    assert.deepEqual(linesOf(...steps, show), ['true post true']);
  }
  const status = printf((info) => `${info.metadata.response.status}`);
  assert.deepEqual(linesOf(metadata(), status), ['401']);
});

test('a field that a format assigns is written', () => {
  const shorten = format((info) => Object.assign(info, { response: { status: info.response.status }, added: 1 }));
  for (const line of linesOf(shorten(), json())) assert.match(line, /"added":1,.*"response":{"status":401}/);
});

test('redact and escape apply to what a later format reads', () => {
  const data = printf((info) => Object.values((info.metadata ?? info).response.data).join());
  const byKey = redact({ keys: ['pin'] });
  const chains = [
    [byKey],
    [redact({ paths: ['response.data.pin'] })],
    [metadata(), byKey],
    [redact({ keys: ['other'] }), byKey],
  ];
  for (const steps of chains) assert.deepEqual(linesOf(...steps, data), ['a\nb,[REDACTED]']);
  assert.deepEqual(linesOf(format.escape(), data), ['a\\nb,planted']);
});

test('no line shows them', () => {
  for (const last of [json(), format.simple(), format.prettyPrint()]) {
    const lines = linesOf(redact({ keys: ['other'] }), format.escape(), metadata(), last);
    assert.match(lines.join(), /401/);
    assert.doesNotMatch(lines.join(), /planted/);
  }
});
