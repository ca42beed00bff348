const assert = require('node:assert/strict');
const { once } = require('node:events');
const { PassThrough, Readable } = require('node:stream');
const { pipeline } = require('node:stream/promises');
const { test } = require('node:test');
const { Container, createLogger, format, Logger, Transport } = require('millrace');
const { nextTurn } = require('../support');
const { captureNotices, countsOf, gated, memory, memoryLogger, stopClock } = require('../support/loggers');

test('a removed transport gets its backlog and is then closed', async () => {
  let closed = 0;
  const slow = gated({ close: () => closed++ });
  const logger = createLogger({ transports: [slow, memory()] })
    .info('a')
    .info('b');
  logger.remove(slow).info('c');
  const flushed = logger.flush();
  assert.deepEqual([closed, logger.transports.length], [0, 1]);
  slow.release();
  await flushed;
  assert.deepEqual([slow.messages(), closed], [['a', 'b'], 1]);
});

test('a transport that comes back while it drains stays open and in order', () => {
  const slow = gated({ close: assert.fail });
  createLogger({ transports: [slow] })
    .info('a')
    .info('b')
    .clear()
    .add(slow)
    .info('c');
  slow.release();
  assert.deepEqual(slow.messages(), ['a', 'b', 'c']);
});

test('configure keeps a transport that is given again, and closes the others', () => {
  const closed = [];
  const [kept, gone] = ['kept', 'gone'].map((name) => memory({ close: () => closed.push(name) }));
  const logger = createLogger({ transports: [kept, gone] }).info('a');
  logger.configure({ level: 'debug', transports: [kept] });
  logger.debug('b');
  assert.deepEqual([kept.messages(), closed, countsOf(logger).written], [['a', 'b'], ['gone'], 2]);
});

test('a shared transport is closed by the last logger to leave', async () => {
  let closed = 0;
  const shared = memory({ close: () => closed++ });
  const container = new Container({ transports: [shared] });
  container.get('a').info('a');
  container.get('b');
  await container.get('a').shutdown();
  assert.deepEqual([closed, container.has('a')], [0, false]);
  container.get('b').info('b');
  container.close();
  assert.deepEqual([shared.messages(), closed, container.loggers.size], [['a', 'b'], 1, 0]);
});

for (const [name, finish] of Object.entries({
  shutdown: (logger) => logger.shutdown(),
  'await using': (logger) => logger[Symbol.asyncDispose](),
  end: (logger) => once(logger.end(), 'finish'),
})) {
  test(`${name} waits for an async transport's log, flush and close`, async () => {
    const steps = [];
    const step = async (text) => steps.push(await nextTurn().then(() => text));
    const transport = { log: (info) => step(info.message), flush: () => step('flush'), close: () => step('close') };
    const logger = createLogger({ transports: [transport] });
    await finish(logger.info('a').info('b'));
    assert.deepEqual([steps, logger.transports], [['a', 'b', 'flush', 'close'], []]);
  });
}

test('a late call is counted as dropped', async () => {
  const { logger, out } = memoryLogger();
  const drops = [];
  await logger.on('drop', (drop) => drops.push(drop)).shutdown();
  logger.info('late').write({ level: 'info', message: 'later' });
  assert.deepEqual([out.infos, countsOf(logger).dropped], [[], 2]);
  assert.deepEqual(drops[0], { name: 'transport', count: 1, reason: 'closed' });
});

test('shutdown gives up on a stuck transport, and says what that cost', async (t) => {
  const clock = stopClock(t);
  let closed = 0;
  const errors = [];
  const stuck = gated({ close: () => closed++ });
  const logger = createLogger({ transports: [stuck] }).on('error', (error) => errors.push(error.message));
  const flushed = assert.rejects(logger.info('a').info('b').flush(), /timed out/);
  const done = logger.shutdown({ timeout: 50 });
  clock.advance(50);
  await Promise.all([done, flushed]);
  stuck.release();
  assert.deepEqual(countsOf(logger), { accepted: 2, written: 0, queued: 0, dropped: 0, failed: 2 });
  assert.deepEqual([errors, closed], [['shutdown timed out after 50 ms, with 2 records not delivered'], 1]);
});

test('without transports the newest 1024 records are kept as they were, with one warning', (t) => {
  const notices = captureNotices(t);
  const logger = createLogger();
  const state = { n: 0 };
  for (; state.n < 1030; state.n++) logger.info('m', { state });
  const out = memory();
  logger.add(out);
  assert.deepEqual([out.infos.length, out.records()[0].state, notices.length], [1024, { n: 6 }, 1]);
  assert.deepEqual(countsOf(logger), { accepted: 1030, written: 1024, queued: 0, dropped: 6, failed: 0 });
});

test('held records take a new format, with the time of their call', (t) => {
  captureNotices(t);
  const clock = stopClock(t, 7000);
  const logger = createLogger().info('early');
  const [a, b] = [memory(), memory()];
  clock.advance(60_000);
  logger.configure({ format: format.timestamp({ format: '%s' }).chain(format.simple()), transports: [a, b] });
  assert.deepEqual([...a.lines(), ...b.lines()], Array(2).fill('info: early {"timestamp":"7"}'));
});

test('a logger can be piped to, listened to and piped on', async () => {
  const { logger, out } = memoryLogger();
  const heard = [];
  logger.on('data', (info) => heard.push(info.message));
  const piped = logger.pipe(new PassThrough({ objectMode: true })).toArray();
  await pipeline(
    Readable.from([
      { level: 'info', message: 'a' },
      { level: 'debug', message: 'b' },
    ]),
    logger,
  );
  assert.deepEqual([out.messages(), heard, (await piped).map((info) => info.message)], [['a'], ['a', 'b'], ['a', 'b']]);
  assert.equal(logger.stats().transports.length, 1);
});

test('a reader that stalls pushes back, and one that has gone no longer does', async () => {
  const { logger } = memoryLogger({ queue: { capacity: 4 } });
  const stalled = logger.pipe(new PassThrough({ objectMode: true }));
  await nextTurn();
  const results = Array.from({ length: 200 }, () => logger.write({ level: 'info', message: 'm' }));
  assert.deepEqual([results[0], results.at(-1)], [true, false]);
  logger.unpipe(stalled);
  await logger.ready();
  await logger.shutdown();
});

test('a stalled reader whose listeners are all removed holds up no flush', async () => {
  const { logger, out } = memoryLogger();
  logger.on('data', () => {}).pause();
  for (let n = 0; n < 100; n++) logger.info('m');
  await logger.removeAllListeners('data').flush();
  assert.equal(out.infos.length, 100);
});

test('every call passes through a patched write, for as long as it is patched', (t) => {
  const { logger, out } = memoryLogger();
  const child = logger.child({ a: 1 });
  child.level = 'debug';
  const { write } = Logger.prototype;
  const patch = t.mock.method(Logger.prototype, 'write', (info) =>
    write.call(logger, Object.assign(info, { traced: true })),
  );
  logger.info('root').debug('hidden');
  child.debug('child');
  patch.mock.restore();
  logger.info('after');
  assert.deepEqual(
    out.infos.map(({ message, traced, a }) => [message, traced, a]),
    [
      ['root', true, undefined],
      ['child', true, 1],
      ['after', undefined, undefined],
    ],
  );
});

test('a transport that is added again while it flushes is not closed', async () => {
  let closed = 0;
  const transport = memory({ flush: nextTurn, close: () => closed++ });
  const logger = createLogger({ transports: [transport] })
    .clear()
    .add(transport);
  await logger.flush();
  assert.equal(closed, 0);
});

/** Keeps its records until `flush`, which takes a turn. */
function buffering() {
  const [held, sent] = [[], []];
  return {
    sent,
    log: ({ message }) => assert.ok(message !== 'bad' && held.push(message), 'refused'),
    flush: () => nextTurn().then(() => sent.push(...held.splice(0))),
  };
}

test("a record's failure wins over that of the transport's own flush, and is reported once", async () => {
  let isDown = true;
  const refuse = (what) => async () => assert.ok(!isDown, what);
  const logger = createLogger({ transports: [{ log: refuse('record'), flush: refuse('flush') }] }).on(
    'error',
    () => {},
  );
  await assert.rejects(logger.info('lost').flush(), /record/);
  await assert.rejects(logger.flush(), /flush/);
  isDown = false;
  await logger.info('kept').flush();
});

test("a shutdown that times out fails a flush that waits for the transport's own", async () => {
  for (const isUnderWay of [false, true]) {
    const transport = { log() {}, flush: () => new Promise(() => {}) };
    const logger = createLogger({ transports: [transport] }).on('error', () => {});
    const failed = assert.rejects(logger.info('a').flush(), /shutdown timed out/);
    if (isUnderWay) await new Promise(setImmediate);
    await logger.shutdown({ timeout: 1 });
    await failed;
  }
});

test('a flush reaches a shared transport although its logger closes meanwhile', async (t) => {
  const transport = { log() {}, flush: t.mock.fn() };
  const [logger] = [0, 1].map(() => createLogger({ transports: [transport] }));
  const flushed = logger.info('a').flush();
  logger.close();
  await flushed;
  assert.equal(transport.flush.mock.callCount(), 1);
});

test('a shutdown flushes a transport that is shared, and a later flush does not', async (t) => {
  const transport = { log() {}, flush: t.mock.fn(), close: t.mock.fn() };
  const [closed] = [0, 1].map(() => createLogger({ transports: [transport] }));
  await closed.shutdown();
  assert.equal(transport.flush.mock.callCount(), 1);
  await closed.flush();
  assert.deepEqual([transport.flush.mock.callCount(), transport.close.mock.callCount()], [1, 0]);
});

test("flush waits for a transport's own flush, also after a failure or while the transport leaves", async () => {
  for (const order of ['close flush', 'flush close', 'remove flush', 'flush remove', 'fail flush']) {
    const transport = buffering();
    const logger = createLogger({ transports: [transport] }).on('error', () => {});
    logger.info('a');
    let flushed;
    const steps = {
      close: () => logger.close(),
      remove: () => logger.remove(transport),
      fail: () => logger.info('bad'),
      flush: () => (flushed = logger.flush()),
    };
    for (const step of order.split(' ')) steps[step]();
    await (order === 'fail flush' ? assert.rejects(flushed, /refused/) : flushed);
    assert.deepEqual(transport.sent, ['a'], order);
  }
});

test("flush hears of a failure of the transport's last flush, once", async () => {
  const flush = () => nextTurn().then(() => assert.fail('lost'));
  const logger = createLogger({ transports: [memory({ flush })] }).on('error', () => {});
  await assert.rejects(logger.info('a').close().flush(), /lost/);
  await logger.flush();
});

test('flush does not wait for the flush of a transport that a shutdown gave up on', async (t) => {
  const clock = stopClock(t);
  const logger = createLogger({ transports: [gated({ flush: () => new Promise(() => {}) })] }).on('error', () => {});
  const ended = [assert.rejects(logger.info('a').flush(), /timed out/), logger.shutdown({ timeout: 10 })];
  clock.advance(10);
  await Promise.all(ended);
  await logger.flush();
});

test('a logger keeps a transport that it was given while its last logger was shutting down', async () => {
  const out = memory();
  const transport = new Transport({ log: (info, next) => next(out.log(info)) });
  const closed = createLogger({ transports: [transport] }).shutdown();
  const logger = createLogger({ transports: [transport] });
  await closed;
  await nextTurn();
  logger.info('m');
  assert.deepEqual(out.messages(), ['m']);
});

test("a logger that was another's transport goes on when that lets go of it", () => {
  for (const leave of [(job, app) => job.remove(app), (job) => job.close(), (job) => job.configure({})]) {
    const { logger: app, out } = memoryLogger();
    leave(createLogger({ transports: [app] }).info('job'), app);
    app.info('later');
    assert.deepEqual(out.messages(), ['job', 'later']);
  }
});
