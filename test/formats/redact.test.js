const assert = require('node:assert/strict');
const { test } = require('node:test');
const { inspect } = require('node:util');
const fc = require('fast-check');
const { createLogger, format, lazy } = require('millrace');
const { seeded } = require('../support');
const { memory, memoryLogger } = require('../support/loggers');

const R = '[REDACTED]';

function redacted(options, ...args) {
  const { logger, out } = memoryLogger({ format: format.redact(options).chain(format.json()) });
  logger.info(...args);
  const { level: _, ...fields } = out.records()[0];
  return fields;
}

test('paths start at the top, with * for any key or index', () => {
  const paths = ['req.headers.cookie', '*.token', 'users[*].pin', 'odd["a.b"]'];
  const meta = {
    req: { headers: { cookie: 1, host: 2 } },
    token: 3,
    a: { token: 4, b: { token: 5 } },
    users: [{ pin: 6 }],
    odd: { 'a.b': 7 },
  };
  assert.deepEqual(redacted({ paths }, 'm', meta), {
    message: 'm',
    req: { headers: { cookie: R, host: 2 } },
    token: 3,
    a: { token: R, b: { token: 5 } },
    users: [{ pin: R }],
    odd: { 'a.b': R },
  });
});

test('keys match at any depth in any case, and patterns in any text', () => {
  const options = { keys: ['password'], patterns: [/\d{8}/], censor: '$&*' };
  assert.deepEqual(redacted(options, 'card 12345678 or 87654321', { a: [{ PassWord: { x: 1 } }], n: 12345678 }), {
    message: 'card $&* or $&*',
    a: [{ PassWord: '$&*' }],
    n: '$&*',
  });
});

test('a cycle does not lead back to the secret', () => {
  const user = { password: 'p' };
  user.self = user;
  assert.deepEqual(redacted({ keys: ['password'] }, 'm', { user }).user, { password: R, self: '[Circular]' });
});

test('bad options are named', () => {
  assert.throws(() => format.redact({ paths: ['a..b'] }), /paths must be a path .*"a..b"/);
  assert.throws(
    () => format.redact({ patterns: ['x'] }),
    /patterns must be an array of regular expressions, got \["x"\]/,
  );
});

const SECRET = 'hunter2';
const WRAPPERS = {
  object: (inner) => ({ inner, other: 1 }),
  array: (inner) => [0, inner],
  map: (inner) => new Map([['k', inner]]),
  pairs: (inner) => new Map([[{}, inner]]),
  set: (inner) => new Set([inner]),
  field: (inner) => Object.assign(new Error('e'), { inner }),
  cause: (inner) => new Error('e', { cause: inner }),
  aggregate: (inner) => new AggregateError([inner], 'e'),
  toJSON: (inner) => ({ toJSON: () => ({ inner }) }),
  getter: (inner) => Object.defineProperty({}, 'inner', { get: () => inner, enumerable: true }),
  instance: (inner) => Object.assign(new (class Thing {})(), { inner }),
  lazy: (inner) => lazy(() => ({ inner })),
};
const SECRETS = {
  key: [{ keys: ['password'] }, () => ({ Password: SECRET })],
  'key of a Map': [
    { keys: ['password'] },
    () =>
      new Map([
        ['password', SECRET],
        [null, 1],
      ]),
  ],
  'key of an Error': [{ keys: ['password'] }, () => Object.assign(new Error('e'), { password: SECRET })],
  text: [{ patterns: [/hunter\d/] }, () => ({ note: `a ${SECRET} b` })],
  'text of a key': [{ patterns: [/hunter\d/] }, () => ({ [SECRET]: 1 })],
  'text of an Error': [{ patterns: [/hunter\d/] }, () => new Error(SECRET)],
};
const CALLS = {
  field: (logger, value) => logger.info('m', { value }),
  meta: (logger, value) => logger.info('m', value),
  alone: (logger, value) => logger.info(value),
  entry: (logger, value) => logger.log({ level: 'info', message: 'm', value }),
  child: (logger, value) => logger.child({ value }).info('m'),
  tokens: (logger, value) => logger.info('%o %j %s %O', value, value, value, value),
  extra: (logger, value) => logger.info('%d', 1, { value }),
};
const PLACES = {
  first: (redact, last) => [format.combine(redact, format.errors({ stack: true, cause: true }), format.splat(), last)],
  last: (redact, last) => [format.combine(format.errors({ stack: true }), format.splat(), redact, last)],
  'with captureMeta': (redact, last) => [format.combine(format.splat(), redact, format.captureMeta(), last)],
  'after the line': (redact, last) => [format.combine(format.splat(), last, redact)],
  'on a transport': (redact, last) => [format.combine(format.splat(), last), redact],
};
const nameIn = (table) => fc.constantFrom(...Object.keys(table));

test('no secret reaches the output, and the caller’s objects stay as they were', () => {
  const last = fc.constantFrom('json', 'simple', 'prettyPrint', 'logstash', 'pretty', 'logfmt');
  const wrappers = fc.array(nameIn(WRAPPERS), { maxLength: 3 });
  fc.assert(
    fc.property(
      nameIn(SECRETS),
      wrappers,
      nameIn(CALLS),
      nameIn(PLACES),
      last,
      (secret, layers, call, place, finish) => {
        const [options, make] = SECRETS[secret];
        const value = layers.reduce((inner, layer) => WRAPPERS[layer](inner), make());
        const snapshot = () => inspect(value, { depth: null, showHidden: true });
        const before = snapshot();
        const [loggerFormat, transportFormat] = PLACES[place](format.redact(options), format[finish]());
        const out = memory({ format: transportFormat });
        CALLS[call](createLogger({ format: loggerFormat, transports: [out] }), value);
        assert.equal(out.infos.length, 1);
        assert.doesNotMatch(out.lines()[0], /hunter2/);
        assert.equal(snapshot(), before);
      },
    ),
    seeded(4000),
  );
});
