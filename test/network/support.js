const crypto = require('node:crypto');
const { once } = require('node:events');
const http = require('node:http');
const https = require('node:https');
const net = require('node:net');
const zlib = require('node:zlib');
const { createLogger } = require('millrace');

const HOST = '127.0.0.1';

/** Retries that come at once, and a flush that outwaits any stall of the test machine. */
const QUICK = { retryDelay: 1, maxRetryDelay: 5, flushTimeout: 20000, closeTimeout: 20 };

const range = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);

/** Starts a server on a loopback port, and stops it with its connections when test `t` ends. */
async function listen(t, server, port = 0) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  await once(server.listen(port, HOST), 'listening');
  const disconnect = () => {
    for (const socket of sockets) socket.destroy();
  };
  t.after(() => {
    server.close();
    disconnect();
  });
  return { port: server.address().port, sockets, disconnect };
}

/** A loopback port that was free a moment ago. */
async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, HOST), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * An HTTP server that keeps its `requests`. `receiver.answer(request, response)` may be replaced at any time. It
 * returns a status, or nothing if it sees to the response itself. `accepted` has the JSON records that got a 2xx.
 */
async function receive(t, answer = () => 200, { port, tls } = {}) {
  const receiver = { answer, requests: [], connections: 0 };
  const onRequest = (incoming, response) => {
    const chunks = [];
    incoming.on('data', (chunk) => chunks.push(chunk));
    incoming.on('end', async () => {
      const { headers, url, method } = incoming;
      const sent = Buffer.concat(chunks);
      const body = headers['content-encoding'] === 'gzip' ? zlib.gunzipSync(sent) : sent;
      const request = { headers, url, method, body, text: body.toString(), json: () => JSON.parse(body) };
      receiver.requests.push(request);
      request.status = await receiver.answer(request, response);
      if (request.status) response.writeHead(request.status).end();
    });
  };
  const server = tls ? https.createServer(tls, onRequest) : http.createServer(onRequest);
  server.on('connection', () => receiver.connections++);
  Object.assign(receiver, await listen(t, server, port));
  return Object.assign(receiver, {
    address: { host: HOST, port: receiver.port },
    url: `${tls ? 'https' : 'http'}://${HOST}:${receiver.port}`,
    accepted: () => receiver.requests.filter(({ status }) => status < 300).flatMap((request) => request.json()),
  });
}

/** A logger on one transport that keeps its 'error' and 'warn' events, and is shut down when test `t` ends. */
function loggerOn(t, transport, options) {
  const logger = createLogger({ transports: [transport], ...options });
  const seen = { errors: [], warnings: [] };
  logger.on('error', (error) => seen.errors.push(error)).on('warn', (error) => seen.warnings.push(error));
  t.after(() => logger.shutdown({ timeout: 50 }));
  const counts = () => {
    const { written, queued, dropped, failed } = logger.stats().transports[0];
    return { written, queued, dropped, failed };
  };
  return { logger, transport, counts, ...seen };
}

/** What `counts()` gives when only these are not zero. */
const only = (counts) => ({ written: 0, queued: 0, dropped: 0, failed: 0, ...counts });

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

/** A fresh self-signed certificate for 127.0.0.1, so that no key is kept in the repository. */
function selfSigned() {
  const { publicKey, privateKey } = crypto.generateKeyPairSync('ec', { namedCurve: 'prime256v1' });
  const sequence = (...parts) => der(0x30, ...parts);
  const oid = (hex) => der(0x06, Buffer.from(hex, 'hex'));
  const day = (offset) =>
    der(0x17, new Date(Date.now() + offset * 864e5).toISOString().replace(/^..|\.\d+|[-:T]/g, ''));
  const ecdsaWithSha256 = sequence(oid('2a8648ce3d040302'));
  const commonName = sequence(der(0x31, sequence(oid('550403'), der(0x0c, crypto.randomUUID()))));
  const subjectAltName = sequence(oid('551d11'), der(0x04, sequence(der(0x87, [127, 0, 0, 1]))));
  const signed = sequence(
    der(0xa0, der(0x02, [2])),
    der(0x02, [1]),
    ecdsaWithSha256,
    commonName,
    sequence(day(-1), day(1)),
    commonName,
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(subjectAltName)),
  );
  const certificate = sequence(signed, ecdsaWithSha256, der(0x03, [0], crypto.sign('sha256', signed, privateKey)));
  return {
    cert: new crypto.X509Certificate(certificate).toString(),
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
  };
}

module.exports = { HOST, QUICK, freePort, listen, loggerOn, only, range, receive, selfSigned };
