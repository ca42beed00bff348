const assert = require('node:assert/strict');
const { test } = require('node:test');
const { config, format } = require('millrace');
const { asPino } = require('millrace/pino');
const pino = require('pino');
const { memoryLogger } = require('../support/loggers');

function setUp(loggerOptions, options) {
  const { logger, out } = memoryLogger(loggerOptions);
  return { logger, out, log: asPino(logger, options) };
}

/** What real pino writes for some calls, under millrace's names. */
function recordsOfPino(calls) {
  const records = [];
  const options = { base: null, timestamp: false, formatters: { level: (level) => ({ level }) } };
  calls(pino(options, { write: (line) => records.push(JSON.parse(line)) }));
  return records.map(({ msg = '', ...fields }) => ({ ...fields, message: String(msg) }));
}

class Order {
  id = 7;
}

const CALLS = {
  'a message, fields or both': (log) => {
    log.info('plain');
    log.warn({ a: 1 }, 'both');
    log.error({ a: { b: [1] } });
    log.info({ msg: 'inside', a: 1 });
    log.info(null, 'no fields');
    log.info(undefined, 'no fields');
    log.info(new Order(), 'instance');
    log.info(42);
    log.debug('off');
  },
  tokens: (log) => {
    log.info('%s has %d of %o, %O and %j', 'ada', 2, { a: 1 }, [1], { b: 'c' });
    log.info({ a: 1 }, '100%% of %s', '%d');
    log.info({ a: 1 }, 'GET /%d0%b0 and %s');
    log.info('unused', { a: 1 });
    log.info('%s', 'used', 'unused');
  },
  children: (log) => {
    const child = log.child({ a: 1 }, { level: 'debug', msgPrefix: '[a] ' }).child({ b: 2 }, { msgPrefix: '[b] ' });
    child.debug({ c: 3 }, 'on');
    log.debug('off');
    child.setBindings({ d: 4 });
    child.info({ bindings: child.bindings() }, 'bound');
  },
  serializers: (log) => {
    const child = log.child({ user: { id: 1 } }, { serializers: { user: (user) => user.id, n: (n) => n + 1 } });
    child.info(Object.freeze({ n: 1 }), 'inherited');
    child.child({}, { serializers: { n: (n) => -n } }).info({ n: 1 }, 'replaced');
    log.info({ n: 1 }, 'untouched');
  },
  'fields that are inherited, or getters of a class': (log) => {
    class Context {
      id = 7;
      get req() {
        return { url: '/a' };
      }
      get err() {
        return new Error('failed');
      }
    }
    const child = log.child({}, { serializers: { req: (req) => req.url, err: (err) => err.message } });
    child.info(new Context(), 'getters');
    child.info(new Context());
    child.info(Object.create({ req: { url: '/a' } }), 'inherited');
    child.info(Object.defineProperty({}, 'req', { get: () => ({ url: '/a' }), enumerable: true }), 'own getter');
  },
  levels: (log) => {
    for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent']) {
      const child = log.child({}, { level }).child({});
      child.error('error');
      const enabled = Object.keys(log.levels.values).filter((name) => child.isLevelEnabled(name));
      log.info({ name: child.level, value: String(child.levelVal), enabled }, 'levels');
    }
    log.child({}, { level: 'silent' }).child({}, { level: 'info' }).info('on again');
    log.silent('never');
  },
};

for (const [name, calls] of Object.entries(CALLS)) {
  for (const [formatName, makeFormat] of [
    ['json', format.json],
    ['splat', () => format.splat().chain(format.json())],
  ]) {
    test(`${name}: as in pino, under ${formatName}`, () => {
      const { log, out } = setUp({ format: makeFormat() });
      calls(log);
      assert.deepEqual(out.records(), recordsOfPino(calls));
    });
  }
}

test('an Error is the field err, and gives the message if there is none', () => {
  const { log, out } = setUp();
  const err = new RangeError('50%s off');
  log.error(err);
  log.error(err, 'failed');
  log.error({ err });
  assert.deepEqual(out.messages(), ['50%s off', 'failed', '50%s off']);
  for (const record of out.records()) assert.deepEqual([record.err.name, record.err.stack], [err.name, err.stack]);
});

test('a field named message is kept in the message', () => {
  const { log, out } = setUp();
  log.info({ message: 'alone' });
  log.info({ message: 'too' }, 'both');
  log.info({ message: 'too' }, '%s', 'both');
  assert.deepEqual(out.messages(), ['alone', 'both too', 'both too']);
});

test('an object in the message is shown as JSON, and redact reaches it', () => {
  const redact = format.redact({ paths: ['message.pin'], keys: ['code'] });
  for (const steps of [[redact], [format.splat(), redact], [redact, format.splat()]]) {
    const { log, out } = setUp({ format: format.combine(...steps, format.json()) });
    const message = { id: 1, pin: 2 };
    log.info({ message });
    log.info({ message }, 'got');
    log.info({ message }, '5%% of %s');
    log.info({ message }, '%d of %o', 5);
    log.info({ message: Buffer.from('text') }, 'got');
    log.info({ a: 1 }, { code: 3 });
    const shown = '{"message":{"id":1,"pin":"[REDACTED]"}}';
    assert.deepEqual(out.messages(), [
      shown,
      `got ${shown}`,
      `5%% of %s ${shown}`,
      `5 of %o ${shown}`,
      'got text',
      '{"code":"[REDACTED]"}',
    ]);
  }
});

test('credentials in the URLs of an object that is the message are censored', () => {
  const { log, out } = setUp();
  log.info({}, { url: 'http://ada:secret@db.example/' });
  assert.deepEqual(out.messages(), ['{"url":"http://ada:[REDACTED]@db.example/"}']);
});

test('those credentials stay censored wherever the object is given, and when redact changes it', () => {
  const { log, out } = setUp({ format: format.redact({ keys: ['pin'] }).chain(format.json()) });
  const data = { url: 'http://db.example/?token=secret', pin: 1, 'http://ada:secret@db.example/': 2 };
  log.info({}, data);
  log.info({ msg: data });
  log.info({ message: data });
  const shown =
    '{"url":"http://db.example/?token=[REDACTED]","pin":"[REDACTED]","http://ada:[REDACTED]@db.example/":2}';
  assert.deepEqual(out.messages(), [shown, shown, `{"message":${shown}}`]);
});

test('a % in msgPrefix does not swallow an object that is the message', () => {
  const { log, out } = setUp();
  for (const msgPrefix of ['50%', '[a%d0] ']) log.child({}, { msgPrefix }).info({}, { id: 1 });
  assert.deepEqual(out.messages(), ['50%{"id":1}', '[a%d0] {"id":1}']);
});

test("each level goes to the logger's nearest", () => {
  for (const [levels, level, expected] of [
    [undefined, 'silly', ['error', 'warn', 'trace']],
    [config.syslog.levels, 'debug', ['emerg', 'warning', 'debug']],
    [{ fatal: 0, error: 1, info: 2 }, 'info', ['fatal', 'error', 'info']],
  ]) {
    const { log, out } = setUp({ levels, level });
    for (const name of ['fatal', 'warn', 'trace']) log[name]('x');
    assert.deepEqual(
      out.infos.map((info) => info.level),
      expected,
    );
  }
});

test("the view's level is the logger's, unless it was given its own", () => {
  const { log, logger } = setUp({ level: 'http' });
  assert.deepEqual([log.level, log.info(), log.debug()], ['info', true, false]);
  log.level = 'debug';
  assert.equal(logger.level, 'debug');
  assert.equal(asPino(logger, { level: 'warn' }).level, 'warn');
  logger.level = 'silly';
  assert.deepEqual([log.level, log.child({}, { level: '' }).level], ['trace', 'trace']);
});

test('a level set after setBindings, in any case, reaches the logger and earlier children', () => {
  const { log, logger } = setUp();
  const child = log.child({});
  log.setBindings({ a: 1 });
  log.level = 'DEBUG';
  assert.deepEqual([logger.level, log.level, child.level], ['debug', 'debug', 'debug']);
});

test('a call that is off runs no serializer, and bad data makes none throw', () => {
  const { log, out } = setUp({}, { serializers: { user: () => assert.fail('broken') } });
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  log.debug({ user: 1 }, 'off');
  log.info({ user: 1, a: 2 }, 'on');
  log.info(proxy, 'revoked');
  assert.deepEqual(out.records()[0], { a: 2, level: 'info', message: 'on', user: '[Thrown: broken]' });
  assert.match(out.messages()[1], /^revoked \[Thrown: /);
});

test('an object as the message is turned into JSON once', (t) => {
  const { log, out } = setUp();
  const toJSON = t.mock.fn(() => 1);
  log.info({ message: { b: { toJSON } } }, { a: { toJSON } });
  assert.deepEqual([out.messages(), toJSON.mock.callCount()], [['{"a":1} {"message":{"b":1}}'], 2]);
});

test('redact reaches values in the message, and caller names the call', () => {
  const { log, out } = setUp({
    format: format.combine(format.redact({ keys: ['pin'] }), format.caller(), format.json()),
  });
  log.info({ pin: 1 }, 'got %o', { pin: 2 });
  const [{ caller, message, pin }] = out.records();
  assert.deepEqual([message, pin], ['got {"pin":"[REDACTED]"}', '[REDACTED]']);
  assert.match(caller, /as-pino\.test\.js:\d+$/);
});

test('flush calls back', async () => {
  assert.equal(await new Promise((resolve) => setUp().log.flush(resolve)), undefined);
});

test('a bad option is named', () => {
  const { log, logger } = setUp();
  assert.throws(() => asPino(pino()), /its first argument must be a logger/);
  assert.throws(() => asPino(logger, { level: 'loud' }), /level must be .*, got "loud"/);
  assert.throws(() => log.child({}, { serializers: { a: 1 } }), /serializers\.a must be a function, got 1/);
  assert.throws(() => log.child({}, { redact: ['a'] }), /redact must be left out; use format\.redact/);
});
