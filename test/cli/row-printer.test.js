const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { source } = require('../support/source');
const { createRenderer, createShortcut } = source('cli/render');
const { parseQuery } = source('query/query');
const { Report } = source('query/report');
const { Scanner } = source('query/scanner');
const { seeded } = require('../support');

const among = (...values) => fc.constantFrom(...values);
const scalar = fc.oneof(
  among(
    '0',
    '7',
    '-0',
    '-3',
    '1.5',
    '1.50',
    '0.0000001',
    '1e3',
    '1e999',
    '12345678901234567890',
    'true',
    'false',
    'null',
  ),
  among(
    '',
    'a',
    'a b',
    'a=b',
    'true',
    'false',
    'nullx',
    '12',
    '1.2.3',
    '1e+5',
    '-',
    'e',
    '3f-a',
    '/a',
    'é',
    '\x7f',
    '\u202e',
  ).map((text) => `"${text}"`),
  among(
    '"\\u0041"',
    '"x\\ny"',
    '"\\ud800"',
    '"\\u001b[31mred"',
    '[]',
    '{}',
    '{ }',
    '[1, {"b":1,"a":2}]',
    '[{"stack":"s"}]',
  ),
);
const membersOf = (key, value) =>
  fc.array(
    fc.tuple(key, among(':', ': '), value).map((parts) => parts.join('')),
    { maxLength: 4 },
  );
const key = fc
  .oneof(
    { weight: 12, arbitrary: among(...'abcdefghZé', 'a b', '', 'toJSON') },
    among('stack', '7', 'a.b', '__proto__'),
  )
  .map((name) => `"${name}"`);
const objectOf = (value) => membersOf(key, value).map((members) => `{${members.join(',')}}`);
const value = fc.oneof({ weight: 3, arbitrary: scalar }, objectOf(fc.oneof(scalar, scalar, objectOf(scalar))));
const heading = fc.tuple(
  among('"level":"info"', '"level":50', '"level":null', '"log":{"level":"warn"}', '"@t":1', '"x":1'),
  among('"time":1896080400001', '"timestamp":"2030-01-31T09:00:00.000Z"', '"time":12', '"y":1'),
  value.chain((text) => among(`"message":${text}`, `"msg":${text}`, '"z":1')),
);
const prefix = among('', '', '', 'web-1  | ', '\x1b[36mdb |\x1b[0m ', '2030-01-31T09:00:01.5Z ');
const line = fc
  .tuple(prefix, heading, membersOf(key, value))
  .map(([before, ...parts]) => `${before}{${parts.flat().join(',')}}\n`);

test('printing a line from its bytes gives what printing its record gives', () => {
  const lines = [...fc.sample(line, seeded(3000)), `{"level":"info","a":"${'x'.repeat(70_000)}"}\n`];
  const block = Buffer.from(lines.join(''));
  for (const [isJson, isTerminal, hasColors, fields] of [
    [false, false, false],
    [false, true, true],
    [true, true, false],
    [false, true, false, ['timestamp', 'level', 'message', 'a', 'b.c']],
    [true, false, false, ['level', 'msg', '__proto__', 'a.b']],
  ]) {
    const command = { query: parseQuery({ fields }), isJson };
    const screen = { isTerminal, hasColors, logs: [''] };
    const render = createRenderer(command, screen);
    // Through UTF-8, as on its way to stdout, where a lone surrogate is replaced.
    const written = (entry) => Buffer.from(render([entry])).toString();
    const scan = (shortcut) => new Scanner(command.query, new Report(), { shortcut }).scan(block, 'test');
    const [printed, parsed] = [scan(createShortcut(command, screen)), scan()];
    assert.ok(printed.filter((entry) => 'text' in entry).length > 300, 'many lines take the shortcut');
    assert.ok(printed.filter((entry, i) => 'text' in entry && lines[i][0] !== '{').length > 100, 'with a prefix too');
    printed.forEach((entry, i) => {
      assert.deepEqual([written(entry), entry.time], [written(parsed[i]), parsed[i].time], lines[i]);
    });
  }
});
