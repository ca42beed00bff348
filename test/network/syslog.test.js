const assert = require('node:assert/strict');
const dgram = require('node:dgram');
const { once } = require('node:events');
const net = require('node:net');
const { test } = require('node:test');
const tls = require('node:tls');
const fc = require('fast-check');
const { config, format, transports } = require('millrace');
const { clock } = require('../../lib/library');
const { nextTurn, runProgram, seeded, tempFolder, until } = require('../support');
const { HOST, QUICK, freePort, listen, loggerOn, only, range, selfSigned } = require('./support');

const BARE = { format: format.printf(({ message }) => message) };

const textOf = (message) => /^<\d+>1 (?:\S+ ){6}(.*)$/s.exec(message)[1];
const sendTo = (t, { port }, options, loggerOptions = BARE) =>
  loggerOn(t, new transports.Syslog({ host: HOST, port, protocol: 'tcp', ...QUICK, ...options }), loggerOptions);

/** The first whole frame in `bytes`, as the offsets of its message and of what follows. */
function frameIn(bytes) {
  const count = /^\d+ /.exec(bytes.toString('latin1', 0, 12))?.[0];
  const end = count ? count.length + Number(count) : bytes.indexOf('\n');
  if (end < 0 || end > bytes.length) return undefined;
  return count ? [count.length, end, end] : [0, end, end + 1];
}

async function receiveStream(t, { port, secure, isPaused } = {}) {
  const messages = [];
  const readers = [];
  const onSocket = (socket) => {
    let bytes = Buffer.alloc(0);
    socket.on('error', () => {});
    socket.on('data', (chunk) => {
      bytes = Buffer.concat([bytes, chunk]);
      for (let frame = frameIn(bytes); frame; frame = frameIn(bytes)) {
        messages.push(bytes.toString('utf8', frame[0], frame[1]));
        bytes = bytes.subarray(frame[2]);
      }
    });
    readers.push(isPaused && readers.length === 0 ? socket.pause() : socket);
  };
  const server = secure ? tls.createServer(secure, onSocket) : net.createServer(onSocket);
  return { messages, readers, ...(await listen(t, server, port)) };
}

async function receiveDatagrams(t) {
  const messages = [];
  const socket = dgram.createSocket('udp4').on('message', (message) => messages.push(message.toString()));
  await once(socket.bind(0, HOST), 'listening');
  t.after(() => socket.close());
  return { messages, port: socket.address().port };
}

async function arrived({ messages }, count) {
  await until(() => messages.length >= count);
  return messages.splice(0);
}

test('the default ports go by protocol', () => {
  const addresses = [undefined, 'tcp', 'tls'].map((given) => {
    const { protocol, host, port } = new transports.Syslog({ protocol: given });
    return `${protocol} ${host}:${port}`;
  });
  assert.deepEqual(addresses, ['udp localhost:514', 'tcp localhost:514', 'tls localhost:6514']);
});

test('a message has the header of RFC 5424, and the record’s line as its text', async (t) => {
  const receiver = await receiveDatagrams(t);
  const { logger } = sendTo(t, receiver, { protocol: 'udp', facility: 'daemon', hostname: 'box', appName: 'shop' }, {});
  t.mock.method(clock, 'now', () => 1);
  await logger.warn('héllo', { n: 1 }).flush();
  assert.deepEqual(await arrived(receiver, 1), [
    `<28>1 1970-01-01T00:00:00.001Z box shop ${process.pid} - - {"level":"warn","message":"héllo","n":1}`,
  ]);
});

test('levels map to severities', async (t) => {
  const receiver = await receiveStream(t);
  const expected = {
    ...config.syslog.levels,
    ...{ fatal: 2, warn: 4, http: 6, verbose: 7, silly: 7, trace: 7, unheard: 6, audit: 5 },
  };
  const options = { facility: 'kern', severities: { audit: 'notice' } };
  const { logger } = sendTo(t, receiver, options, { ...BARE, levels: expected, level: 'debug' });
  for (const level of Object.keys(expected)) logger.log(level, level);
  const messages = await arrived(receiver, Object.keys(expected).length);
  assert.deepEqual(Object.fromEntries(messages.map((message) => [textOf(message), Number(message[1])])), expected);
});

for (const framing of ['octet-counting', 'newline']) {
  test(`no text can break the framing: ${framing}`, async (t) => {
    const receiver = await receiveStream(t);
    const { logger } = sendTo(t, receiver, { framing, maxMessageSize: 480 });
    const piece = fc.constantFrom('\n', '\r\n', '\0', '12 <0>1 forged', 'é', '😀', '\n'.repeat(200), '€'.repeat(99));
    const text = fc.array(piece, { minLength: 1 }).map((pieces) => pieces.join(''));
    const escaped = (given) => given.replaceAll('\n', '\\n').replaceAll('\r', '\\r').replaceAll('\0', '\\0');
    const property = fc.asyncProperty(text, async (given) => {
      logger.info(given).info('next');
      const [first, ...rest] = await arrived(receiver, 2);
      const expected = framing === 'newline' ? escaped(given) : given;
      const size = Buffer.byteLength(first);
      assert.deepEqual(rest.map(textOf), ['next']);
      assert.ok(size <= 480 && (size > 476 ? expected.startsWith(textOf(first)) : expected === textOf(first)));
    });
    await fc.assert(property, seeded(50));
  });
}

test('it waits for a server that is down, and connects again after a break', async (t) => {
  const port = await freePort();
  const { logger, warnings, counts } = sendTo(t, { port });
  logger.info('early');
  await until(() => warnings.length > 0);
  assert.equal(warnings[0].code, 'ECONNREFUSED');
  const receiver = await receiveStream(t, { port });
  assert.deepEqual((await arrived(receiver, 1)).map(textOf), ['early']);
  await logger.flush();

  const [socket] = receiver.sockets;
  await once(socket.end(), 'close');
  await logger.info('late').flush();
  assert.deepEqual([(await arrived(receiver, 1)).map(textOf), counts()], [['late'], only({ written: 2 })]);
});

for (const [name, turnAway] of Object.entries({
  'closes it unread': (socket) => setTimeout(() => socket.destroy(), 5),
  'reads, and then closes it': (socket) => socket.resume().once('data', () => socket.end()),
})) {
  test(`nothing counts as written while a proxy accepts each connection and ${name}`, async (t) => {
    const receiver = await receiveStream(t);
    const forward = (socket) => socket.pipe(net.connect(receiver.port, HOST)).pipe(socket);
    let isUp = false;
    const proxy = net.createServer({ pauseOnConnect: true }, (socket) =>
      (isUp ? forward : turnAway)(socket.on('error', () => {})),
    );
    const { logger, warnings, counts } = sendTo(t, await listen(t, proxy), { spool: tempFolder(t) });
    for (const n of range(10)) {
      logger.info(`${n}`);
      await until(() => warnings.length > n);
    }
    assert.deepEqual(counts(), only({ queued: 10 }));
    isUp = true;
    await logger.flush();
    assert.deepEqual((await arrived(receiver, 10)).map(textOf), range(10).map(String));
  });
}

test('after a proxy has taken long to reset a connection, the next has to last longer', async (t) => {
  const proxy = net.createServer({ pauseOnConnect: true }, (socket) => setTimeout(() => socket.destroy(), 400));
  const server = await listen(t, proxy);
  const { logger, warnings, counts } = sendTo(t, server);
  const [first] = await Promise.all([once(proxy, 'connection'), logger.info('lost')]);
  await once(first[0], 'close');
  await nextTurn();
  logger.info('kept');
  await until(() => warnings.length > 1);
  assert.notEqual(counts().queued, 0);
});

test('a server that stops reading is an outage, and does not stop the logger from ending', async (t) => {
  const receiver = await listen(t, net.createServer({ pauseOnConnect: true }));
  const { logger, warnings, counts } = sendTo(t, receiver, {
    timeout: 30,
    maxMessageSize: 2 ** 25,
    batchBytes: 2 ** 25,
  });
  await logger.info('x'.repeat(2 ** 24)).shutdown();
  assert.deepEqual([warnings[0].code, counts()], ['ETIMEDOUT', only({ failed: 1 })]);
});

for (const protocol of ['tcp', 'tls']) {
  /** Logs more than the system's buffers hold, to a server that does not read its first connection. */
  const stall = async (t) => {
    const secure = protocol === 'tls' ? selfSigned() : undefined;
    const receiver = await receiveStream(t, { secure, isPaused: true });
    const sender = sendTo(t, receiver, { protocol, tls: secure && { ca: secure.cert }, spool: tempFolder(t) });
    const { after } = clock;
    const timeouts = new Set();
    t.mock.method(clock, 'after', (ms, task, keepAlive) => {
      if (ms !== 10000) return after(ms, task, keepAlive);
      timeouts.add(task);
      return () => timeouts.delete(task);
    });
    for (const n of range(4000)) sender.logger.info(`${n} ${'x'.repeat(4000)}`);
    await until(() => sender.counts().written > 0);
    await until(() => {
      for (const expire of [...timeouts]) expire();
      return sender.warnings.length >= 40;
    });
    return { receiver, ...sender };
  };
  const numbersIn = (messages) => messages.map((message) => Number.parseInt(textOf(message), 10));

  test(`a stalled connection is kept, and each message arrives once when it moves again: ${protocol}`, async (t) => {
    const { receiver, logger, warnings, counts } = await stall(t);
    assert.deepEqual([receiver.readers.length, warnings.at(-1).code], [1, 'ETIMEDOUT']);
    assert.ok(counts().queued > 0);
    receiver.readers[0].resume();
    await logger.flush();
    assert.deepEqual(numbersIn(await arrived(receiver, 4000)), range(4000));
    assert.deepEqual([receiver.readers.length, counts()], [1, only({ written: 4000 })]);
  });

  test(`a stalled write is repeated when its connection breaks: ${protocol}`, async (t) => {
    const { receiver, logger, counts } = await stall(t);
    const { written } = counts();
    receiver.readers[0].destroy();
    await logger.flush();
    assert.deepEqual(numbersIn(await arrived(receiver, 4000 - written)), range(4000 - written, written));
  });
}

test('a closed UDP port is heard of', async (t) => {
  const socket = dgram.createSocket('udp4');
  await once(socket.bind(0, HOST), 'listening');
  const { logger, warnings } = sendTo(t, socket.address(), { protocol: 'udp' });
  socket.close();
  await until(() => logger.info('anyone?') && warnings.length > 0);
  assert.equal(warnings[0].code, 'ECONNREFUSED');
});

test('TLS verifies the server, and a client that is turned away loses nothing', async (t) => {
  const [server, client] = [selfSigned(), selfSigned()];
  const receiver = await receiveStream(t, { secure: server });
  const doubting = sendTo(t, receiver, { protocol: 'tls', flushTimeout: 0 });
  await assert.rejects(doubting.logger.info('no').flush(), { code: 'DEPTH_ZERO_SELF_SIGNED_CERT' });

  const strict = await receiveStream(t, { secure: { ...server, ca: client.cert, requestCert: true } });
  const anonymous = sendTo(t, strict, { protocol: 'tls', tls: { ca: server.cert }, flushTimeout: 0 });
  await assert.rejects(anonymous.logger.info('no').flush());
  assert.deepEqual(anonymous.counts(), only({ queued: 1 }));

  sendTo(t, strict, { protocol: 'tls', tls: { ca: server.cert, ...client } }).logger.info('yes');
  assert.deepEqual((await arrived(strict, 1)).map(textOf), ['yes']);
});

test('a program that runs to its end delivers its records over each protocol', async (t) => {
  const secure = selfSigned();
  const receivers = { udp: receiveDatagrams(t), tcp: receiveStream(t), tls: receiveStream(t, { secure }) };
  for (const [protocol, started] of Object.entries(receivers)) {
    const receiver = await started;
    const { code, stderr } = await runProgram(
      ({ createLogger, transports }, options) => {
        const logger = createLogger({ transports: [new transports.Syslog(options)] });
        for (let n = 0; n < 20; n++) logger.info(n);
      },
      { protocol, host: HOST, port: receiver.port, tls: protocol === 'tls' ? { ca: secure.cert } : undefined },
    );
    const numbers = (await arrived(receiver, 20)).map((message) => JSON.parse(textOf(message)).message);
    assert.deepEqual([code, stderr, numbers], [0, '', range(20)]);
  }
});

test('messages wait in a spool', async (t) => {
  const spool = tempFolder(t);
  await sendTo(t, { port: await freePort() }, { spool })
    .logger.info('kept')
    .shutdown();
  const receiver = await receiveStream(t);
  sendTo(t, receiver, { spool });
  assert.deepEqual((await arrived(receiver, 1)).map(textOf), ['kept']);
});
