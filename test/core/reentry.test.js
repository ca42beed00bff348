// A transport may use its logger from inside `log`.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { createLogger } = require('millrace');
const { nextTurn } = require('../support');
const { memory } = require('../support/loggers');

const FULL_AT_ONCE = { flushInterval: 9e6, capacity: 1 };

test('what it logs to another logger that shares it arrives in the same call', () => {
  const got = [];
  const log = ({ message }) => {
    got.push(message);
    if (message === 'outer') second.info('inner');
  };
  const shared = { log };
  const [first, second] = [0, 1].map(() => createLogger({ transports: [shared] }));
  first.info('outer');
  assert.deepEqual(got, ['outer', 'inner']);
});

test('it can flush or remove itself and then throw', async () => {
  let flushed;
  let closes = 0;
  const broken = {
    log() {
      flushed = logger.flush();
      logger.remove(broken);
      throw new Error('broken');
    },
    close: () => closes++,
  };
  const logger = createLogger({ transports: [broken] }).on('error', () => {});
  logger.info('m');
  await assert.rejects(flushed, /broken/);
  assert.equal(closes, 1);
});

test('a flush that it starts while a full queue is emptied hides no record from the next flush', async () => {
  const got = [];
  const log = ({ message }, next) => {
    const finish = () => next(void got.push(message));
    if (message === 'b') return setImmediate(finish);
    void logger.flush();
    finish();
  };
  const logger = createLogger({ queue: FULL_AT_ONCE, transports: [{ log }] });
  await logger.info('a').info('b').flush();
  assert.deepEqual(got, ['a', 'b']);
});

test('when it closes the logger, every transport gets the record before it is closed', async () => {
  for (const queue of [{}, FULL_AT_ONCE]) {
    const last = memory({ close: () => last.infos.push({ message: 'closed' }) });
    const logger = createLogger({ queue, transports: [{ log: () => void logger.close() }, last] });
    logger.info('a');
    if (queue === FULL_AT_ONCE) logger.info('b');
    await nextTurn();
    assert.deepEqual(last.messages(), queue === FULL_AT_ONCE ? ['a', 'b', 'closed'] : ['a', 'closed']);
  }
});

test('a shutdown does not wait for a transport that an earlier one gave up on', async () => {
  const errors = [];
  const logger = createLogger({ transports: [memory({ close: () => new Promise(() => {}) })] });
  logger.on('error', (error) => errors.push(error));
  await logger.shutdown({ timeout: 1 });
  await logger.shutdown({ timeout: 1 });
  assert.equal(errors.length, 1);
});

test('a listener can close the logger and give it a transport again', () => {
  const spare = memory();
  const logger = createLogger({ transports: [{ log: () => assert.fail('broken') }] });
  logger.on('error', () => logger.close().add(spare));
  logger.info('lost').info('kept');
  assert.deepEqual(spare.messages(), ['kept']);
});

test('a transport that it removes still gets the record, and is then closed', async () => {
  for (const remove of [
    (logger, last) => logger.remove(last),
    (logger) => logger.clear(),
    (logger) => logger.configure(),
  ]) {
    const last = memory({ close: () => last.infos.push({ message: 'closed' }) });
    const logger = createLogger({ transports: [{ log: () => void remove(logger, last) }, last] });
    logger.info('a');
    assert.deepEqual(last.messages(), ['a', 'closed']);
  }
});

test('a transport that it removes and adds again stays open', () => {
  const last = memory({ close: () => assert.fail('closed') });
  const logger = createLogger({ transports: [{ log: () => void logger.remove(last).add(last) }, last] });
  logger.info('a').info('b');
  assert.deepEqual([last.messages(), logger.transports.length], [['a', 'b'], 2]);
});
