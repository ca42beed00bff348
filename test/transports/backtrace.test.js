const assert = require('node:assert/strict');
const { test } = require('node:test');
const { createLogger, format, transports } = require('millrace');
const { gated, memory, stopClock, textStream } = require('../support/loggers');

const loggerWith = (options) => createLogger({ level: 'debug', transports: [new transports.Backtrace(options)] });

test('a trigger releases the newest records held before it, once', () => {
  const out = memory();
  const logger = loggerWith({ transport: out, capacity: 2 }).debug('a').info('b').warn('c');
  assert.deepEqual(out.messages(), []);
  logger.error('first').error('second').info('held');
  assert.deepEqual(out.messages(), ['b', 'c', 'first', 'second']);
});

test('by keeps each value’s records apart', () => {
  const out = memory();
  const logger = loggerWith({ transport: out, by: 'id', trigger: 'warn' });
  const [a, b] = [logger.child({ id: 'a' }), logger.child({ id: 'b' })];
  a.info('a1');
  b.info('b1').warn('b2');
  assert.deepEqual(out.messages(), ['b1', 'b2']);
});

test('shutdown waits for the inner transport and closes it', async () => {
  const events = [];
  const slow = gated({ close: () => events.push('close') });
  const done = loggerWith({ transport: slow }).info('a').error('b').shutdown();
  slow.release();
  await done;
  assert.deepEqual([slow.messages(), events], [['a', 'b'], ['close']]);
});

test('the inner transport’s failure reaches the logger', async () => {
  const errors = [];
  const logger = loggerWith({ transport: { log: () => assert.fail('inner') } }).on('error', (error) =>
    errors.push(error.message),
  );
  await assert.rejects(logger.error('m').flush(), /inner/);
  assert.deepEqual(errors, ['inner']);
});

test('a summary of the inner transport’s drops has that transport’s format', async (t) => {
  stopClock(t);
  const out = textStream({
    format: format.simple(),
    queue: { capacity: 1, overflow: 'drop-newest', flushInterval: 50 },
  });
  await loggerWith({ transport: out }).info('a').error('b').shutdown();
  assert.equal(out.text, 'warn: millrace dropped 1 record {"dropped":1}\ninfo: a\n');
});

test('bad options are named', () => {
  assert.throws(() => loggerWith({ transport: memory(), trigger: 'eror' }), /trigger .* got "eror"/);
  assert.throws(() => new transports.Backtrace({}), /transport must be given/);
  assert.throws(() => new transports.Backtrace({ transport: memory(), capacity: 0 }), /capacity .* got 0/);
});
