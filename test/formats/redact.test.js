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

test('** stands for any number of keys', () => {
  const meta = {
    token: 1,
    a: [{ b: { token: 2, c: 3 } }],
    db: { x: { y: { url: 4 } }, url: 5 },
    url: 6,
    all: { z: 7 },
  };
  assert.deepEqual(redacted({ paths: ['**.token', 'db.**.url', 'all.**'] }, 'm', meta), {
    message: 'm',
    token: R,
    a: [{ b: { token: R, c: 3 } }],
    db: { x: { y: { url: R } }, url: R },
    url: 6,
    all: { z: R },
  });
});

test('paths censor exactly the fields that they match', () => {
  const name = fc.constantFrom('a', 'b', '0');
  const path = fc.array(fc.oneof(name, fc.constantFrom('*', '**')), { minLength: 1, maxLength: 4 });
  const { fields } = fc.letrec((tie) => ({
    fields: fc.dictionary(name, tie('value'), { noNullPrototype: true }),
    value: fc.oneof({ maxDepth: 4 }, fc.nat(), tie('fields'), fc.array(tie('value'), { maxLength: 2 })),
  }));
  const patternOf = (steps) =>
    steps
      .map((step, i) => ({ '*': '/\\w', '**': i < steps.length - 1 ? '(/\\w)*' : '/\\w' })[step] ?? `/${step}`)
      .join('');
  fc.assert(
    fc.property(fc.array(path, { minLength: 1, maxLength: 3 }), fields, (paths, meta) => {
      const matcher = new RegExp(`^(${paths.map(patternOf).join('|')})$`);
      const expected = (value, at) => {
        if (at && matcher.test(at)) return R;
        if (typeof value !== 'object') return value;
        const entries = Object.entries(value).map(([key, member]) => [key, expected(member, `${at}/${key}`)]);
        return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
      };
      const { message: _, ...shown } = redacted({ paths: paths.map((steps) => steps.join('.')) }, 'm', meta);
      assert.deepEqual(shown, expected(meta, ''));
    }),
    seeded(1000),
  );
});

test('keys may be patterns', () => {
  const meta = { clientSecret: 1, a: { SECRET_KEY: 2, b: 3 }, secrets: [4] };
  assert.deepEqual(redacted({ keys: [/secret/gi] }, 'm', meta), {
    message: 'm',
    clientSecret: R,
    a: { SECRET_KEY: R, b: 3 },
    secrets: R,
  });
});

test('a censor function gets each secret once, with its path', () => {
  const calls = [];
  const censor = (value, path) => {
    calls.push(path.join('.'));
    if (value === 'bad') throw new Error(value);
    return value === 'gone' ? undefined : `..${value.slice(-2)}`;
  };
  const meta = {
    pin: '1234',
    a: [{ toJSON: () => ({ pin: '5678' }) }],
    b: { pin: 'bad' },
    c: { pin: 'gone' },
    d: 'x 9999',
  };
  assert.deepEqual(redacted({ keys: ['pin'], patterns: [/9{4}/], censor }, 'm', meta), {
    message: 'm',
    pin: '..34',
    a: [{ pin: '..78' }],
    b: { pin: R },
    c: {},
    d: 'x ..99',
  });
  assert.deepEqual(calls, ['pin', 'a.0.pin', 'b.pin', 'c.pin', 'd']);
});

test('paths leave alone what they do not lead to', () => {
  const { logger, out } = memoryLogger({ format: format.redact({ paths: ['user.pin'] }).chain(format.printf(String)) });
  const order = { toJSON: () => assert.fail('looked at') };
  const user = { name: 'Ada' };
  logger.info('m', { order, user });
  assert.ok(out.infos[0].order === order && out.infos[0].user === user);
});

test('a cycle outside the paths does not lead back to the secret', () => {
  const user = { pin: 1, team: { members: [] } };
  user.team.members.push(user);
  assert.deepEqual(redacted({ paths: ['user.pin'] }, 'm', { user }).user, {
    pin: R,
    team: { members: ['[Circular]'] },
  });
});

test('a getter is not asked again after it was searched', () => {
  for (const options of [{ paths: ['a.b.pin'] }, { keys: ['pin'] }]) {
    let reads = 0;
    const a = Object.defineProperty({}, 'b', { get: () => (reads++ ? { pin: 1 } : {}), enumerable: true });
    assert.deepEqual(redacted(options, 'm', { a }).a, { b: {} });
  }
});

test('a cycle does not lead back to the secret', () => {
  const user = { password: 'p' };
  user.self = user;
  assert.deepEqual(redacted({ keys: ['password'] }, 'm', { user }).user, { password: R, self: '[Circular]' });
});

function linesBy(chain, ...args) {
  const { logger, out } = memoryLogger({ format: format.combine(...chain, format.simple()) });
  logger.info(...args);
  return out.lines().join();
}

test('patterns match the filled text, before or after splat', () => {
  const redact = format.redact({ patterns: [/token=\w+/, /Bearer \S+/] });
  for (const chain of [
    [redact, format.splat()],
    [format.splat(), redact],
    [redact, redact, format.splat()],
  ]) {
    assert.equal(linesBy(chain, 'token=%s', 'abc'), `info: ${R}`);
    assert.equal(linesBy(chain, 'Bearer %s for %s', 'abc', '%s', { a: 1 }), `info: ${R} for %s {"a":1}`);
    assert.equal(linesBy(chain, 'got %s', Buffer.from('token=abc')), `info: got ${R}`);
    assert.equal(linesBy([...chain, format.captureMeta()], 'token=%s', 'abc', 1), `info: ${R} {"meta":1}`);
  }
  assert.equal(linesBy([redact], 'plain %s', 'abc'), 'info: plain %s');
});

test('paths reach an object that is the message, and captured arguments', () => {
  const user = { password: 'p' };
  assert.deepEqual(redacted({ paths: ['user.password'] }, { user }), { message: { user: { password: R } } });
  assert.deepEqual(redacted({ paths: ['password'] }, user, 'text'), { message: { password: R } });
  const chain = [format.captureMeta(), format.redact({ paths: ['user.password'] })];
  assert.equal(linesBy(chain, 'm', { user }), `info: m {"meta":{"user":{"password":"${R}"}}}`);
  assert.equal(linesBy(chain, 'm', 1, { user }), `info: m {"meta":[1,{"user":{"password":"${R}"}}]}`);
});

test('collections of pairs and flat lists are fields by another spelling', () => {
  const chain = [format.redact({ keys: ['pin'] }), format.splat()];
  const headers = new Headers({ pin: '1', host: 'h' });
  assert.equal(linesBy(chain, '%O', headers), `info: { host: 'h', pin: '${R}' }`);
  assert.equal(linesBy(chain, '%s', new URLSearchParams('a=1&pin=2&pin=3')), `info: { a: '1', pin: '${R}' }`);
  assert.equal(linesBy(chain, '%s', new URLSearchParams('a=1')), 'info: a=1');
  assert.equal(linesBy(chain, 'm', { headers }), `info: m {"headers":{"host":"h","pin":"${R}"}}`);
  const form = new FormData();
  form.set('pin', '1');
  assert.equal(linesBy(chain, '%O %j', form, form), `info: { pin: '${R}' } {}`);
  assert.equal(linesBy(chain, '%j', ['Host', 'pin', 'Pin', '1']), `info: ["Host","pin","Pin","${R}"]`);
});

test('an object without a secret keeps its toString', () => {
  class Money {
    toString = () => '5 EUR';
    toJSON = () => ({ cents: 500 });
  }
  const chain = [format.redact({ keys: ['pin'] }), format.splat()];
  assert.equal(linesBy(chain, 'paid %s', new Money()), 'info: paid 5 EUR');
  assert.equal(linesBy(chain, 'paid %O', Object.assign(new Money(), { pin: 1 })), 'info: paid { cents: 500 }');
});

test('redact keeps the work of an earlier escape or redact', () => {
  const [pin, word] = [format.redact({ keys: ['pin'] }), format.redact({ patterns: [/user \w+/] })];
  const args = ['user %s\n%j', 'bob\nforged', { pin: 1 }];
  const rest = `\\nforged\\n{"pin":"${R}"}`;
  assert.equal(linesBy([format.splat(), format.escape(), pin], ...args), `info: user bob${rest}`);
  assert.equal(linesBy([format.escape(), format.splat(), pin], ...args), `info: user bob${rest}`);
  assert.equal(linesBy([format.splat(), word, format.escape(), pin], ...args), `info: ${R}${rest}`);
});

test('a field that captureMeta puts back is redacted too', () => {
  const { logger, out } = memoryLogger({
    format: format.combine(format.redact({ keys: ['pin'] }), format.captureMeta(), format.json()),
    defaultMeta: { pin: 1 },
  });
  logger.info('m', { pin: 2 });
  assert.deepEqual(out.records(), [{ level: 'info', message: 'm', pin: R, meta: { pin: R } }]);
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
  path: [{ paths: ['**.password'] }, () => ({ password: SECRET })],
  header: [{ keys: ['password'] }, () => new Headers({ password: SECRET })],
  'header of a Request': [
    { keys: ['password'] },
    () => new Request('http://127.0.0.1/', { headers: { password: SECRET } }),
  ],
  'search parameter': [{ patterns: [/hunter\d/] }, () => new URLSearchParams(`a=${SECRET}&a=1`)],
  'flat list': [{ keys: ['password'] }, () => ({ rawHeaders: ['Host', 'h', 'Password', SECRET] })],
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
  'after captureMeta': (redact, last) => [format.combine(format.captureMeta(), redact, format.splat(), last)],
  'after escape': (redact, last) => [format.combine(format.splat(), format.escape(), redact, last)],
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
        // Headers fill a cache of their own when they are first read.
        snapshot();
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
