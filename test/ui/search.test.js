// The explorer's searches of files and pipes. The oracle is `readLogs`.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { PassThrough } = require('node:stream');
const { test } = require('node:test');
const { gzipSync } = require('node:zlib');
const fc = require('fast-check');
const { aggregateLogs, readLogs } = require('../..');
const { seeded, tempFolder, until } = require('../support');
const { source } = require('../support/source');
const { START, jsonLines, pageOn } = require('./support');

const LEVELS = ['info', 'info', 'debug', 'warn', 'info', 'error', 'info'];
const iso = (ms) => new Date(START + ms).toISOString();
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** With the padding, 1,000 records fill a segment. */
const recordsOf = (name, count, timeOf, first = 0) =>
  Array.from({ length: count }, (_, i) => first + i).map((n) => ({
    level: LEVELS[n % LEVELS.length],
    message: `${name} ${n}`,
    n,
    kind: n % 10 < 7 ? 'common' : 'rare',
    padding: 'x'.repeat(400),
    timestamp: timeOf(n),
  }));

function write(folder, name, content) {
  fs.writeFileSync(path.join(folder, name), Array.isArray(content) ? jsonLines(content) : content);
  return path.join(folder, name);
}

async function newestFirst(folder, options) {
  const messages = [];
  for await (const { message } of readLogs(folder, { ...options, order: 'desc' })) messages.push(message);
  return messages;
}

test('any part of the list is that of --order desc, for rotated, zipped, converted and disordered logs', async (t) => {
  const folder = tempFolder(t);
  const steady = (n) => iso(10 * n);
  write(folder, 'api.log.2.gz', gzipSync(jsonLines(recordsOf('api', 2500, steady))));
  write(folder, 'api.log.1', recordsOf('api', 2500, steady, 2500));
  write(folder, 'api.log', recordsOf('api', 1200, steady, 5000));
  const unsteady = (n) => (n % 97 === 5 ? undefined : iso(20 * n - (n % 13) * 70));
  write(folder, 'jobs.log', recordsOf('job', 3300, unsteady));
  const wide = jsonLines(recordsOf('windows', 300, (n) => iso(200 * n)));
  write(folder, 'windows.log', Buffer.from(`\ufeff${wide}`, 'utf16le'));
  const page = pageOn([folder]);
  const cases = [
    [{}, {}],
    [{ where: 'kind = rare', hidden: ['info'] }, { where: 'kind = rare and level != info' }],
    [{ grep: 'I 13' }, { grep: 'I 13' }],
    [
      { since: iso(12_345), until: iso(41_000) },
      { from: iso(12_345), until: iso(41_000), onWarning() {} },
    ],
  ];
  for (const [view, options] of cases) {
    const expected = await newestFirst(folder, options);
    const { rows, records, untimed, timeline } = await page.run(view);
    assert.deepEqual([rows, records], [expected.length, expected.length]);
    assert.equal(sum(timeline.levels.flatMap(({ counts }) => counts)), records - untimed);
    for (const start of [0, rows - 30, ...fc.sample(fc.nat(rows - 1), seeded(6))]) {
      const found = await page.rows(view, start, 100);
      assert.deepEqual(
        found.map(({ message }) => message),
        expected.slice(start, start + 100),
      );
      assert.equal(found[0].origin.slice(0, 3), expected[start].slice(0, 3));
      assert.equal(await page.ask('index', view, { id: found[0].id }), start);
      assert.equal((await page.ask('record', {}, { id: found[0].id })).message, expected[start]);
    }
  }
});

test('records of several lines, and lines of several records, are listed and opened', async (t) => {
  const folder = tempFolder(t);
  const many = (count, make) => Array.from({ length: count }, (_, n) => make(n));
  const text = (n) =>
    `${iso(30 * n)} ${n % 3 ? 'info' : 'error'}: text ${n}\r\n${n % 3 ? '' : '    at f (a.js:1:1)\r\n'}`;
  write(folder, 'text.log', many(1500, text).join(''));
  const docker = (n) => {
    const line = jsonLines(recordsOf('docker', 1, () => iso(300 * n), n));
    return [line.slice(0, 99), line.slice(99)].map((log) => ({ log, stream: 'stdout', time: iso(300 * n) }));
  };
  write(folder, 'docker.log', many(150, docker).flat());
  const otlp = (n) => {
    const record = (i) => ({ timeUnixNano: `${START + 900 * n + i}000000`, body: { stringValue: `otlp ${n} ${i}` } });
    return { resourceLogs: [{ scopeLogs: [{ logRecords: many(3, record) }] }] };
  };
  write(folder, 'otlp.log', many(50, otlp));
  const array = recordsOf('array', 50, (n) => iso(700 * n));
  write(folder, 'array.json', JSON.stringify(array, null, 2));
  const page = pageOn([folder]);
  for (const where of ['', 'message matches "[12]$"']) {
    const expected = await newestFirst(folder, { where });
    assert.equal((await page.run({ where })).rows, expected.length);
    for (let start = 0; start < expected.length; start += 500) {
      const rows = await page.rows({ where }, start);
      const details = await Promise.all(rows.slice(0, 100).map(({ id }) => page.ask('record', {}, { id })));
      for (const found of [rows, details]) {
        assert.deepEqual(
          found.map(({ message }) => message),
          expected.slice(start, start + Math.max(found.length, 1)),
        );
      }
    }
  }
});

test('a listing finds every row from the counts of its parts', async () => {
  const { Listing } = source('ui/files/listing');
  const time = fc.option(fc.nat(12), { nil: undefined });
  const logs = fc.array(fc.array(fc.array(time, { maxLength: 5 }), { maxLength: 5 }), { maxLength: 4 });
  const partOf = (times) => {
    const leastTime = Math.min(...times.map((each) => each ?? Infinity));
    return { times, result: { rows: times.length, lastTime: times.at(-1) ?? Infinity, leastTime } };
  };
  const property = fc.asyncProperty(logs, async (times) => {
    const parts = times.map((log) => log.map(partOf));
    const expected = parts.toReversed().flatMap((log) => {
      let key = Infinity;
      const places = log.flatMap((part) => part.times.map((_, ordinal) => ({ part, ordinal })).reverse());
      return places.map((place) => {
        key = Math.min(key, place.part.times[place.ordinal] ?? key);
        return { ...place, key };
      });
    });
    expected.sort((a, b) => b.key - a.key || 0);
    const listing = new Listing(parts, async (part) => part.times);
    const nameOf = ({ part, ordinal }) => `${parts.flat().indexOf(part)} ${ordinal}`;
    for (const [i, place] of expected.entries()) {
      assert.deepEqual((await listing.slice(i, 3)).map(nameOf), expected.slice(i, i + 3).map(nameOf));
      assert.equal(await listing.indexOf(place), i);
    }
  });
  await fc.assert(property, seeded(300));
});

test('bars count each level, and a hidden level is counted but not drawn', async (t) => {
  const records = recordsOf('a', 7000, (n) => iso(100 * n));
  const page = pageOn([write(tempFolder(t), 'a.log', records)]);
  const { levels, timeline } = await page.run({ hidden: ['debug'] });
  const counts = Object.fromEntries(levels.map(({ name, count }) => [name, count]));
  assert.deepEqual(Object.entries(counts), Object.entries({ error: 1000, warn: 1000, info: 4000, debug: 1000 }));
  assert.deepEqual([timeline.start, timeline.widthMs, timeline.length], [START, 5000, 140]);
  assert.equal(timeline.levels.length, 3);
  for (const { name, counts } of timeline.levels) {
    const inBar = (bar) => records.slice(50 * bar, 50 * bar + 50).filter(({ level }) => level === name).length;
    assert.deepEqual(counts, [...counts.keys()].map(inBar));
  }
});

test('a zoom reads only the segments of its times, whatever was searched for before', async (t) => {
  const file = write(
    tempFolder(t),
    'a.log',
    recordsOf('a', 20_000, (n) => iso(n)),
  );
  const page = pageOn([file]);
  assert.equal((await page.run({ where: 'n = 3' })).progress.bytesRead, fs.statSync(file).size);
  const { records, progress } = await page.run({ since: iso(9000), until: iso(9099) });
  assert.equal(records, 100);
  assert.ok(progress.bytesRead < 1.1e6, `${progress.bytesRead}`);
  assert.equal((await page.run({ where: 'n = 3' })).progress.bytesRead, 0);
});

test("a page's new search stops its last, which can go on later, and leaves other pages alone", async (t) => {
  const records = recordsOf('a', 10_000, (n) => iso(n));
  const page = pageOn([write(tempFolder(t), 'a.log', records)]);
  const [other, old] = await Promise.all([
    page.run({ where: 'n >= 0' }, { page: 'two' }),
    page.ask('overview', { where: 'n >= 0' }),
    page.run({ where: 'n < 5' }),
  ]);
  assert.deepEqual([other.state, other.records, old.state], ['done', 10_000, 'stopped']);
  assert.equal((await page.run({ where: 'n >= 0' })).records, 10_000);
  await page.ask('leave');
  await assert.rejects(page.rows({ where: 'n >= 0' }), { status: 409 });
});

test('fields come from a sample of many matches, and from all of them on request', async (t) => {
  const file = write(
    tempFolder(t),
    'a.log',
    recordsOf('a', 20_000, (n) => iso(n)),
  );
  const page = pageOn([file]);
  const fieldOf = ({ fields }, name) => fields.fields.find(({ path }) => path === name);
  const many = await page.run({});
  assert.equal(many.fields.basis, 'sample');
  assert.ok(Math.abs(fieldOf(many, 'kind').values[0].count / many.fields.size - 0.7) < 0.03);
  assert.ok(Math.abs(fieldOf(many, 'n').numbers.p50 - 10_000) < 600);
  assert.deepEqual(fieldOf(many, 'padding').values, []);
  assert.deepEqual((await page.ask('field', {}, { path: 'kind' })).values, [
    { text: 'common', literal: 'common', count: 14_000 },
    { text: 'rare', literal: 'rare', count: 6000 },
  ]);
  const [oracle] = await aggregateLogs(file, { measures: ['min(n)', 'p50(n)', 'p99(n)', 'max(n)'] });
  assert.deepEqual(Object.values((await page.ask('field', {}, { path: 'n' })).numbers), Object.values(oracle));
  const few = await page.run({ where: 'n < 100' });
  assert.deepEqual([few.fields.basis, fieldOf(few, 'n').numbers], ['all', { min: 0, p50: 49, p99: 98, max: 99 }]);
});

test('a search is brought up to date as a log grows, is rotated, zipped and emptied', async (t) => {
  const folder = tempFolder(t);
  const page = pageOn([folder]);
  const line = (n) => jsonLines([{ level: 'info', message: `${n}`, timestamp: iso(n) }]);
  const look = async () => (await page.run({})) && (await page.messages({})).join();
  assert.equal(await look(), '');
  const file = write(folder, 'a.log', '');
  await until(async () => (await page.run({})).state === 'done');
  fs.appendFileSync(file, line(1) + line(2).slice(0, 10));
  await until(async () => (await look()) === '{"level":",1');
  fs.appendFileSync(file, line(2).slice(10));
  assert.equal(await look(), '2,1');
  const [{ id }] = await page.rows({});
  fs.renameSync(file, `${file}.1`);
  write(folder, 'a.log', line(3));
  await until(async () => (await look()) === '3,2,1');
  assert.equal((await page.ask('record', {}, { id })).source, `${file}.1`);
  write(folder, 'a.log.1.gz', gzipSync(line(1) + line(2)));
  fs.rmSync(`${file}.1`);
  write(folder, 'a.log', line(40) + line(50));
  await until(async () => (await look()) === '50,40,2,1');
  await assert.rejects(page.ask('record', {}, { id }), { status: 404 });
});

test('lines that are not records are listed only without filters, and records need no time or level', async (t) => {
  const page = pageOn([write(tempFolder(t), 'a.log', '{"message":"a"}\n!!! boom\n{"level":"info","message":"b"}')]);
  const { rows, records, untimed, timeline } = await page.run({});
  assert.deepEqual([rows, records, untimed, timeline], [3, 2, 2, undefined]);
  assert.deepEqual(await page.messages({}), ['b', '!!! boom', 'a']);
  assert.equal((await page.run({ hidden: [''] })).skippedLines, 1);
  assert.deepEqual(await page.messages({ hidden: [''] }), ['b']);
  assert.match((await page.run({ since: '1h' })).warnings[0], /no time was found/);
  assert.match((await page.run({ where: 'mesage = a' })).warnings[0], /Did you mean "message"/);
});

test('a level toggle hides the records that its condition does, and as many as it counts', async (t) => {
  const levels = ['info', 'WARN', 40, 100, '', null, undefined, true, 'null', 'x'.repeat(150)];
  const file = write(
    tempFolder(t),
    'a.log',
    levels.map((level, n) => ({ level, message: `${n}` })),
  );
  const page = pageOn([file]);
  for (const { name, count } of (await page.run({})).levels) {
    const view = { hidden: [name] };
    assert.equal((await page.run(view)).records, levels.length - count);
    const where = source('ui/conditions').withoutLevels(view.hidden);
    assert.deepEqual(await page.messages(view), await newestFirst(file, { where, onWarning() {} }));
  }
});

test('the records of a truncated file are gone, and never mistaken for those in their places', async (t) => {
  const folder = tempFolder(t);
  const page = pageOn([write(folder, 'a.log', [{ message: 'old' }])]);
  await page.run({});
  const [{ id }] = await page.rows({});
  write(folder, 'a.log', [{ message: 'new' }, { message: 'newer' }]);
  assert.deepEqual(await page.rows({}), [null]);
  await assert.rejects(page.ask('record', {}, { id }), { status: 404 });
  await assert.rejects(page.ask('field', {}, { path: 'message' }), /no longer there/);
  write(folder, 'a.log', '');
  await page.run({});
  write(folder, 'a.log', [{ message: 'new' }, { message: 'newer' }]);
  await page.run({});
  assert.deepEqual(await page.messages({}), ['newer', 'new']);
  await assert.rejects(page.ask('record', {}, { id }), { status: 404 });
});

test('a pipe keeps its newest part, and counts what it drops', async () => {
  const stream = new PassThrough();
  const page = pageOn([], { streams: [{ name: 'pipe', open: () => stream }], pipeBytes: 500_000 });
  const lines = recordsOf('a', 3000, (n) => iso(n)).map((record) => jsonLines([record]));
  stream.write(lines[0]);
  await until(async () => (await page.run({})).records === 1);
  await page.run({}, { page: 'paused' });
  for (const line of lines.slice(1)) if (!stream.write(line)) await new Promise((done) => stream.once('drain', done));
  stream.end();
  await until(async () => (await page.run({})).pipe.hasEnded);
  const { records, pipe } = await page.run({});
  assert.ok(pipe.bytesKept > 400_000 && pipe.bytesKept <= 500_000);
  assert.equal(pipe.bytesKept, lines.slice(-records).join('').length);
  assert.equal(pipe.bytesKept + pipe.bytesDropped, lines.join('').length);
  assert.deepEqual(await page.messages({}, records - 1), [`a ${3000 - records}`]);
  assert.deepEqual(await page.ask('rows', {}, { page: 'paused', start: 0, count: 9 }), [null]);
});

test('a bad view is refused, and a file that cannot be read fails the search by name', async (t) => {
  const page = pageOn([write(tempFolder(t), 'a.log', Buffer.from('28b52ffd0000', 'hex'))]);
  await assert.rejects(page.run({ where: 'a = ' }), { status: 400, message: /column 5/ });
  await assert.rejects(page.run({ since: 'soon' }), { status: 400, message: /"soon" is not a time/ });
  await assert.rejects(page.run({ since: '1h', until: '2h' }), { status: 400 });
  assert.match((await page.run({})).failure, /a\.log is a zstd archive/);
});
