// A transport that buffers records has them delivered by its own `flush`.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { test } = require('node:test');
const { createLogger, Transport } = require('millrace');
const { nextTurn } = require('../support');
const { countsOf, stopClock } = require('../support/loggers');

/** Its `flush` takes the whole buffer at once, and then needs `send` to deliver it. */
function batcher(send = nextTurn) {
  const [held, events] = [[], []];
  return {
    events,
    log: ({ message }, next) => next(void held.push(message)),
    async flush() {
      const batch = held.splice(0);
      if (batch.length === 0) return;
      await send();
      events.push(...batch);
    },
    close: () => void events.push('close'),
  };
}

const failLater = () => nextTurn().then(() => assert.fail('down'));

const WAYS_TO_LEAVE = [
  (logger) => logger.shutdown(),
  (logger) => once(logger.end(), 'finish'),
  (logger) => logger.close().flush(),
  (logger) => logger.clear().flush(),
];

test('however its logger lets go of it, an object is flushed and closed, and a class with no close is flushed', async () => {
  for (const leave of WAYS_TO_LEAVE) {
    const [object, instance] = [batcher(), Object.assign(new Transport(), batcher(), { close: undefined })];
    await leave(createLogger({ transports: [object, instance] }).info('a'));
    await nextTurn();
    assert.deepEqual([object.events, instance.events], [['a', 'close'], ['a']], String(leave));
  }
});

test('a class with a close is closed in the call, without a flush, as in winston', () => {
  const transport = Object.assign(new Transport(), batcher(), { flush: () => transport.events.push('flush') });
  createLogger({ transports: [transport] })
    .info('a')
    .close();
  assert.deepEqual(transport.events, ['close']);
});

test('a flush or shutdown waits for a flush that has taken the buffer', async () => {
  for (const [method, events] of Object.entries({ flush: ['a'], shutdown: ['a', 'close'] })) {
    const transport = batcher(() => nextTurn().then(nextTurn));
    const logger = createLogger({ transports: [transport] });
    logger.info('a').flush();
    await nextTurn();
    await logger[method]();
    assert.deepEqual(transport.events, events, method);
  }
});

test('flushes that overlap all hear that the batch has failed, and a later one does not', async () => {
  const logger = createLogger({ transports: [batcher(failLater)] }).info('a');
  await Promise.all([logger.flush(), logger.flush()].map((flushed) => assert.rejects(flushed, /down/)));
  await logger.flush();
});

test('loggers that shut down together share one flush, and each waits for it', async () => {
  const steps = [];
  const flush = async () => steps.push(await nextTurn(steps.push('start')).then(() => 'end'));
  const transport = { log() {}, flush };
  const loggers = [0, 1, 2].map(() => createLogger({ transports: [transport] }));
  await Promise.all(loggers.map((logger) => logger.shutdown().then(() => steps.push('down'))));
  assert.deepEqual(steps, ['start', 'end', 'down', 'down', 'down']);
});

test('a flush that hangs keeps no later record from being flushed before the close', async (t) => {
  const clock = stopClock(t);
  const sends = [new Promise(() => {}), nextTurn()];
  const transport = batcher(() => sends.shift());
  const logger = createLogger({ transports: [transport] }).on('error', () => {});
  const hung = assert.rejects(logger.info('a').flush());
  await nextTurn();
  const ended = logger.info('b').shutdown({ timeout: 50 });
  await nextTurn();
  clock.advance(50);
  await Promise.all([ended, hung]).then(nextTurn);
  assert.deepEqual(transport.events, ['b', 'close']);
});

test("a class's flush may wait for its stream to finish", async () => {
  const transport = Object.assign(new Transport(), { log: (_info, next) => next() });
  let isFlushed = false;
  transport.flush = async () => {
    await once(transport, 'finish');
    isFlushed = true;
  };
  await createLogger({ transports: [transport] }).shutdown();
  assert.ok(isFlushed);
});

test('a logger that serves as a transport is flushed when the outer logger closes', async () => {
  const transport = batcher();
  const inner = createLogger({ transports: [transport] });
  createLogger({ transports: [inner] })
    .info('a')
    .close();
  await nextTurn().then(nextTurn);
  assert.deepEqual(transport.events, ['a']);
});

test("the outer logger's shutdown leaves the inner logger's failure to its own flush", async () => {
  const inner = createLogger({ transports: [{ log: () => assert.fail('down') }] }).on('error', () => {});
  const errors = [];
  const outer = createLogger({ transports: [inner.info('a')] }).on('error', (error) => errors.push(error));
  await outer.shutdown();
  assert.deepEqual(errors, []);
  await assert.rejects(inner.flush(), /down/);
});

test('a class with an isLevelEnabled method is closed like any other', async () => {
  const transport = Object.assign(new Transport(), batcher(), { isLevelEnabled: () => true });
  await createLogger({ transports: [transport] }).shutdown();
  assert.deepEqual(transport.events, ['close']);
});

test('a class that flushes in _final has delivered before it disconnects', async () => {
  const { close, ...methods } = batcher();
  const _final = (done) => void methods.flush().then(close).then(done);
  const transport = Object.assign(new Transport(), methods, { _final });
  const logger = createLogger({ transports: [transport] });
  await logger.info('a').shutdown();
  assert.deepEqual(transport.events, ['a', 'close']);
});

test("the shutdown of a logger that shares it delivers that logger's records", async () => {
  const transport = batcher();
  const [first, second] = [0, 1].map(() => createLogger({ transports: [transport] }));
  await first.info('a').shutdown();
  assert.deepEqual(transport.events, ['a']);
  await second.info('b').shutdown();
  assert.deepEqual(transport.events, ['a', 'b', 'close']);
});

test('it is closed although its last flush fails, and both failures are reported', async () => {
  const errors = [];
  const transport = { ...batcher(failLater), close: () => assert.fail('not connected') };
  const logger = createLogger({ transports: [transport] }).on('error', ({ message }) => errors.push(message));
  await logger.info('a').shutdown();
  assert.deepEqual(errors, ['down', 'not connected']);
});

test('it is closed when a shutdown gives up on its last flush', async (t) => {
  const clock = stopClock(t);
  const transport = batcher(() => new Promise(() => {}));
  const logger = createLogger({ transports: [transport] }).on('error', () => {});
  const ended = logger.info('a').shutdown({ timeout: 50 });
  await nextTurn();
  assert.deepEqual(transport.events, []);
  clock.advance(50);
  await ended;
  await nextTurn();
  assert.deepEqual(transport.events, ['close']);
});

test('when a shutdown gives up on a record, the earlier ones are still flushed before the close', async (t) => {
  const clock = stopClock(t);
  const inner = batcher();
  const transport = { ...inner, log: (info, next) => info.message === 'stuck' || inner.log(info, next) };
  const logger = createLogger({ transports: [transport] }).on('error', () => {});
  const ended = logger.info('a').info('stuck').shutdown({ timeout: 50 });
  clock.advance(50);
  await ended.then(nextTurn).then(nextTurn);
  assert.deepEqual(transport.events, ['a', 'close']);
});

test('a flush fails, and does not hang, if the transport destroys itself with records unanswered', async () => {
  const transport = new Transport({ log: () => setImmediate(() => transport.destroy(new Error('connection lost'))) });
  const logger = createLogger({ transports: [transport] }).on('error', () => {});
  await assert.rejects(logger.info('a').info('b').flush(), /connection lost/);
  await assert.rejects(logger.info('c').flush(), /destroyed/);
  assert.deepEqual(countsOf(logger), { accepted: 3, written: 0, queued: 0, dropped: 0, failed: 3 });
});
