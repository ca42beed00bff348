const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { source } = require('../support/source');
const { Entry } = source('query/parse/entry');
const { compileMatcher } = source('query/filter/matcher');
const { parseQuery } = source('query/query');
const { parseWhere } = source('query/filter/where-parser');
const { seeded } = require('../support');

const record = {
  level: '\x1b[31mERROR\x1b[39m',
  msg: 'Database is down',
  status: 503,
  code: '42',
  id: '12345678901234567890',
  ok: false,
  nothing: null,
  tags: ['a', 'Blue'],
  req: { url: '/api/users', 'odd key': 1 },
  'a.b': 1,
  a: { b: 2 },
  path: 'C:\\logs',
  emoji: '😀',
  took: '1m2s',
  waitSeconds: 3,
};
const holds = (where) => compileMatcher(parseQuery({ where }))(new Entry(record));

test('conditions that hold', () => {
  for (const where of [
    'status = 503',
    'status==503',
    'status >= 500 and status < 600',
    'status = "503"',
    'status ~ 50',
    'code > 9',
    'id = 12345678901234567890',
    'level = Error',
    'message ~ DATABASE',
    'ok = false',
    'nothing = null and missing = null and exists(nothing)',
    'missing != 1',
    'tags ~ blue',
    'req.url ~ /api',
    '"req.odd key" = 1',
    'a.b = 1',
    String.raw`path = 'C:\logs'`,
    'emoji > "\uffff"',
    'ok = true and status = 1 or status = 503',
    'status in (200, 503) && level in (WARN,"Error") && ok in (false, 1) && missing not in (1)',
    'status=1||status=503&&!(ok=true)',
    'message !~ up and missing !~ x',
    String.raw`req.url matches "^/api/\w+$" and message matches '(?i)^DATA' and emoji matches "^.$"`,
    'took > 2s and took < 1.5m and took >= 62000ms and waitSeconds > 2999ms and waitSeconds <= 3s and status < 1s',
    'NOT status = 1 AND not (ok = true or exists(missing))',
  ]) {
    assert.equal(holds(where), true, where);
  }
});

test('conditions that do not', () => {
  for (const where of [
    'missing < 1',
    'status in (50, "3") or status not in (503)',
    'missing matches "" or message matches "^data"',
    'took < 900ms or message > 1s',
    'missing ~ ""',
    'nothing >= 0',
    'ok = 0',
    'message > 0',
    'message = "database is down"',
    'id = 12345678901234567891',
    'exists(constructor) or exists(req.toString) or exists(tags.length) or exists(__proto__)',
    'ok = true and (status = 1 or status = 503)',
  ]) {
    assert.equal(holds(where), false, where);
  }
});

test('levels are ordered by severity', () => {
  const levels = ['trace', 'debug', 'INFO', 40, 'warning', 'error', 'fatal', 'audit', undefined];
  const matching = (where) => levels.filter((level) => compileMatcher(parseQuery({ where }))(new Entry({ level })));
  assert.deepEqual(matching('level >= warn'), [40, 'warning', 'error', 'fatal']);
  assert.deepEqual(matching('level > WARN'), ['error', 'fatal']);
  assert.deepEqual(matching('level < info'), ['trace', 'debug']);
  assert.deepEqual(matching('level <= "info"'), ['trace', 'debug', 'INFO']);
  assert.deepEqual(matching('level > fatal'), []);
  assert.deepEqual(matching('level >= 40'), [40]);
});

test('an ordering that would go by spelling is refused', () => {
  assert.throws(() => parseWhere('level >= audit'), { name: 'SyntaxError', column: 10, message: /well-known level/ });
  for (const where of ['timestamp > 2030-01-31T05:00:00Z', 'timestamp <= 1700000000']) {
    assert.throws(() => parseWhere(where), { name: 'SyntaxError', column: 11, message: /--since and --until/ });
  }
});

test('an error points at its column', () => {
  for (const [where, column] of [
    ['status >', 9],
    ['status 500', 8],
    ['(a = 1', 7],
    ['a = 1 b = 2', 7],
    ['a = "open', 5],
    ['a = 1 and', 10],
    ['a < true', 5],
    ['a in (1,, 2)', 9],
    ['a in 1', 6],
    ['a matches "("', 11],
    ['process.exit(1)', 13],
  ]) {
    assert.throws(() => parseWhere(where), { name: 'SyntaxError', column }, where);
  }
  assert.throws(() => parseWhere('a ! 1'), { message: /at column 3\n {2}a ! 1\n {4}\^$/ });
  assert.throws(() => parseWhere('('.repeat(100_000)), /levels of nesting/);
});

test('any text gives either a condition that can be tested or an error with a column', () => {
  const pieces = [
    'a',
    'a.b',
    '1',
    'null',
    ' ',
    ' and ',
    ' or ',
    'not ',
    'exists',
    ' in ',
    ' matches ',
    '2s',
    ...',&|()=!<>~"\'\\\n',
  ];
  const soup = fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(''));
  const property = fc.property(fc.oneof(soup, fc.string({ unit: 'binary' })), (where) => {
    try {
      assert.equal(typeof holds(where), 'boolean');
    } catch (error) {
      assert.ok(error instanceof SyntaxError && error.column >= 1 && error.column <= where.length + 1, error);
    }
  });
  fc.assert(property, seeded(3000));
});
