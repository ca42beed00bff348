// What the explorer writes and shows: conditions, completions, commands and opened records.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { seeded } = require('../support');
const { source } = require('../support/source');

const { compileMatcher } = source('query/filter/matcher');
const { parseWhere } = source('query/filter/where-parser');
const { Entry } = source('query/parse/entry');
const { allConditions, mistakeIn, wordOf } = source('ui/conditions');
const { commandOf } = source('ui/page/command');
const { complete } = source('ui/page/completion');
const { isoOf, setZone } = source('ui/page/format');
const { detailOf } = source('ui/server/describe');
const { paramsOf, viewOf } = source('ui/view');

const entryOf = (record) => new Entry(JSON.parse(JSON.stringify(record)));

test('a filter for any value of a record matches that record', () => {
  const awkward = fc.constantFrom(
    'and',
    'null',
    '200',
    'a b',
    "it's",
    '\\n',
    '"',
    'a.b',
    'level',
    'INFO',
    '',
    'exists',
  );
  const text = fc.oneof(awkward, fc.string({ unit: 'binary' }));
  const value = fc.oneof(text, fc.jsonValue({ maxDepth: 2 }), fc.dictionary(text, text));
  const property = fc.property(fc.dictionary(text, value), (record) => {
    const entry = entryOf(record);
    for (const { path, literal } of detailOf(entry).fields.filter((field) => field.literal !== undefined)) {
      const condition = `${wordOf(path)} = ${literal}`;
      assert.ok(compileMatcher({ where: parseWhere(condition) })(entry), condition);
    }
  });
  fc.assert(property, seeded(500));
});

test('conditions are joined without a change of meaning, and a mistake has its column', () => {
  assert.equal(allConditions(['a = 1 or b = 2', '', 'c = 3']), '(a = 1 or b = 2) and c = 3');
  assert.equal(
    allConditions(['(a = 1 || b = 2) and c = "x or y"', 'd = 4']),
    '(a = 1 || b = 2) and c = "x or y" and d = 4',
  );
  assert.deepEqual(mistakeIn('a = 1 b'), { problem: 'expected "and", "or" or the end but found "b"', column: 7 });
});

test('names are completed where a field belongs, and values after an operator', () => {
  const values = (...texts) => ({ values: texts.map((text) => ({ text, literal: wordOf(text) })) });
  const fields = new Map(Object.entries({ 'req.status': values(), status: values('ok', 'not ok'), 'a b': values() }));
  const suggested = (typed) => complete(typed, fields).suggestions.map(({ text }) => text);
  assert.deepEqual(suggested('x = "y" and not (STA'), ['status', 'req.status']);
  assert.deepEqual(suggested('exists("a '), ['"a b"']);
  assert.deepEqual(suggested('status != "n'), ['"not ok"']);
  assert.deepEqual(suggested('status in (x, o'), ['ok', '"not ok"']);
  assert.deepEqual([suggested('status = ok '), suggested('x = sta')], [[], []]);
});

test('a view survives its URL, and becomes a command', () => {
  const filters = { where: `a = "it's" or b = 1`, grep: '-x', since: '15m', until: '', hidden: ['debug', ''] };
  const view = { ...filters, columns: ['a&b'], open: 'x', around: '', isLive: false };
  assert.deepEqual(viewOf(new URLSearchParams(`${paramsOf(view)}`)), view);
  assert.equal(
    commandOf(view, { arguments: ['my logs'] }),
    `millrace 'my logs' --where '(a = "it'\\''s" or b = 1) and level != debug and level matches "."' '--grep=-x' ` +
      `--since 15m --fields 'timestamp,level,message,a&b' --order desc`,
  );
});

test('a command holds no control code, and no field that --fields would split', () => {
  const view = viewOf(new URLSearchParams({ grep: 'a\x1bb', column: 'a,b' }));
  assert.equal(commandOf(view, { arguments: [] }), String.raw`millrace --grep 'a'$'\033''b' --order desc`);
});

test('a zoom is written in the zone of the page, and means the same anywhere', () => {
  setZone('America/St_Johns');
  assert.equal(isoOf(Date.UTC(2030, 0, 1)), '2029-12-31T20:30:00-03:30');
  const time = fc.integer({ min: -3e12, max: 4e12 });
  fc.assert(
    fc.property(time, (each) => Date.parse(isoOf(each)) === each),
    seeded(),
  );
});

test('errors are laid out with their causes, whether those are fields or lines of a stack', () => {
  const stack = (heading) => `${heading}\n    at f (a.js:1:1)`;
  const cause = { stack: stack('AggregateError'), errors: [{ name: 'E', message: 'one' }, 'two'] };
  const err = { stack: `${stack('A')}\ncaused by: ${stack('B')}` };
  const { errors, fields } = detailOf(entryOf({ stack: stack('Error: two\nlines'), cause, err }));
  assert.deepEqual(
    errors.map(({ depth, heading, frames }) => [depth, heading, frames.length]),
    [
      [0, 'Error: two\nlines', 1],
      [1, 'AggregateError', 1],
      [2, 'E: one', 0],
      [2, 'two', 0],
      [0, 'A', 1],
      [1, 'B', 1],
    ],
  );
  assert.deepEqual(
    fields.map(({ path }) => path),
    ['cause.errors'],
  );
});
