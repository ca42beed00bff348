// The network transports show values by the rules of format.json().
const assert = require('node:assert/strict');
const dgram = require('node:dgram');
const { once } = require('node:events');
const http = require('node:http');
const { test } = require('node:test');
const axios = require('axios');
const { format, transports } = require('millrace');
const { until } = require('../support');
const { HOST, listen, loggerOn, receive } = require('./support');

/** Real requests, responses and client errors, with a secret in every place that can hold one. */
async function valuesWithSecrets(t) {
  const values = {};
  const server = http.createServer((request, response) => {
    Object.assign(values, { request, response });
    response.setHeader('set-cookie', 'id=SECRET').writeHead(401).end('SECRET');
  });
  const url = `http://${HOST}:${(await listen(t, server)).port}/orders?token=SECRET`;
  const headers = { authorization: 'Bearer SECRET', cookie: 'id=SECRET', 'x-pin': 'SECRET' };
  const { got } = await import('got');
  const caught = (error) => error;
  values.axios = await axios.post(url, { password: 'SECRET' }, { headers, proxy: false }).catch(caught);
  values.got = await got.post(url, { headers, body: 'SECRET' }).catch(caught);
  values.wrapped = new Error('failed', { cause: values.axios });
  values.fetchRequest = new Request(url, { headers });
  values.headers = new Headers(headers);
  values.socket = values.request.socket;
  return values;
}

const overHttp = (create) => async (t) => {
  const receiver = await receive(t);
  return { transport: create(receiver.url), received: () => receiver.requests.map(({ text }) => text) };
};

const DESTINATIONS = {
  Http: overHttp((url) => new transports.Http({ url })),
  'Http with a replacer': overHttp((url) => new transports.Http({ url, replacer: (_, value) => value })),
  'Otlp in JSON': overHttp((url) => new transports.Otlp({ url })),
  'Otlp in Protobuf': overHttp((url) => new transports.Otlp({ url, protocol: 'http/protobuf' })),
  async Syslog(t) {
    const messages = [];
    const socket = dgram.createSocket('udp4').on('message', (message) => messages.push(`${message}`));
    await once(socket.bind(0, HOST), 'listening');
    t.after(() => socket.close());
    return { transport: new transports.Syslog({ host: HOST, port: socket.address().port }), received: () => messages };
  },
};

const CALLS = {
  'as a field': (logger, value) => logger.info('seen', { value }),
  'deep inside': (logger, value) => logger.info('seen', { list: [new Map([['key', value]])] }),
  'as the metadata': (logger, value) => logger.info('seen', value),
  'as the message': (logger, value) => logger.info({ message: value }),
  'as the only argument': (logger, value) => logger.error(value),
};

for (const [name, open] of Object.entries(DESTINATIONS)) {
  for (const [how, call] of Object.entries(CALLS)) {
    test(`${name} sends no credential of a value that is logged ${how}`, async (t) => {
      const { transport, received } = await open(t);
      const { logger } = loggerOn(t, transport, { format: format.json({ credentials: { censor: ['x-pin'] } }) });
      for (const [kind, value] of Object.entries(await valuesWithSecrets(t))) {
        const before = received().length;
        await call(logger, value).flush();
        await until(() => received().length > before);
        const text = received().at(-1);
        assert.doesNotMatch(text, /SECRET/, `${kind}: ${/.{0,200}SECRET/s.exec(text)}`);
        if (kind === 'request' || kind === 'got') assert.match(text, /\/orders/, kind);
      }
    });
  }
}
