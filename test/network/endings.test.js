// Every network transport, through each way in which a program can end or a log call can go wrong.
const assert = require('node:assert/strict');
const dgram = require('node:dgram');
const { once } = require('node:events');
const net = require('node:net');
const { describe, test } = require('node:test');
const { runProgram, tempFolder, until } = require('../support');
const { HOST, QUICK, listen, receive } = require('./support');

async function overHttp(t, name, options) {
  const { url, requests } = await receive(t);
  return { name, options: { url, ...options }, text: () => requests.map(({ text }) => text).join() };
}

/** Each starts a server, and gives the transport's `name` and `options` and the `text` that has arrived. */
const SERVERS = {
  Http: (t) => overHttp(t, 'Http', { batch: true, batchCount: 500 }),
  Otlp: (t) => overHttp(t, 'Otlp', { protocol: 'http/protobuf' }),
  async 'Syslog over TCP'(t) {
    const chunks = [];
    const server = net.createServer((socket) => socket.on('data', (chunk) => chunks.push(chunk)).on('error', () => {}));
    const { port } = await listen(t, server);
    return { name: 'Syslog', options: { protocol: 'tcp', host: HOST, port }, text: () => chunks.join('') };
  },
  async 'Syslog over UDP'(t) {
    const chunks = [];
    const socket = dgram.createSocket('udp4').on('message', (chunk) => chunks.push(chunk));
    await once(socket.bind(0, HOST), 'listening');
    t.after(() => socket.close());
    return { name: 'Syslog', options: { host: HOST, port: socket.address().port }, text: () => chunks.join('') };
  },
};

const countAt = (server) => server.text().match(/<record>/g)?.length ?? 0;

async function logAndEnd({ createLogger, transports }, name, options, ending) {
  const transport = new transports[name]({ ...options, handleExceptions: ending === 'a handled crash' });
  const logger = createLogger({ transports: [transport] });
  const log = () => logger.info('<record>').info('<record>');
  if (ending === "'beforeExit'") process.once('beforeExit', log);
  else if (ending === "'exit'") process.once('exit', log);
  else log();
  if (ending === 'flush' || ending === 'shutdown') await logger[ending]().then(() => process.exit());
  if (ending === 'process.exit') process.exit();
  if (ending.endsWith('crash')) setImmediate(() => null.crash);
}

function overflow({ createLogger, transports }, name, options) {
  const logger = createLogger({ transports: [new transports[name](options)] }).on('error', () => {});
  process.on('exit', () => console.log(JSON.stringify(logger.stats().transports[0])));
  (async () => {
    // On the way back from the overflow, each call has a little more stack than the last.
    for (let round = 0; round < 4; round++) {
      let calls = 0;
      const dive = () => {
        try {
          dive();
        } catch {}
        if (calls++ < 700) logger[calls % 5 ? 'info' : 'error']('<record>');
      };
      dive.apply(null, new Array(round));
      await logger
        .info('<record>')
        .flush()
        .catch(() => {});
    }
  })();
}

for (const [title, serve] of Object.entries(SERVERS)) {
  describe(title, { concurrency: 3 }, () => {
    for (const ending of ['flush', 'shutdown', "'beforeExit'", 'a handled crash']) {
      test(`delivers at ${ending}`, async (t) => {
        const server = await serve(t);
        const { code, stderr } = await runProgram(logAndEnd, server.name, server.options, ending);
        assert.deepEqual([code, stderr], [ending.endsWith('crash') ? 1 : 0, '']);
        await until(() => countAt(server) === 2);
      });
    }

    for (const ending of ['process.exit', "'exit'", 'a crash']) {
      test(`leaves its records to the next process at ${ending}`, async (t) => {
        const server = await serve(t);
        const options = { ...server.options, spool: tempFolder(t) };
        await runProgram(logAndEnd, server.name, options, ending);
        await runProgram(({ transports }, name, options) => void new transports[name](options), server.name, options);
        await until(() => countAt(server) >= 2);
      });
    }

    for (const hasSpool of title.endsWith('UDP') ? [] : [false, true]) {
      test(`outlives a stack overflow at any point of a log call${hasSpool ? ', with a spool' : ''}`, async (t) => {
        const server = await serve(t);
        const options = { ...server.options, ...QUICK, spool: hasSpool ? tempFolder(t) : undefined };
        const { code, stdout, stderr } = await runProgram(overflow, server.name, options);
        assert.equal(code, 0, stderr);
        const { accepted, written, queued, dropped, failed } = JSON.parse(stdout);
        assert.deepEqual([queued, dropped, written + failed, countAt(server)], [0, 0, accepted, written]);
        assert.ok(written > 4);
      });
    }
  });
}
