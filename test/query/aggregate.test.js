const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { aggregateLogs } = require('millrace');
const { source } = require('../support/source');
const { parseAggregation } = source('query/aggregate/aggregation');
const { Groups } = source('query/aggregate/groups');
const { Stats } = source('query/aggregate/stats');
const { Entry } = source('query/parse/entry');
const { seeded, tempFolder } = require('../support');
const { T0, at, jsonLines, range, read, writeFiles } = require('./support');

const ALL = { start: 0, limit: Infinity };
const logOf = (t, records) => writeFiles(tempFolder(t), { 'app.log': jsonLines(records) });

function tallied(tally, records) {
  for (const [i, record] of records.entries()) {
    tally.add(new Entry(record));
    if (i % 100 === 0) tally.trim();
  }
  return tally;
}

test('groups are told apart by type and text, measured, and sorted by the first measure', async (t) => {
  const file = logOf(t, [
    { level: 50, a: 200, ms: 10, user: 'x' },
    { level: 'ERROR', a: 200, ms: '30', user: 'x' },
    { level: 'error', a: 200, ms: '1.5s', user: 'y' },
    { level: 'error', a: '200', ms: 'soon' },
    { level: 'error', a: { b: 1 }, ms: 5 },
    { level: 'error', a: null, ms: 1 },
    { level: 'error', ms: 2 },
  ]);
  const measures = ['sum(ms)', 'count', 'count(user)', 'distinct(user)', 'min(ms)', 'p50(ms)', 'max(ms)'];
  const rows = await aggregateLogs(file, { groupBy: ['level', 'a'], measures });
  assert.deepEqual(Object.keys(rows[0]), ['level', 'a', ...measures]);
  assert.deepEqual(rows.map(Object.values), [
    ['error', 200, 1540, 3, 3, 2, 10, 30, 1500],
    ['error', { b: 1 }, 5, 1, 0, 0, 5, 5, 5],
    ['error', null, 3, 2, 0, 0, 1, 1, 2],
    ['error', '200', null, 1, 0, 0, null, null, null],
  ]);
  assert.deepEqual(await aggregateLogs(file, { groupBy: ['a'], start: 1, limit: 1 }), [{ a: null, count: 2 }]);
  assert.deepEqual(await aggregateLogs(file, { where: 'ms = 7', measures: ['count', 'avg(ms)'] }), [
    { count: 0, 'avg(ms)': null },
  ]);
});

test('bad options and an abort reject', async (t) => {
  const file = logOf(t, [{ count: 1 }]);
  await assert.rejects(aggregateLogs(file, { measures: ['median(ms)'] }), /measures must be .* Did you mean p50\?/);
  await assert.rejects(aggregateLogs(file, { groupBy: 'a' }), /groupBy must be an array/);
  await assert.rejects(aggregateLogs(file, { groupBy: ['count'] }), /write count\(\*\)/);
  await assert.rejects(aggregateLogs(file, { map: { sev: 'level' } }), /map must be/);
  await assert.rejects(aggregateLogs(file, { signal: AbortSignal.abort(new Error('enough')) }), /enough/);
});

test('a percentile is within 1% of the number at its rank, however the records are split', () => {
  const size = fc.oneof(fc.integer({ min: 0, max: 3000 }), fc.double({ min: 1e-9, max: 1e15, noNaN: true }));
  const number = fc.tuple(size, fc.constantFrom(1, 1, -1)).map(([value, sign]) => value * sign + 0);
  const numbers = fc.oneof(
    ...[number, fc.nat(3000)].map((each) => fc.array(each, { minLength: 1, maxLength: 900, size: 'max' })),
  );
  const percents = [0, 1, 25, 50, 90, 99, 99.9, 100];
  const aggregation = parseAggregation(
    [],
    percents.map((percent) => `p${percent}(n)`),
    '',
  );
  const rowOf = (...parts) => {
    const groups = new Groups(aggregation);
    for (const part of parts)
      groups.merge(
        structuredClone(
          tallied(
            new Groups(aggregation),
            part.map((n) => ({ n })),
          ).part(),
        ),
      );
    return groups.rows(ALL, assert.fail)[0];
  };
  const property = fc.property(numbers, fc.nat(900), (values, cut) => {
    const row = rowOf(values);
    assert.deepEqual(rowOf(values.slice(cut), values.slice(0, cut)), row);
    const sorted = values.toSorted((a, b) => a - b);
    for (const percent of percents) {
      const exact = sorted[Math.max(1, Math.ceil((sorted.length * Math.round(percent * 10)) / 1000)) - 1];
      assert.ok(Math.abs(row[`p${percent}(n)`] - exact) <= Math.abs(exact) / 100, `p${percent} of ${exact}`);
    }
  });
  fc.assert(property, seeded(60));
});

test('past its number of groups it keeps the large ones, and says how much they may lack', () => {
  const records = range(0, 20_000).map((n) => ({ id: n > 1000 && n % 20 === 0 ? 'often' : n }));
  const warnings = [];
  const rows = tallied(new Groups(parseAggregation(['id'], [], ''), 200), records).rows(ALL, (text) =>
    warnings.push(text),
  );
  const lack = Number(/limit is 200 groups.* lack up to (\d+)/.exec(warnings[0])[1]);
  assert.ok(rows.length <= 200);
  assert.equal(rows[0].id, 'often');
  assert.ok(rows[0].count <= 949 && rows[0].count >= 949 - lack);
});

test('short of memory, distinct becomes an estimate before any group is lost', () => {
  const records = range(0, 60_000).map((n) => ({ side: n % 2, id: `user-${n % 40_000}` }));
  const aggregation = parseAggregation(['side'], ['distinct(id)'], '');
  const counts = (groups, warn) =>
    tallied(groups, records)
      .rows(ALL, warn)
      .map((row) => row['distinct(id)']);
  assert.deepEqual(counts(new Groups(aggregation), assert.fail), [20_000, 20_000]);
  const warnings = [];
  const estimates = counts(new Groups(aggregation, 10, 200_000), (text) => warnings.push(text));
  assert.deepEqual(
    estimates.map((count) => Math.abs(count - 20_000) < 1000),
    [true, true],
  );
  assert.match(warnings.join(), /^there are too many different values/);
});

test('records can be grouped into buckets of time', () => {
  const groups = new Groups({ ...parseAggregation([], [], ''), bucket: { widthMs: 60_000, offsetMs: 1000 } });
  const rows = tallied(groups, [{ time: at(0) }, { time: at(1) }, { time: at(60) }, {}]).rows(ALL, assert.fail);
  assert.deepEqual(rows.map(Object.values), [
    [T0 + 1000, 2],
    [T0 - 59_000, 1],
    [null, 1],
  ]);
});

test('stats find a message that recurs far apart among ones that do not', () => {
  const records = range(1, 60_001).map((n) => ({ message: n % 6000 === 0 ? 'disk full' : `request ${n}` }));
  assert.deepEqual(tallied(new Stats(), records).summary().messages[0], { message: 'disk full', count: 10 });
});

test('a file that is large enough for threads gives the same answers', async (t) => {
  const padding = 'x'.repeat(1000);
  const thousand = jsonLines(range(0, 1000).map((n) => ({ level: n === 7 ? 'error' : 'info', n, padding })));
  const file = writeFiles(tempFolder(t), { 'app.log': thousand.repeat(60) });
  assert.deepEqual(await aggregateLogs(file, { groupBy: ['level'], measures: ['count', 'max(n)'] }), [
    { level: 'info', count: 59_940, 'max(n)': 999 },
    { level: 'error', count: 60, 'max(n)': 7 },
  ]);
  const found = await read(file, { where: 'n in (1, 2)', fields: ['n'], order: 'desc' });
  assert.deepEqual(
    found.map(({ n }) => n),
    range(0, 60).flatMap(() => [2, 1]),
  );
});

test('a sum that overflows on the way is right, and one that ends too large has a warning', async (t) => {
  const file = logOf(t, [{ a: 1e308, b: 1e308 }, { a: 1e308, b: 1e308 }, { a: -1e308 }]);
  const warnings = [];
  const options = { measures: ['sum(a)', 'avg(b)', 'sum(b)'], onWarning: (text) => warnings.push(text) };
  assert.deepEqual(await aggregateLogs(file, options), [{ 'sum(a)': 1e308, 'avg(b)': 1e308, 'sum(b)': Infinity }]);
  assert.match(warnings.join(), /^sum\(b\) is too large/);
});

test('no record is lost when threads stop taking part because nearly every record is a group', async (t) => {
  const lines = jsonLines(range(0, 30_000).map((id) => ({ id, padding: 'x'.repeat(150) })));
  const file = writeFiles(tempFolder(t), { 'app.log': lines.repeat(12) });
  const rows = await aggregateLogs(file, { groupBy: ['id'], measures: ['count', 'p50(id)'], onWarning: assert.fail });
  assert.equal(rows.length, 30_000);
  assert.deepEqual(new Set(rows.map(({ count }) => count)), new Set([12]));
});

test('a measure says how many of the values were numbers, if not all were', async (t) => {
  const file = logOf(t, [{ ms: 10, a: 'x' }, { ms: '1,200', a: 1 }, { ms: '30ms' }, { ms: null }]);
  const warnings = [];
  const rows = await aggregateLogs(file, {
    measures: ['avg(ms)', 'count(a)'],
    onWarning: (text) => warnings.push(text),
  });
  assert.deepEqual(rows, [{ 'avg(ms)': 20, 'count(a)': 2 }]);
  assert.deepEqual(warnings, ['ms is measured over 2 of its 3 values: the rest are neither numbers nor durations']);
});

test('a group that takes the place of a forgotten one starts empty', () => {
  const measures = ['count', 'avg(n)', 'min(n)', 'max(n)', 'p50(n)', 'distinct(n)', 'count(n)'];
  const groups = new Groups(parseAggregation(['id'], measures, ''), 200);
  const numberOf = (id) => (id * 7919) % 1009;
  const records = range(0, 5050).map((id) => ({ id, n: numberOf(id) }));
  const rows = tallied(groups, records).rows(ALL, () => {});
  assert.ok(rows.some(({ id }) => id > 4000));
  for (const { id, ...measured } of rows) {
    const n = numberOf(id);
    assert.deepEqual(Object.values(measured), [1, n, n, n, n, 1, 1]);
  }
});
