const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const util = require('node:util');
const fc = require('fast-check');
const { createLogger, format, getLogger, ...millrace } = require('millrace');
const { programOf, seeded, start, tempFolder } = require('../support');
const { memory, memoryLogger, SPLAT, stopClock } = require('../support/loggers');

const { combine, captureMeta, json, splat } = format;

function recordsBy(chain, log, options) {
  const { logger, out } = memoryLogger({ format: combine(...chain, json()), ...options });
  log(logger);
  return out.records().map(({ level: _, ...fields }) => fields);
}

test('chain is combine, on built-in and custom formats', () => {
  const shout = format((info) => ({ ...info, message: info.message.toUpperCase() }));
  const { logger, out } = memoryLogger({
    format: shout()
      .chain(format.label({ label: 'L' }))
      .chain(format.simple()),
  });
  logger.info('hi');
  assert.deepEqual(out.lines(), ['info: HI {"label":"L"}']);
});

test('a falsy result filters the record out, and is counted', () => {
  const { logger, out } = memoryLogger({ format: format((info) => !info.private && info)() });
  logger.info('a', { private: true }).info('b');
  assert.deepEqual([out.messages(), logger.stats().filtered], [['b'], 1]);
});

test('bad options are named', () => {
  assert.throws(() => combine(json), /argument 1 must be a format instance/);
  assert.throws(() => json({ maximumBytes: 0 }), /maximumBytes must be a number of at least 1, got 0/);
  assert.throws(() => json({ credentials: ['a'] }), /credentials must be an object such as/);
});

test("logform's formats ignore options that are no object, as winston's do", (t) => {
  stopClock(t, 0);
  const names = 'json timestamp metadata padLevels cli colorize uncolorize errors label prettyPrint'.split(' ');
  const lineBy = (step) => {
    const { logger, out } = memoryLogger({ format: step });
    logger.info('m', { a: 1 });
    return out.lines();
  };
  for (const name of names) {
    for (const given of ['YYYY-MM-DD', null, false, 2])
      assert.deepEqual(lineBy(format[name](given)), lineBy(format[name]()));
  }
  assert.throws(() => format.redact('password'), /options must be an object/);
});

test('timestamp takes strftime patterns', (t) => {
  stopClock(t, new Date(2030, 1, 3, 15, 4, 5, 6).getTime());
  const spell = (pattern) => format.timestamp({ format: pattern }).transform({}).timestamp;
  assert.equal(spell('%Y-%m-%d %H:%M:%S'), '2030-02-03 15:04:05');
  assert.equal(spell('%F %T%.3f|%L|%f'), '2030-02-03 15:04:05.006|006|006000');
  assert.equal(spell('%a %A %b %B %e %-d %j %y %I%p %u%w 100%%'), 'Sun Sunday Feb February  3 3 034 30 03PM 70 100%');
  assert.match(spell('%z %:z'), /^[+-]\d{4} [+-]\d\d:\d\d$/);
});

test('timestamp follows the clock', (t) => {
  const clock = stopClock(t, 0);
  const { logger, out } = memoryLogger({ format: combine(format.timestamp(), format.ms(), json()) });
  logger.info('a');
  clock.advance(2400);
  logger.info('b');
  assert.deepEqual(out.records()[1], { level: 'info', message: 'b', ms: '+2s', timestamp: '1970-01-01T00:00:02.400Z' });
});

test('splat keeps %c, and a message beside a message field', () => {
  const log = (logger) =>
    logger
      .info('GET /caf%c3%a9 %s', 'x', { a: 1 })
      .info('refused', { message: 'full' })
      .info('%d', 1, { message: 'more' });
  assert.deepEqual(recordsBy([splat()], log), [
    { message: 'GET /caf%c3%a9 x', a: 1 },
    { message: 'refused full' },
    { message: '1 more' },
  ]);
});

test('splat fills in tokens as util.format does', () => {
  const template = fc.array(fc.constantFrom('%s', '%d', '%i', '%f', '%j', '%o', '%O', '%%', '%', '%x', 's', ' '));
  const value = fc.oneof(
    fc.jsonValue(),
    fc.double(),
    fc.constantFrom(undefined, -0, new Date(0), new Map([[1, {}]]), /a/),
  );
  fc.assert(
    fc.property(template, fc.array(value, { minLength: 1, maxLength: 4 }), (parts, given) => {
      const message = parts.join('');
      const values = given.slice(0, message.match(/%./g)?.filter((token) => /[sdifjoO]/.test(token)).length ?? 0);
      assert.equal(splat().transform({ message, [SPLAT]: values }).message, util.format(message, ...values));
    }),
    seeded(2000),
  );
});

test('a value that its token cannot show leaves a marker, and the record is written', () => {
  const [{ message, a }] = recordsBy([splat()], (logger) => logger.info('%j, %s', { n: 1n }, 'ok', { a: 1 }));
  assert.match(message, /^%j \[Thrown: .*BigInt\], ok$/);
  assert.equal(a, 1);
});

test('splat keeps no large string alive through a template that is a slice of it', async () => {
  const program = programOf(({ format }) => {
    for (let i = 0; i < 50; i++) {
      const message = `template number ${i} has %s in it${'x'.repeat(2e6)}`.slice(0, 40);
      format.splat().transform({ message, [Symbol.for('splat')]: ['a'] });
    }
    gc();
    console.log(process.memoryUsage().heapUsed);
  });
  const { stdout } = await start(process.execPath, ['--expose-gc', '-e', program]).done;
  assert.ok(Number.parseInt(stdout, 10) < 30e6, stdout);
});

test("a second splat leaves the message alone, and the arguments look like any array's", () => {
  const out = memory({ format: splat().chain(json()) });
  createLogger({ format: splat(), transports: [out] }).info('got %s', '100%s', { n: 1 });
  assert.deepEqual(out.records(), [{ level: 'info', message: 'got 100%s', n: 1 }]);
  assert.deepEqual(Reflect.ownKeys(out.infos[0][SPLAT]), ['0', 'length']);
});

test('metadata keeps the symbols of a record, and the class of an Error', () => {
  const mark = Symbol('mark');
  assert.deepEqual(format.metadata().transform({ a: 1, level: 'info', message: 'm', [mark]: 2 }), {
    level: 'info',
    message: 'm',
    metadata: { a: 1 },
    [mark]: 2,
  });
  const moved = format.metadata().transform(Object.assign(new RangeError('m'), { level: 'info', a: 1 }));
  assert.deepEqual([moved instanceof RangeError, moved.a, moved.metadata], [true, undefined, { a: 1 }]);
});

test('splat keeps what an Error hides, wherever it stands', () => {
  const error = Object.assign(new TypeError('boom', { cause: 'why' }), { code: 7 });
  const fields = { name: 'TypeError', stack: error.stack, cause: 'why', code: 7 };
  const log = (logger) =>
    logger.error('x %s', 'a', error).error('x', { a: 1 }, error).error('x', { name: 'job' }, error).error('x', error);
  assert.deepEqual(recordsBy([splat()], log), [
    { ...fields, message: 'x a boom' },
    { ...fields, message: 'x boom', a: 1 },
    { ...fields, message: 'x boom', name: 'job' },
    { ...fields, message: 'x boom' },
  ]);
  assert.deepEqual(
    recordsBy([splat(), captureMeta()], (logger) => logger.error('x %s', 'a', error)),
    [{ message: 'x a', meta: { ...fields, message: 'boom' } }],
  );
});

test('two transports can each run splat', () => {
  const [a, b] = [memory({ format: splat() }), memory({ format: splat() })];
  createLogger({ transports: [a, b] }).info('%s', 'x', { n: 1 });
  assert.deepEqual(
    [a, b].map(({ infos: [info] }) => [info.message, info.n]),
    [
      ['x', 1],
      ['x', 1],
    ],
  );
});

for (const [name, chain] of Object.entries({
  alone: () => [captureMeta()],
  'after splat': () => [splat(), captureMeta()],
  'before splat': () => [captureMeta(), splat()],
})) {
  test(`captureMeta ${name} puts unused arguments under meta and nowhere else`, () => {
    const error = new Error('why');
    const log = (logger) => {
      logger
        .info('none')
        .info('hi', [1, 2])
        .info('hi', { message: 'x', level: 'up', app: 'call' })
        .info('hi', 'text', { a: 1 }, 3);
      logger.info('failed', error).info('%s!', 'used', { b: 2 });
    };
    assert.deepEqual(recordsBy(chain(), log, { defaultMeta: { app: 'default' } }), [
      { app: 'default', message: 'none' },
      { app: 'default', message: 'hi', meta: [1, 2] },
      { app: 'default', message: 'hi', meta: { message: 'x', level: 'up', app: 'call' } },
      { app: 'default', message: 'hi', meta: ['text', { a: 1 }, 3] },
      { app: 'default', message: 'failed', meta: { name: 'Error', message: 'why', stack: error.stack } },
      { app: 'default', message: name === 'alone' ? '%s!' : 'used!', meta: { b: 2 } },
    ]);
  });
}

test('captureMeta leaves nothing at the top that was copied or worked out', () => {
  const meta = {
    user: { pin: 1, name: 'a\n' },
    late: millrace.lazy(() => 'x'),
    get fresh() {
      return { z: 1 };
    },
  };
  for (const [before, user] of [
    [[], meta.user],
    [[format.redact({ keys: ['pin'] })], { pin: '[REDACTED]', name: 'a\n' }],
    [[format.escape()], { pin: 1, name: 'a\\n' }],
  ]) {
    assert.deepEqual(
      recordsBy([...before, captureMeta()], (logger) => logger.info('hi', meta)),
      [{ message: 'hi', meta: { user, late: 'x', fresh: { z: 1 } } }],
    );
  }
});

test("captureMeta keeps earlier formats' fields when an argument has the same", (t) => {
  stopClock(t, 0);
  const meta = { timestamp: 5, label: 'z' };
  const record = { message: 'hi 1', timestamp: '1970-01-01T00:00:00.000Z', label: 'L', meta };
  const chain = [format.timestamp(), format.label({ label: 'L' }), splat(), captureMeta()];
  assert.deepEqual(
    recordsBy(chain, (logger) => logger.info('hi 1', meta).info('hi %d', 1, meta)),
    [record, record],
  );
});

test('captureMeta takes another key', () => {
  assert.deepEqual(
    recordsBy([captureMeta({ key: 'args' })], (logger) => logger.info('hi', 0)),
    [{ message: 'hi', args: 0 }],
  );
});

test('colorize leaves a level without a colour plain, and knows trace', () => {
  const { logger, out } = memoryLogger({
    levels: { audit: 0, trace: 1 },
    level: 'trace',
    format: format.colorize().chain(format.simple()),
  });
  logger.audit('a').trace('b');
  millrace.addColors({ audit: 'underline red' });
  logger.audit('c');
  assert.deepEqual(out.lines(), ['audit: a', '\x1b[35mtrace\x1b[39m: b', '\x1b[31m\x1b[4maudit\x1b[24m\x1b[39m: c']);
});

test("the real logform's colorize learns colours from addColors", () => {
  millrace.addColors({ shared: 'cyan' });
  const { logger, out } = memoryLogger({
    levels: { info: 0, shared: 0 },
    format: require('logform').format.colorize(),
  });
  logger.shared('m').info('m');
  assert.deepEqual(
    out.infos.map((info) => info.level),
    ['\x1b[36mshared\x1b[39m', '\x1b[32minfo\x1b[39m'],
  );
});

test('escape keeps text from forging a line or steering a terminal', () => {
  const template = format.printf((info) => `${info.level} ${info.message} ${info.user.names} ${info.error.message}`);
  const { logger, out } = memoryLogger({ format: combine(format.escape(), splat(), template) });
  const meta = { user: { names: ['\x1b[2J\u202e'] }, error: new Error('a\rb') };
  logger.info('one\nerror: %s', 'x\ny', meta);
  assert.deepEqual(out.lines(), ['info one\\nerror: x\\ny \\u001b[2J\\u202e a\\rb']);
  assert.equal(meta.user.names[0], '\x1b[2J\u202e');
});

test('escape reaches objects of any class, Buffers and the text of toString', () => {
  class User {
    #id = 1;
    name = 'a\nb';
    toString() {
      return `${this.#id}\n`;
    }
  }
  const { logger, out } = memoryLogger({
    format: combine(
      format.escape(),
      splat(),
      format.printf((info) => `${info.message} ${info.user.name}`),
    ),
  });
  const name = 'a\nb';
  for (const user of [{ __proto__: null, name }, { constructor: 1, name }, new User()]) logger.info('m', { user });
  logger.info('%s %s', new User(), Buffer.from(name), { user: { name } });
  assert.deepEqual(out.lines(), ['m a\\nb', 'm a\\nb', 'm a\\nb', '1\\n a\\nb a\\nb']);
});

test('a record that was held back has no caller', () => {
  const out = memory();
  millrace.init(createLogger());
  millrace.info('early');
  millrace.init(createLogger({ format: format.caller(), transports: [out] }));
  assert.deepEqual(
    out.infos.map((info) => [info.message, info.caller]),
    [['early', undefined]],
  );
});

test('caller names the line of the call, however it was made', () => {
  const { logger, out } = memoryLogger({ format: format.caller() });
  millrace.init(logger);
  const line = Number(/:(\d+):\d+\)?\n/.exec(new Error().stack)[1]);
  logger.info('method');
  logger.child({}).log('info', 'log');
  logger.write({ level: 'info', message: 'write' });
  millrace.info('module');
  getLogger('library').info('named');
  logger.startTimer().done({ message: 'timer' });
  logger.profile('id').profile('id');
  assert.deepEqual(
    out.infos.map((info) => info.caller),
    [1, 2, 3, 4, 5, 6, 7].map((n) => `${__filename}:${line + n}`),
  );
});

test('caller gives the path of an ES module, not its URL', async (t) => {
  const file = path.join(fs.realpathSync(tempFolder(t)), 'my app 100% é.mjs');
  const library = JSON.stringify(pathToFileURL(require.resolve('millrace')));
  fs.writeFileSync(
    file,
    `import millrace from ${library};
     millrace.createLogger({ format: millrace.format.caller(), transports: [{ log: (info) => console.log(info.caller) }] }).info('m');`,
  );
  assert.equal((await start(process.execPath, [file]).done).stdout, `${file}:2\n`);
});

test('caller can skip a wrapper', () => {
  const { logger, out } = memoryLogger({ format: format.caller({ skip: 1, key: 'at' }) });
  const wrapper = () => logger.info('wrapped');
  const line = Number(/:(\d+):\d+\)?\n/.exec(new Error().stack)[1]);
  wrapper();
  assert.equal(out.infos[0].at, `${__filename}:${line + 1}`);
});

test("logstash has an Error's message only as @message", () => {
  const { logger, out } = memoryLogger({ format: format.logstash() });
  for (const error of [new Error('late'), new DOMException('late', 'TimeoutError')]) {
    logger.error(error);
    const fields = { level: 'error', name: error.name, stack: error.stack };
    assert.deepEqual(JSON.parse(out.lines().at(-1)), { '@fields': fields, '@message': 'late' });
  }
});

test('%j reads a getter once', () => {
  let reads = 0;
  const value = Object.defineProperty({}, 'n', { get: () => ++reads, enumerable: true });
  assert.deepEqual(
    recordsBy([splat()], (logger) => logger.info('%j', { value })),
    [{ message: '{"value":{"n":1}}' }],
  );
});
