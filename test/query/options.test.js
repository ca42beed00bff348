process.env.TZ = 'America/New_York';
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { aggregateLogs, readLogs } = require('millrace');
const { source } = require('../support/source');
const { parseDate } = source('query/filter/dates');
const { PROMISE_DEFAULTS, parseQuery } = source('query/query');
const { toTime } = source('query/parse/times');
const { runProgram, tempFolder } = require('../support');
const { numbered, read, writeFiles } = require('./support');

/** A Thursday, at noon in New York. */
const NOW = Date.parse('2030-01-31T17:00:00Z');

test('dates as people ask for them', () => {
  for (const [value, expected, edge = 'from'] of [
    [new Date(NOW), '2030-01-31T17:00Z'],
    [NOW / 1000, '2030-01-31T17:00Z'],
    [`${NOW}`, '2030-01-31T17:00Z'],
    ['now', '2030-01-31T17:00Z'],
    ['15m', '2030-01-31T16:45Z'],
    ['1h30m', '2030-01-31T15:30Z'],
    ['5 min', '2030-01-31T16:55Z'],
    ['2 hours ago', '2030-01-31T15:00Z'],
    ['yesterday 9am', '2030-01-30T14:00Z'],
    ['yesterday', '2030-01-30T05:00Z'],
    ['yesterday', '2030-01-31T04:59:59.999Z', 'until'],
    ['friday', '2030-01-25T05:00Z'],
    ['March 3', '2029-03-03T05:00Z'],
    ['2030-01-05', '2030-01-05T05:00Z'],
    ['2030-01-05', '2030-01-06T04:59:59.999Z', 'until'],
    ['2030-01-05 9am', '2030-01-05T14:00Z'],
    ['2030-01-05T09:00+01:00', '2030-01-05T08:00Z'],
  ]) {
    assert.deepEqual(new Date(parseDate(value, NOW, edge)), new Date(expected), `${value}`);
  }
  for (const value of ['', 'soon', 'banana at 5pm', '01/02/2030', '2030-02-30', '2030-13-01', '15', NaN, {}]) {
    assert.equal(parseDate(value, NOW, 'from'), undefined, `${value}`);
  }
});

test('times as logs have them', () => {
  const time = NOW + 123;
  for (const value of [
    '2030-01-31T17:00:00.123Z',
    '2030-01-31T17:00:00.123456789Z',
    '2030-01-31T22:30:00.123+0530',
    '2030-01-31 12:00:00,123',
    '2030/01/31 12:00:00.123 PM',
    '2030-01-31 18:00:00.123 +0100 CET',
    time / 1000,
    time,
    time * 1000,
    time * 1e6,
    `${time}000000`,
  ]) {
    assert.equal(toTime(value), time, `${value}`);
  }
  assert.equal(toTime('31/Jan/2030:17:00:00 +0000'), NOW);
  for (const value of ['12ms', 'step 1', '01/02/2030', '2030-02-30T00:00:00.000Z', null, true]) {
    assert.equal(toTime(value), undefined, `${value}`);
  }
});

test('times in a row are exact, within a minute and across minutes', () => {
  for (let time = NOW - 200_000; time < NOW + 200_000; time += 7919) {
    for (const each of [time, time - 20 * 86_400_000, time - 20 * 86_400_000 + 1]) {
      assert.equal(toTime(new Date(each).toISOString()), each);
    }
  }
  for (const value of ['2030-01-11T17:00:60.000Z', '2030-01-11T17:60:00.000Z', '2030-13-11T17:00:00.000Z']) {
    assert.equal(toTime(value), undefined, value);
  }
});

test('the default window ends at `until`', () => {
  const { from, keepsUntimed } = parseQuery({ until: NOW }, PROMISE_DEFAULTS);
  assert.deepEqual([from, keepsUntimed], [NOW - 86_400_000, false]);
  assert.equal(parseQuery({}, PROMISE_DEFAULTS).keepsUntimed, true);
});

test('a bad option is named with its value', () => {
  for (const [options, message] of [
    [{ from: 'soon' }, /from must be a date.*got "soon"/],
    [{ until: new Date(NaN) }, /until must be.*Invalid Date/],
    [{ limit: 1.5 }, /limit must be a whole number.*1\.5/],
    [{ start: -1 }, /start must be.*-1/],
    [{ order: 'up' }, /order must be one of.*"up"/],
    [{ levels: 'error' }, /levels must be an array/],
    [{ search: 5 }, /search must be text or a RegExp, got 5/],
    [{ follow: true, order: 'desc' }, /order must be "asc" with follow/],
  ]) {
    assert.throws(() => readLogs('app.log', options), message);
  }
  assert.throws(() => readLogs([5]), /paths must be/);
});

test('options and paths that cannot do what was meant get a warning', async (t) => {
  const file = writeFiles(tempFolder(t), { 'app.log': numbered(1) });
  for (const [run, paths, options, expected] of [
    [read, file, { since: '1h' }, /^readLogs has no option since, and ignores it\. Did you mean from\?$/],
    [read, file, { wehre: 'a = 1' }, /^readLogs has no option wehre.* Did you mean where\?$/],
    [aggregateLogs, file, { measure: ['count'] }, /^aggregateLogs has no option measure.* Did you mean measures\?$/],
    [read, file, { from: '1h', until: '2h' }, /^from is later than until/],
    [read, file, { hide: ['mesage'] }, /Did you mean "message"\?$/],
    [read, file, { hide: ['password'], other: undefined }, /^$/],
    [read, tempFolder(t), {}, /^no log files in /],
    [aggregateLogs, [], {}, /^no log files in /],
  ]) {
    const warnings = [];
    await run(paths, { ...options, onWarning: (message) => warnings.push(message) });
    assert.match(warnings.join('\n'), expected);
  }
});

test('neither the engine nor chrono is loaded before it is needed', async () => {
  const { stdout } = await runProgram((millrace) => {
    const isLoaded = (part) => Object.keys(require.cache).some((file) => file.includes(part));
    const atStart = isLoaded('on-demand');
    millrace.readLogs('app.log', { from: '15m' });
    const forAnAge = isLoaded('english-dates');
    millrace.readLogs('app.log', { from: 'yesterday 9am' });
    console.log(atStart, forAnAge, isLoaded('english-dates'), isLoaded('chrono-node'));
  });
  assert.equal(stdout, 'false false true false\n');
});
