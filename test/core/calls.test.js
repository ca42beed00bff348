const assert = require('node:assert/strict');
const { test } = require('node:test');
const { createLogger, format, lazy, withContext } = require('millrace');
const { nextTurn } = require('../support');
const {
  LEVEL,
  SPLAT,
  captureNotices,
  clock,
  countsOf,
  memory,
  memoryLogger,
  stopClock,
} = require('../support/loggers');

test('a record is a plain object to a format that spreads, clones or lists it', () => {
  const seen = [];
  const look = format((info) => {
    seen.push([Object.getPrototypeOf(info), Object.getOwnPropertyNames(info), structuredClone(info)]);
    return { ...info, added: true };
  });
  const { logger, out } = memoryLogger({ format: look().chain(format.json()) });
  logger.info('m').log('info', 'm').info('m', { n: 1 });
  const fields = { level: 'info', message: 'm' };
  assert.deepEqual(seen, [
    [Object.prototype, ['message', 'level'], fields],
    [Object.prototype, ['level', 'message'], fields],
    [Object.prototype, ['n', 'level', 'message'], { ...fields, n: 1 }],
  ]);
  assert.deepEqual(out.records().at(-1), { ...fields, n: 1, added: true });
});

test('precedence is call, child, context, defaultMeta in every call shape', () => {
  const { logger, out } = memoryLogger({ defaultMeta: { a: 'default', b: 'default', c: 'default', d: 'default' } });
  const child = logger.child({ a: 'outer', b: 'outer' }).child({ b: 'child' });
  withContext({ a: 'context', b: 'context', c: 'context' }, () => {
    child.info('m', { a: 'call' });
    child.info({ message: 'm', a: 'call' });
    child.log('info', 'm', { a: 'call' });
    child.log('info', { message: 'm', a: 'call' });
    child.log({ level: 'info', message: 'm', a: 'call' });
    child.write({ level: 'info', message: 'm', a: 'call' });
    child.child({ a: 'call' }).info('m');
  });
  assert.deepEqual(
    out.records(),
    Array(7).fill({ level: 'info', message: 'm', a: 'call', b: 'child', c: 'context', d: 'default' }),
  );
});

test('a frozen object can be logged in every shape', () => {
  const { logger, out } = memoryLogger({ defaultMeta: { app: 1 }, format: format.timestamp().chain(format.json()) });
  const entry = Object.freeze({ level: 'warn', message: 'm' });
  logger
    .info(entry)
    .log('info', entry)
    .log(entry)
    .error(Object.freeze(new Error('m')))
    .startTimer()
    .done(entry);
  assert.deepEqual(
    out.records().map(({ level, message, app }) => `${level} ${message} ${app}`),
    ['info m 1', 'info m 1', 'warn m 1', 'error m 1', 'warn m 1'],
  );
  assert.deepEqual(Reflect.ownKeys(entry), ['level', 'message']);
});

test('defaultMeta and a child’s fields are read at each call', () => {
  let n = 0;
  const counter = (key) => Object.defineProperty({}, key, { get: () => n, enumerable: true });
  const { logger, out } = memoryLogger({ defaultMeta: counter('a') });
  const child = logger.child(counter('b'));
  for (; n < 2; n++) child.info('m');
  assert.deepEqual(
    out.records().map(({ a, b }) => [a, b]),
    [
      [0, 0],
      [1, 1],
    ],
  );
});

test('a record has its symbols', () => {
  const { logger, out } = memoryLogger();
  logger.warn('m', { a: 1 }, 2);
  assert.deepEqual([out.infos[0][LEVEL], out.infos[0][SPLAT]], ['warn', [{ a: 1 }, 2]]);
});

test('values that are no record become the message', () => {
  const { logger, out } = memoryLogger();
  logger
    .info()
    .info({ a: 1 })
    .log('info', [1])
    .log('info', new Set([2]))
    .info({ message: '', b: 2 });
  assert.deepEqual(
    out.records().map(({ level: _, ...fields }) => fields),
    [{ message: '' }, { message: { a: 1 } }, { message: [1] }, { message: [2] }, { message: '', b: 2 }],
  );
});

test('an Error keeps everything, alone or as fields', () => {
  const error = Object.assign(new AggregateError(['part'], 'why', { cause: 'root' }), { code: 7 });
  const { logger, out } = memoryLogger({ defaultMeta: { app: 1 } });
  logger.error(error).error('failed:', error);
  const common = {
    level: 'error',
    app: 1,
    name: 'AggregateError',
    stack: error.stack,
    cause: 'root',
    errors: ['part'],
    code: 7,
  };
  assert.deepEqual(out.records(), [
    { ...common, message: 'why' },
    { ...common, message: 'failed: why' },
  ]);
  assert.ok(out.infos[0] instanceof AggregateError);
  assert.deepEqual(Object.keys(error), ['code']);
});

test('an Error’s stack beats that of a child or of defaultMeta', () => {
  const { logger, out } = memoryLogger({ defaultMeta: { stack: 'default' } });
  const error = new Error('why');
  logger.error(error).child({ stack: 'child' }).error(error);
  assert.deepEqual(
    out.records().map((record) => record.stack),
    [error.stack, error.stack],
  );
});

test('an Error that is logged twice has each call’s level and time', (t) => {
  const manual = stopClock(t, 0);
  const { logger, out } = memoryLogger({ format: format.timestamp({ format: '%s' }).chain(format.json()) });
  const error = new Error('again');
  logger.warn(error);
  manual.advance(5000);
  logger.error(error);
  assert.deepEqual(
    out.infos.map((info) => [info.level, info.timestamp]),
    [
      ['warn', '0'],
      ['error', '5'],
    ],
  );
});

test('a DOMException and an instance with private fields can be the record', () => {
  class Login {
    #user = 'ada';
    message = 'login';
    password = 'secret';
    toJSON() {
      return { user: this.#user };
    }
  }
  const { logger, out } = memoryLogger({ defaultMeta: { app: 1 } });
  logger.error(new DOMException('stopped', 'AbortError')).info(new Login());
  const [aborted, login] = out.records();
  assert.deepEqual([aborted.name, aborted.message], ['AbortError', 'stopped']);
  assert.deepEqual(login, { app: 1, level: 'info', message: 'login', user: 'ada' });
});

test('a field named __proto__ is data', () => {
  const { logger, out } = memoryLogger();
  logger.info('m', JSON.parse('{"__proto__":{"admin":true}}'));
  assert.equal(out.infos[0].admin, undefined);
  assert.equal(out.lines()[0], '{"__proto__":{"admin":true},"level":"info","message":"m"}');
});

test('no argument makes a call throw, or go uncounted', (t) => {
  captureNotices(t);
  const { proxy: revoked, revoke } = Proxy.revocable({}, {});
  revoke();
  const fail = () => {
    throw new Error('no');
  };
  const hostile = new Proxy({}, { get: fail, ownKeys: fail, has: fail, getPrototypeOf: fail });
  const badMessage = Object.defineProperty({}, 'message', { get: fail, enumerable: true });
  const odd = [
    revoked,
    hostile,
    badMessage,
    Object.create(null),
    Symbol('s'),
    1n,
    () => {},
    undefined,
    null,
    { toString: fail },
  ];
  for (const chain of [format.json(), format.splat().chain(format.simple()), format.cli()]) {
    const { logger } = memoryLogger({ format: chain });
    for (const value of odd)
      logger.info(value).info('m', value).info(value, { message: value }).log('info', value).child(value).info('m');
    assert.deepEqual(countsOf(logger), { accepted: 50, written: 50, queued: 0, dropped: 0, failed: 0 });
    for (const value of odd) logger.log(value).log(value, 'm').write(value);
  }
});

test('a format that throws costs that record only, and is reported', () => {
  const errors = [];
  const { logger, out } = memoryLogger({ format: format.printf((info) => info.user.name) });
  logger.on('error', (error) => errors.push(error.name));
  logger.info('m').info('m', { user: { name: 'ada' } });
  assert.deepEqual([out.lines(), errors, countsOf(logger).failed], [['ada'], ['TypeError'], 1]);
});

test('a level that is off reads no field, runs no format and asks no clock', (t) => {
  const work = t.mock.fn();
  t.mock.method(clock, 'now', work);
  const watched = new Proxy({}, { get: work, ownKeys: work });
  const { logger } = memoryLogger({ defaultMeta: watched, format: format.timestamp().chain(format(work)()) });
  logger.debug('m', watched).debug(lazy(work)).log('debug', watched).child(watched).debug('m');
  assert.equal(work.mock.callCount(), 0);
});

test('a lazy message or field is worked out once', () => {
  let runs = 0;
  const [a, b] = [
    memory({ format: format.json() }),
    memory({ format: format.printf((info) => `${info.message} ${info.n}`) }),
  ];
  const logger = createLogger({ transports: [a, b] });
  logger.info(
    lazy(() => 'm'),
    { n: lazy(() => ++runs), deep: { at: lazy(() => new Date(0)) }, bad: lazy(() => JSON.parse('')) },
  );
  logger.info(
    'm',
    lazy(() => ({ n: 9 })),
  );
  assert.deepEqual(b.lines(), ['m 1', 'm 9']);
  assert.deepEqual([runs, a.records()[0].deep.at], [1, '1970-01-01T00:00:00.000Z']);
  assert.match(a.records()[0].bad, /^\[Thrown: /);
});

test('a context holds across awaits, nests, and stays with its own task', async () => {
  const { logger, out } = memoryLogger();
  const task = (id) =>
    withContext({ id, step: 0 }, async () => {
      await nextTurn();
      withContext({ step: 1 }, () => logger.info('inner'));
      logger.info('outer');
      return id;
    });
  assert.deepEqual(await Promise.all([task('a'), task('b')]), ['a', 'b']);
  logger.info('none');
  assert.deepEqual(
    out.records().map(({ id, step }) => `${id}${step}`),
    ['a1', 'a0', 'b1', 'b0', 'undefinedundefined'],
  );
});

test('a level method works without its logger', () => {
  const { logger, out } = memoryLogger();
  const { info, isDebugEnabled } = logger;
  info('bare');
  ({ info }).info('elsewhere');
  assert.deepEqual([out.messages(), isDebugEnabled()], [['bare', 'elsewhere'], false]);
});

test('profile and startTimer log durations', (t) => {
  const manual = stopClock(t);
  const { logger, out } = memoryLogger();
  const timer = logger.child({ a: 1 }).startTimer();
  logger.profile('toString');
  manual.advance(25);
  logger.profile('toString', { level: 'warn' });
  timer.done({ message: 'timer' });
  assert.deepEqual(out.records(), [
    { level: 'warn', message: 'toString', durationMs: 25 },
    { level: 'info', message: 'timer', durationMs: 25, a: 1 },
  ]);
});

test('a getter that needs private or native state works on the record', () => {
  class Refusal extends Error {
    #code = 403;
    get code() {
      return this.#code;
    }
  }
  const { logger, out } = memoryLogger({ format: format.printf((info) => `${info.code}`) });
  logger.error(new Refusal('no')).error(AbortSignal.abort().reason);
  assert.deepEqual(out.lines(), ['403', '20']);
});

test('a timer that ends with an Error keeps it', () => {
  const { logger, out } = memoryLogger();
  const error = new Error('why');
  logger.startTimer().done(error);
  assert.deepEqual([out.records()[0].message, out.records()[0].stack, Object.keys(error)], ['why', error.stack, []]);
});

test('a patched log sees the calls that it sees in winston', (t) => {
  const { logger, out } = memoryLogger();
  const spy = t.mock.method(logger, 'log');
  logger.info('alone').info('m', { a: 1 }).info();
  assert.deepEqual(
    spy.mock.calls.map((call) => call.arguments),
    [
      ['info', 'm', { a: 1 }],
      ['info', ''],
    ],
  );
  assert.deepEqual(out.messages(), ['alone', 'm', '']);
});
