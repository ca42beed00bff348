// A transport that buffers records has them delivered by its own `flush`.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { test } = require('node:test');
const { createLogger, Transport } = require('millrace');
const { nextTurn } = require('../support');
const { countsOf, stopClock } = require('../support/loggers');

/** Its `flush` takes the whole buffer at once, and then needs `send` to deliver it. */
function batcher(kind, send = nextTurn) {
  const [held, events] = [[], []];
  const members = {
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
  return kind === 'class' ? Object.assign(new Transport(), members) : members;
}

const failLater = () => nextTurn().then(() => assert.fail('down'));

for (const kind of ['object', 'class']) {
  test(`${kind}: it is flushed and then closed, however its logger lets go of it`, async () => {
    for (const leave of [
      (logger) => logger.shutdown(),
      (logger) => once(logger.end(), 'finish'),
      (logger) => logger.close().flush(),
      (logger) => logger.clear().flush(),
    ]) {
      const transport = batcher(kind);
      await leave(createLogger({ transports: [transport] }).info('a'));
      await nextTurn();
      assert.deepEqual(transport.events, ['a', 'close'], String(leave));
    }
  });

  test(`${kind}: a flush or shutdown waits for a flush that has taken the buffer`, async () => {
    for (const [method, events] of Object.entries({ flush: ['a'], shutdown: ['a', 'close'] })) {
      const transport = batcher(kind);
      const logger = createLogger({ transports: [transport] });
      logger.info('a').flush();
      await Promise.resolve().then().then().then().then();
      await logger[method]();
      assert.deepEqual(transport.events, events, method);
    }
  });

  test(`${kind}: flushes that overlap all hear that the batch has failed, and a later one does not`, async () => {
    const logger = createLogger({ transports: [batcher(kind, failLater)] }).info('a');
    await Promise.all([logger.flush(), logger.flush()].map((flushed) => assert.rejects(flushed, /down/)));
    await logger.flush();
  });

  test(`${kind}: the shutdown of a logger that shares it delivers that logger's records`, async () => {
    const transport = batcher(kind);
    const [first, second] = [0, 1].map(() => createLogger({ transports: [transport] }));
    await first.info('a').shutdown();
    assert.deepEqual(transport.events, ['a']);
    await second.info('b').shutdown();
    assert.deepEqual(transport.events, ['a', 'b', 'close']);
  });

  test(`${kind}: it is closed although its last flush fails`, async () => {
    const [transport, errors] = [batcher(kind, failLater), []];
    const logger = createLogger({ transports: [transport] }).on('error', ({ message }) => errors.push(message));
    await logger.info('a').shutdown();
    assert.deepEqual([transport.events, errors], [['close'], ['down']]);
  });

  test(`${kind}: it is closed when a shutdown gives up on its last flush`, async (t) => {
    const clock = stopClock(t);
    const transport = batcher(kind, () => new Promise(() => {}));
    const logger = createLogger({ transports: [transport] }).on('error', () => {});
    const ended = logger.info('a').shutdown({ timeout: 50 });
    await nextTurn();
    assert.deepEqual(transport.events, []);
    clock.advance(50);
    await ended;
    await nextTurn();
    assert.deepEqual(transport.events, ['close']);
  });
}

test('a flush fails, and does not hang, if the transport destroys itself with records unanswered', async () => {
  const transport = new Transport({ log: () => setImmediate(() => transport.destroy(new Error('connection lost'))) });
  const logger = createLogger({ transports: [transport] }).on('error', () => {});
  await assert.rejects(logger.info('a').info('b').flush(), /connection lost/);
  await assert.rejects(logger.info('c').flush(), /destroyed/);
  assert.deepEqual(countsOf(logger), { accepted: 3, written: 0, queued: 0, dropped: 0, failed: 3 });
});
