// Transports and loggers that override the stream methods which winston calls.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { createLogger, format, Logger, Transport } = require('millrace');
const winston = require('winston');
const WinstonTransport = require('winston-transport');
const { logFolder } = require('../support/files');
const { memory } = require('../support/loggers');

for (const [name, Base] of Object.entries({ Transport, 'winston-transport': WinstonTransport })) {
  for (const methods of [['write'], ['_write'], ['_writev'], ['_write', '_writev'], ['_write', 'logv']]) {
    test(`${name}: with its own ${methods.join(' and ')}, each record has the level of its own logger`, async () => {
      const seen = [];
      const transport = new Base({ log: (info, next) => setImmediate(next, void seen.push(info.message)) });
      const logv = (writes, next) => next(void seen.push(...writes.map(({ chunk }) => chunk.message)));
      for (const method of methods) {
        transport[method] = method === 'logv' ? logv : (...args) => Base.prototype[method].apply(transport, args);
      }
      const first = createLogger({ transports: [transport] });
      const second = createLogger({ level: 'debug', transports: [transport] });
      const third = createLogger({ level: 'warn' }).add(transport, { level: 'debug' });
      first.info('first').debug('hidden');
      Object.assign(first.child(), { level: 'debug' }).debug('child');
      Object.assign(first.child(), { level: 'error' }).info('hidden');
      second.debug('second').silly('hidden');
      third.debug('third').silly('hidden');
      first.info('last').level = 'error';
      await Promise.all([first, second, third].map((logger) => logger.flush()));
      assert.deepEqual(seen, ['first', 'child', 'second', 'third', 'last']);
      assert.equal(transport.parent, first);
    });
  }

  test(`${name}: with its own _writev, a flush waits for log's answers and hears of a failure`, async () => {
    const answered = [];
    const log = ({ message }, next) =>
      setImmediate(() => next(answered.push(message) === 3 ? new Error('refused') : undefined));
    const transport = new Base({ log });
    transport._writev = (...args) => Base.prototype._writev.apply(transport, args);
    const logger = createLogger({ transports: [transport] }).on('error', () => {});
    await assert.rejects(logger.info('a').info('b').info('c').flush(), /refused/);
    assert.deepEqual([answered, transport.log], [['a', 'b', 'c'], log]);
  });

  test(`${name}: its own write may pass on several records for one`, async () => {
    const seen = [];
    class Splitting extends Base {
      write(info) {
        for (const message of info.message.split(' ')) super.write({ ...info, message });
      }
    }
    const transport = new Splitting({ log: (info, next) => setImmediate(() => next(void seen.push(info.message))) });
    await createLogger({ transports: [transport] })
      .info('a b c')
      .flush();
    assert.deepEqual(seen, ['a', 'b', 'c']);
  });

  test(`${name}: with its own _write, a crash handler takes a crash whatever the logger's level`, () => {
    const seen = [];
    const transport = new Base({ log: (info, next) => next(void seen.push(info.rejection)) });
    transport._write = (...args) => Base.prototype._write.apply(transport, args);
    const logger = createLogger({ level: 'none', exitOnError: false, rejectionHandlers: [transport] });
    logger.rejections.catcher(new Error('fatal'));
    logger.close();
    assert.deepEqual(seen, [true]);
  });
}

test('a burst into winston’s own File stays within its limit of listeners', async (t) => {
  const { at, read } = logFolder(t);
  const warnings = t.mock.method(process, 'emitWarning');
  const logger = createLogger({ transports: [new winston.transports.File({ filename: at('app.log') })] });
  for (let i = 0; i < 3000; i++) logger.info(`record ${i}`);
  await logger.shutdown();
  assert.deepEqual([read('app.log').trim().split('\n').length, warnings.mock.callCount()], [3000, 0]);
});

test('a transport that runs its own splat fills no token twice, however long its queue', async () => {
  const seen = new Set();
  const transport = new Transport({
    format: format.splat(),
    log: (info, next) => setImmediate(next, void seen.add(info.message)),
    logv(writes, next) {
      for (const { chunk } of writes) seen.add(this.format.transform({ ...chunk }).message);
      setImmediate(next);
    },
  });
  const logger = createLogger({ format: format.splat(), transports: [transport] });
  for (let i = 0; i < 5000; i++) logger.info('got %s', '%s!');
  await logger.flush();
  assert.deepEqual([...seen], ['got %s!']);
});

test('a subclass of Logger sees every record in _transform, and may change it or keep it back', () => {
  class Censoring extends Logger {
    _transform(info, encoding, done) {
      if (info.message === 'private') done();
      else super._transform(Object.assign(info, { token: '***' }), encoding, done);
    }
  }
  const out = memory();
  const logger = new Censoring({ transports: [out] }).info('a', { token: 'secret' }).info('private').debug('hidden');
  Object.assign(logger.child({ id: 1 }), { level: 'debug' }).debug('b');
  assert.deepEqual(out.records(), [
    { level: 'info', message: 'a', token: '***' },
    { level: 'debug', message: 'b', token: '***', id: 1 },
  ]);
});

test('an Error keeps its message in the format of a transport that overrides _write or write', () => {
  for (const method of ['_write', 'write']) {
    const lines = [];
    const log = (info, next) => next(void lines.push(JSON.parse(info[Symbol.for('message')])));
    const transport = new WinstonTransport({ format: format.json(), log });
    transport[method] = (...values) => WinstonTransport.prototype[method].apply(transport, values);
    const error = new Error('disk full');
    createLogger({ transports: [transport] }).error(error);
    assert.deepEqual(lines, [{ level: 'error', message: 'disk full', stack: error.stack }], method);
  }
});
