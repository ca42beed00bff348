const assert = require('node:assert/strict');
const { once } = require('node:events');
const { Writable } = require('node:stream');
const { test } = require('node:test');
const { inherits } = require('node:util');
const { createLogger, format, Transport, transports } = require('millrace');
const winston = require('winston');
const WinstonTransport = require('winston-transport');
const { nextTurn } = require('../support');
const { MESSAGE, captureNotices, countsOf, memory, textStream } = require('../support/loggers');

for (const [name, Base] of Object.entries({ Transport, 'winston-transport': WinstonTransport })) {
  test(`${name}: can be extended the ES5 way, and is piped, finished, unpiped and closed`, async () => {
    const events = [];
    function Old(options) {
      Base.call(this, options);
    }
    inherits(Old, Base);
    Old.prototype.log = (info, next) => setImmediate(() => next(void events.push(info.message)));
    Old.prototype.close = () => events.push('close');
    const old = new Old({ level: 'warn' });
    for (const event of ['pipe', 'finish', 'unpipe']) old.on(event, () => events.push(event));
    const logger = createLogger({ transports: [old] });
    assert.equal(old.parent, logger);
    logger.pipe(old);
    await once(logger.info('hidden').warn('a').error('b').end(), 'finish');
    assert.deepEqual([events, old.parent], [['pipe', 'a', 'b', 'finish', 'unpipe', 'close'], null]);
  });

  test(`${name}: a backlog reaches logv as one batch`, async () => {
    const calls = [];
    const log = (info, next) => setImmediate(next, void calls.push(info.message));
    const logv = (writes, next) => setImmediate(next, void calls.push(writes.map(({ chunk }) => chunk.message)));
    const logger = createLogger({ transports: [new Base({ log, logv })] });
    await logger.info('a').info('b').info('c').flush();
    assert.deepEqual([calls, countsOf(logger).written], [['a', ['b', 'c']], 3]);
  });

  test(`${name}: goes on after its log or format throws or fails, and each fault is reported once`, async () => {
    const [seen, errors] = [[], []];
    const transport = new Base({
      format: format((info) => assert.notEqual(info.message, 'format', 'format') ?? info)(),
      log(info, next) {
        assert.notEqual(info.message, 'throw', 'throw');
        if (info.message === 'later') setImmediate(next, new Error('later'));
        else next(info.message === 'now' ? new Error('now') : void seen.push(info.message));
      },
    });
    const logger = createLogger({ transports: [transport] }).on('error', (error) => errors.push(error.message));
    for (const message of ['format', 'a', 'throw', 'b', 'now', 'c', 'later', 'd']) logger.info(message);
    await logger.shutdown();
    assert.deepEqual(
      [seen, errors],
      [
        ['a', 'b', 'c', 'd'],
        ['format', 'throw', 'now', 'later'],
      ],
    );
    assert.deepEqual(countsOf(logger), { accepted: 8, written: 4, queued: 0, dropped: 0, failed: 4 });
  });

  test(`${name}: its format works on a copy, and sees an Error whole`, () => {
    const lines = [];
    const own = format.errors({ stack: true }).chain(format.printf((info) => `${info.message}|${info.stack}`));
    const [plain, error] = [memory(), new Error('why')];
    createLogger({
      transports: [new Base({ format: own, log: (info, next) => next(void lines.push(info[MESSAGE])) }), plain],
    }).error(error);
    assert.deepEqual([lines, plain.records()[0].message], [[`why|${error.stack}`], 'why']);
  });
}

test('a version 2 transport is called its way', (t) => {
  const notices = captureNotices(t);
  const calls = [];
  const legacy = { name: 'old', log: (level, message, meta, done) => done(null, calls.push([level, message, meta.a])) };
  createLogger({ transports: [legacy] })
    .warn('m', { a: 1 })
    .remove(legacy);
  assert.deepEqual(calls, [['warn', 'm', 1]]);
  assert.match(notices[0], /old is a legacy winston transport/);
});

test('a built-in transport works under the real winston', async () => {
  const out = textStream({ level: 'warn', format: format.simple() });
  await once(
    winston
      .createLogger({ transports: [out] })
      .info('hidden')
      .warn('shown')
      .end(),
    'finish',
  );
  assert.equal(out.text, 'warn: shown\n');
});

test('a built-in transport’s log can be overridden or spied on, and it emits logged', async (t) => {
  const out = textStream({ format: format.simple() });
  const logger = createLogger({ transports: [out] }).info('before');
  const logged = [];
  out.on('logged', (info) => logged.push(info.message));
  logger.info('heard');
  const spy = t.mock.method(out, 'log');
  logger.info('spied');
  await nextTurn();
  assert.deepEqual(
    [logged, spy.mock.callCount(), out.text],
    [['heard', 'spied'], 1, 'info: before\ninfo: heard\ninfo: spied\n'],
  );
});

test('Stream heeds backpressure, and counts a record when the stream has called back', async () => {
  const waiting = [];
  const stream = new Writable({ highWaterMark: 1, write: (_chunk, _encoding, next) => waiting.push(next) });
  const logger = createLogger({ transports: [new transports.Stream({ stream })] })
    .info('a')
    .info('b')
    .info('c');
  assert.equal(stream.writableLength, '{"level":"info","message":"a"}\n'.length);
  waiting.shift()();
  await nextTurn();
  assert.deepEqual(countsOf(logger), { accepted: 3, written: 1, queued: 2, dropped: 0, failed: 0 });
  logger.on('error', () => {});
  stream.destroy(new Error('reset'));
  await assert.rejects(logger.flush(), /reset/);
  assert.equal(countsOf(logger).failed, 2);
});

test('Stream gives an object-mode stream the records, and a line is JSON if no format made one', () => {
  const seen = [];
  const stream = new Writable({ objectMode: true, write: (info, _encoding, next) => next(void seen.push(info.label)) });
  const text = textStream({ eol: ';' });
  createLogger({ format: format.label({ label: 'L' }), transports: [new transports.Stream({ stream }), text] }).info(
    'm',
  );
  assert.deepEqual([seen, text.text], [['L'], '{"label":"L","level":"info","message":"m"};']);
  assert.throws(() => new transports.Stream({ stream: 'out.log' }), /stream must be a Writable.*"out.log"/);
});

for (const [name, Base] of Object.entries({ Transport, 'winston-transport': WinstonTransport })) {
  test(`${name}: a log that rejects, or fails beside logv, costs that record only`, async () => {
    const rejecting = new Base({ log: async (info, next) => next(assert.notEqual(info.message, 'bad', 'rejected')) });
    const log = (info, next) => next(info.message === 'bad' ? new Error('refused') : undefined);
    const logger = createLogger({ transports: [rejecting, new Base({ log, logv: (_writes, next) => next() })] });
    const errors = [];
    await logger
      .on('error', (error) => errors.push(error.message))
      .info('bad')
      .info('good')
      .shutdown();
    assert.deepEqual(errors.sort(), ['refused', 'rejected']);
    for (const index of [0, 1])
      assert.deepEqual(countsOf(logger, index), { accepted: 2, written: 1, queued: 0, dropped: 0, failed: 1 });
  });

  test(`${name}: its format runs once, in the call, and log sees it`, async () => {
    const [state, seen] = [{ n: 0 }, []];
    const own = format(
      (info) => info.message !== 'hidden' && Object.assign(info, { message: `${info.message}${state.n}` }),
    )();
    const transport = new Base({
      format: own,
      log: (info, next) => setImmediate(next, void seen.push([info.message, transport.format])),
    });
    const logger = createLogger({ transports: [transport] }).info('hidden');
    for (; state.n < 3; state.n++) logger.info('n');
    await logger.flush();
    assert.deepEqual([seen, logger.stats().filtered], [['n0', 'n1', 'n2'].map((message) => [message, own]), 1]);
  });

  test(`${name}: ending it takes it off the logger`, async () => {
    const transport = new Base({ log: (_info, next) => next() });
    const logger = createLogger({ transports: [transport] });
    const finished = once(transport, 'finish');
    transport.end();
    await finished;
    assert.deepEqual(logger.transports, []);
  });
}
