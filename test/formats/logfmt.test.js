const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { format } = require('millrace');
const { source } = require('../support/source');
const { parseLine } = source('query/parse/parse-lines');
const { seeded } = require('../support');

const lineOf = (fields) =>
  format.logfmt().transform({ level: 'info', message: 'hi', ...fields })[Symbol.for('message')];

test('time, level and message come first, and nested keys are joined by dots', () => {
  const fields = {
    z: null,
    req: { url: '/a b', tags: [1, 2] },
    empty: {},
    gone: undefined,
    'a b=': '',
    timestamp: 'noon',
  };
  assert.equal(
    lineOf(fields),
    'timestamp=noon level=info message=hi a_b_="" empty={} req.tags=[1,2] req.url="/a b" z=null',
  );
});

test('errors and cycles are spelled out', () => {
  const loop = {};
  loop.self = loop;
  assert.match(
    lineOf({ err: new Error('boom'), loop }),
    /err\.message=boom .*err\.stack="Error: boom\\n.* loop\.self=\[Circular\]$/,
  );
});

test('a line is read back as the values that were logged', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string(),
    fc.constantFrom('1', '-1.5', '1e+21', 'true', 'null', '\x1b\n'),
  );
  const value = fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null));
  const property = fc.property(text, value, value, (message, a, b) => {
    const line = lineOf({ message, a, b });
    assert.doesNotMatch(line, /[\x00-\x1f]/);
    assert.deepEqual(parseLine(line).record, { level: 'info', message, a, b });
  });
  fc.assert(property, seeded(500));
});
