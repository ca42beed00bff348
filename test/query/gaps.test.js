// What a query says when it leaves records out for want of something, and the options that choose and shape them.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { readLogs } = require('millrace');
const { tempFolder } = require('../support');
const { at, jsonLines, numbered, numbersOf, range, read, writeFiles } = require('./support');

const ODD = jsonLines(
  range(0, 3).map((n) => ({ sev: 'error', at: at(n), text: 'disk full', took: '90ms', wait: n, req: { status: 500 } })),
);

async function warned(t, options, content = ODD) {
  const warnings = [];
  const records = await read(writeFiles(tempFolder(t), { 'app.log': content }), {
    ...options,
    onWarning: (text) => warnings.push(text),
  });
  return { count: records.length, warnings };
}

for (const [options, expected] of [
  [{ levels: ['error'] }, /no level was found.* fields sev, at, text, took, wait, req\.status\..*--map level=FIELD/],
  [{ where: 'level >= warn' }, /no level was found/],
  [{ from: at(0) }, /no time was found.*--map time=FIELD/],
  [{ search: 'disk' }, /no message was found/],
  [{ where: 'req.stauts = 500' }, /"req.stauts". Did you mean "req.status"\?/],
  [{ where: 'status = 500' }, /"status". Did you mean "req.status"\?/],
  [{ where: 'exists(txet)' }, /Did you mean "text"\?/],
  [{ where: 'region = eu' }, /"region". Their fields include sev, at/],
  [{ where: 'took > 50' }, /no value of took is a number: one is "90ms". Give a unit/],
  [{ where: 'wait > 1s' }, /wait has numbers with no unit/],
]) {
  test(`${JSON.stringify(options)} says once why it finds nothing`, async (t) => {
    const { count, warnings } = await warned(t, options);
    assert.deepEqual([count, warnings.length], [0, 1]);
    assert.match(warnings[0], expected);
  });
}

test('map mends all three', async (t) => {
  const map = { level: 'sev', time: 'at', message: 'text' };
  assert.deepEqual(await warned(t, { levels: ['error'], from: at(1), search: 'disk', map }), {
    count: 2,
    warnings: [],
  });
});

test('nothing is said of records that fail anyway, of a question about absence, or of an empty log', async (t) => {
  for (const options of [{ levels: ['error'], where: 'wait > 9' }, { where: 'exists(level) or exists(error)' }]) {
    assert.deepEqual(await warned(t, options), { count: 0, warnings: [] });
  }
  assert.deepEqual(await warned(t, { where: 'a = 1' }, ''), { count: 0, warnings: [] });
});

test('tail and context', async (t) => {
  const file = writeFiles(tempFolder(t), {
    'app.log': numbered(...range(5, 20)),
    'app.log.1.gz': numbered(...range(0, 5)),
  });
  const where = 'message in (5, 7, 15)';
  for (const [options, expected] of [
    [{ tail: 3 }, [17, 18, 19]],
    [{ tail: 0 }, []],
    [{ where, tail: 2 }, [7, 15]],
    [{ where, context: 1 }, [4, 5, 6, 7, 8, 14, 15, 16]],
    [{ where, context: 2, start: 1, limit: 1 }, [5, 6, 7, 8, 9]],
    [{ where, context: 1, tail: 1 }, [14, 15, 16]],
    [{ where, context: 1, order: 'desc', limit: 1 }, [16, 15, 14]],
  ]) {
    assert.deepEqual(numbersOf(await read(file, options)), expected, JSON.stringify(options));
  }
  assert.throws(() => readLogs(file, { tail: 1, limit: 1 }), /tail must be left out/);
});

test('grep looks in values at any depth, and hide leaves fields out', async (t) => {
  const records = [
    { msg: 'a', req: { tags: ['Blue'], id: 1 } },
    { msg: 'b', blue: 1 },
  ];
  const file = writeFiles(tempFolder(t), { 'app.log': jsonLines(records) });
  assert.deepEqual(await read(file, { grep: 'BLUE', hide: ['message', 'req.tags', 'nothing.here'] }), [
    { req: { id: 1 } },
  ]);
});

test('an ordering that looks numeric and compares text gets a warning', async (t) => {
  const file = writeFiles(tempFolder(t), { 'app.log': 'msg=sent a=900KB\n' });
  const warningsOf = async (where) => {
    const warnings = [];
    await read(file, { where, onWarning: (text) => warnings.push(text) });
    return warnings.join();
  };
  for (const where of ['a > 2MB', 'a <= 50%', 'a < 1.9.0']) assert.match(await warningsOf(where), /compares text/);
  for (const where of ['a = 2MB', 'a > 2030-01-31', 'a < m']) assert.equal(await warningsOf(where), '');
});
