// Real third-party transports, on winston and on millrace. Needs `npm ci --ignore-scripts --prefix integration/package`.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const http = require('node:http');
const path = require('node:path');
const { buffer } = require('node:stream/consumers');
const { describe, it } = require('node:test');
const { gunzipSync } = require('node:zlib');
const { start } = require('../test/support');

const ROUND_TRIP_MS = 50;
const COUNT = 100;

/** What a server gets that answers each request after a round trip. */
async function send(library, transport, ending) {
  const received = new Set();
  let [open, mostOpen] = [0, 0];
  const server = http.createServer(async (request, response) => {
    mostOpen = Math.max(mostOpen, ++open);
    const body = await buffer(request).catch(() => Buffer.alloc(0));
    const text = String(request.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body);
    for (const [, id] of text.matchAll(/record-(\w+)-end/g)) received.add(id);
    setTimeout(() => {
      open--;
      response.setHeader('content-type', 'application/json').end('{"text":"Success","code":0}');
    }, ROUND_TRIP_MS);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const args = [path.join(__dirname, 'package/sender.js'), library, transport, server.address().port, COUNT, ending];
  // An empty environment, so that no proxy or default address applies.
  const result = await start(process.execPath, args, { env: {} }).done;
  await once(server.close(), 'close');
  return { ...result, received, mostOpen };
}

for (const transport of ['slack', 'splunk', 'axiom']) {
  describe(transport, () => {
    for (const ending of ['end', 'crash']) {
      it(`delivers no less than on winston, up to the process's ${ending}`, async (t) => {
        const theirs = await send('winston', transport, ending);
        const ours = await send('millrace', transport, ending);
        const show = ({ received, mostOpen }) => `${received.size} records, at most ${mostOpen} requests at once`;
        t.diagnostic(`winston: ${show(theirs)}; millrace: ${show(ours)}`);
        assert.ok(theirs.received.size > 0, theirs.stderr);
        assert.equal(ours.code, theirs.code, ours.stderr);
        assert.equal(ours.received.size, ending === 'crash' ? COUNT + 1 : COUNT, ours.stderr);
        if (transport !== 'axiom') assert.ok(ours.mostOpen > 1, 'the requests went one at a time');
      });
    }
  });
}
