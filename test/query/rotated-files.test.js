const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const zlib = require('node:zlib');
const { readLogs } = require('millrace');
const { ROOT, tempFolder } = require('../support');
const { jsonLines, numbered, numbersOf, range, read, writeFiles } = require('./support');

const untimed = (n) => jsonLines([{ message: `${n}` }]);

async function readWithWarnings(folder, target, options) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message.replaceAll(folder + path.sep, ''));
  return [numbersOf(await read(path.join(folder, target), { ...options, onWarning })), warnings];
}

/** The files hold 0, 1, 2 and so on, and are created last first, so that their own times mislead. */
function writeInOrder(folder, names, content) {
  writeFiles(folder, Object.fromEntries(names.map((name, i) => [name, content(i)]).reverse()));
  return range(0, names.length);
}

for (const [kind, names] of Object.entries({
  pm2: ['app__2030-01-31_09-00-00.log.gz', 'app__2030-01-31_23-59-00.log', 'app.log'],
  'dateext with hours': ['app.log-2030013109', 'app.log-2030013110.gz', 'app.log'],
  'dateext with seconds': ['app.log-20300131-1896080400', 'app.log-20300131-1896080500', 'app.log'],
  'seconds alone': ['app.log.1896080400', 'app.log.1896080500', 'app.log'],
  'dates with dots': ['app.log.2030.01.31', 'app.log.2030.02.01', 'app.log'],
  kubelet: ['app.log.20300131-090000.gz', 'app.log.20300131-100000', 'app.log'],
  lumberjack: ['app-2030-01-31T09-00-00.100.log', 'app-2030-01-31T09-00-00.200.log', 'app.log'],
  'day first': ['app-31-12-2029.log', 'app-02-01-2030.log', 'app-01-02-2030.log'],
  'month first': ['app-12-31-2029.log', 'app-01-02-2030.log', 'app-02-01-2030.log'],
  'month names': ['app-31-Dec-2029.log', 'app-1-Jan-2030.log', 'app-1-Feb-2030.log'],
  'no zeros': ['app-2030-9-9.log', 'app-2030-9-10.log', 'app-2030-10-1.log'],
  months: ['app-2029-12.log', 'app-2030-01.log'],
  weeks: ['app-2029-W52.log', 'app-2030-W01.log'],
  'the date first': ['2030-01-30-app.log', '2030-01-31-app.log', '2030-02-01-app.log'],
  'counting from 0': ['app.log.1.gz', 'app.log.0', 'app.log'],
  'a number before the extension': ['app.2.log.gz', 'app.1.log.gz', 'app.log'],
  old: ['app.log.old', 'app.log'],
})) {
  test(`names with ${kind} give the order of writing`, async (t) => {
    const folder = tempFolder(t);
    const expected = writeInOrder(folder, names, untimed);
    for (const target of ['app.log', '.']) assert.deepEqual(await readWithWarnings(folder, target), [expected, []]);
  });
}

for (const [kind, names] of Object.entries({
  'dates that can be read in two ways, day first': ['app-02-01-2030.log', 'app-01-02-2030.log'],
  'dates that can be read in two ways, month first': ['app-01-02-2030.log', 'app-02-01-2030.log'],
  'a date pattern that changed': ['app-30-01-2030.log', 'app-2030-01-31.log', 'app-02-01-2030.log'],
  'files from before there were dates': ['app.log', 'app1.log', 'app-2030-01-31.log', 'app-2030-02-01-09.log'],
})) {
  test(`${kind} are ordered by their records`, async (t) => {
    const folder = tempFolder(t);
    const expected = writeInOrder(folder, names, numbered);
    assert.deepEqual(await readWithWarnings(folder, 'app.log'), [expected, []]);
  });
}

/** The files hold these numbers, and were last changed an hour apart, in the order in which they are given. */
function writeHourly(folder, files) {
  Object.entries(files).forEach(([name, n], i) => {
    fs.utimesSync(writeFiles(folder, { [name]: numbered(n) }), 3600 * (i + 1), 3600 * (i + 1));
  });
}

for (const names of [
  ['app.log.1.gz', 'app.log.2', 'app.log.10'],
  ['app.log.1', 'app.log.2', 'app.log'],
  ['app.log', 'app.log.1', 'app.log.2'],
  ['app.log', 'app.log.1'],
  ['app.log.300130', 'app.log.300131', 'app.log'],
]) {
  test(`numbers that count up are read in the order of writing: ${names.join(' ')}`, async (t) => {
    const folder = tempFolder(t);
    writeHourly(folder, Object.fromEntries(names.map((name, i) => [name, i])));
    assert.deepEqual(await readWithWarnings(folder, 'app.log'), [range(0, names.length), []]);
  });
}

test('an empty or untimed file does not turn round a series that counts up', async (t) => {
  for (const [odd, text, expected] of [
    ['app.log.2', '', [0, 2, 3]],
    ['app.log.2', untimed(1), [0, 1, 2, 3]],
    ['app.log.4', '', [0, 1, 2]],
  ]) {
    const folder = tempFolder(t);
    writeHourly(folder, { 'app.log.1': 0, 'app.log.2': 1, 'app.log.3': 2, 'app.log.4': 3 });
    writeFiles(folder, { [odd]: text });
    assert.deepEqual(await readWithWarnings(folder, 'app.log'), [expected, []]);
  }
});

test("records' times that run backward do not turn logrotate's order round", async (t) => {
  const folder = tempFolder(t);
  writeHourly(folder, { 'app.log.2': 3, 'app.log.1': 2, 'app.log': 1 });
  assert.deepEqual(await readWithWarnings(folder, 'app.log'), [[3, 2, 1], []]);
});

test('one first record from before the clock was set does not turn a copied series round', async (t) => {
  const day = (n) =>
    jsonLines([{ level: 'info', message: `${n}`, timestamp: new Date(n === 2 ? 9000 : n * 1e9).toISOString() }]);
  for (const older of [{ 'app.log.2': day(0) + day(1) }, { 'app.log.3': day(0), 'app.log.2': day(1) }]) {
    const folder = tempFolder(t);
    writeFiles(folder, { ...older, 'app.log.1': day(2) + day(3), 'app.log': day(4) });
    assert.deepEqual(await readWithWarnings(folder, 'app.log'), [range(0, 5), []]);
  }
});

test('rotated files with a month, or without the extension, are mentioned', async (t) => {
  for (const name of ['app-Jan.log', 'app-Mon-2030-01-28.log', 'app.1.gz', 'app-2030-01-30.zip', 'app.tar.gz']) {
    const folder = tempFolder(t);
    writeFiles(folder, { 'app.log': numbered(1), [name]: numbered(0), app: '', 'app-marketing.log': '' });
    const [numbers, warnings] = await readWithWarnings(folder, 'app.log');
    assert.deepEqual([numbers, warnings.map((warning) => warning.split(':')[0])], [[1], [`left out ${name}`]]);
  }
});

test("a folder's rotated files are mentioned whatever their extension", async (t) => {
  const folder = tempFolder(t);
  writeFiles(folder, { 'app.log': numbered(1), 'mail.info.1': '', 'chart-2030-01-31.png': '' });
  assert.deepEqual(await readWithWarnings(folder, '.'), [[1], ['left out mail.info.1: name a file to read it too']]);
});

test('a log without times is mentioned when it is merged with others', async (t) => {
  const folder = tempFolder(t);
  writeFiles(folder, { 'a.log': numbered(1), 'b.log': untimed(2) });
  const warning = 'records in b.log have no time, so they are not merged in order with those of other logs';
  for (const options of [{}, { tail: 1 }])
    assert.deepEqual((await readWithWarnings(folder, '.', options))[1], [warning]);
  assert.deepEqual(await readWithWarnings(folder, 'b.log'), [[2], []]);
});

test('the last warning says that there are more', async (t) => {
  const folder = tempFolder(t);
  const damaged = zlib.gzipSync(numbered(1)).subarray(0, -4);
  for (const n of range(1, 110)) fs.writeFileSync(path.join(folder, `app.log.${n}.gz`), damaged);
  const [, warnings] = await readWithWarnings(folder, 'app.log');
  assert.deepEqual(warnings.slice(100), ['there are more than 100 warnings, and the rest are not given']);
});

test('names that are only a date are one log', async (t) => {
  const folder = tempFolder(t);
  const expected = writeInOrder(folder, ['31-12-2029.log', '01-01-2030.log.gz', '02-01-2030.log'], untimed);
  assert.deepEqual(await readWithWarnings(folder, '.'), [expected, []]);
  assert.deepEqual(await readWithWarnings(folder, '31-12-2029.log'), [[0], []]);
});

test('what looks rotated and is not read is mentioned, and nothing else is', async (t) => {
  const folder = tempFolder(t);
  const others = ['app.log.1.zst', 'app-2030-01-31.log.xz', 'app.log.bak', 'app8080.log', 'apple.log', 'notes.md'];
  const bookkeeping = ['.app.log.lock', 'app.log.lock', '.0a1b-audit.json'];
  writeFiles(folder, Object.fromEntries(['app.log', ...others, ...bookkeeping].map((name) => [name, numbered(1)])));
  const archives = 'left out app-2030-01-31.log.xz, app.log.1.zst: only gzip archives can be read';
  assert.deepEqual(await readWithWarnings(folder, 'app.log'), [
    [1],
    [archives, 'left out app.log.bak, app8080.log: name a file to read it too'],
  ]);
  assert.deepEqual(await readWithWarnings(folder, '.'), [
    [1, 1, 1],
    [archives, 'left out app.log.bak: name a file to read it too'],
  ]);
});

test('numbered files come before or after dated ones, whichever way the rotation was changed', async (t) => {
  const days = (name) => [`${name}-20300130`, `${name}-20300131.gz`];
  for (const names of [
    ['app.log.2.gz', 'app.log.1', ...days('app.log'), 'app.log'],
    [...days('app.log'), 'app.log.2.gz', 'app.log.1', 'app.log'],
  ]) {
    const folder = tempFolder(t);
    writeFiles(folder, Object.fromEntries(names.map((name, i) => [name, numbered(i * 86_400)])));
    assert.deepEqual(await readWithWarnings(folder, 'app.log'), [range(0, 5).map((i) => i * 86_400), []]);
  }
});

test('files named after a weekday are mentioned', async (t) => {
  const folder = tempFolder(t);
  const names = ['app.log', 'app-Mon.log', 'app.log.Tuesday', 'app-monitor.log', 'app-sun'];
  writeFiles(folder, Object.fromEntries(names.map((name) => [name, numbered(1)])));
  const warning = 'left out app-Mon.log, app.log.Tuesday: name a file to read it too';
  assert.deepEqual(await readWithWarnings(folder, 'app.log'), [[1], [warning]]);
});

test('numbered files that were written side by side are separate logs', async (t) => {
  const folder = tempFolder(t);
  writeFiles(folder, { 'worker.log': numbered(0, 3), 'worker1.log': numbered(1, 4), 'worker2.log': numbered(2, 5) });
  assert.deepEqual(await readWithWarnings(folder, '.'), [range(0, 6), []]);
  assert.deepEqual(await readWithWarnings(folder, 'worker.log'), [
    range(0, 6),
    ['also read worker1.log, worker2.log, merged by time: named as rotated files are, but overlapping in time'],
  ]);
});

test('subfolders are entered with recursive, and mentioned without it', async (t) => {
  const folder = tempFolder(t);
  for (const name of ['a/b', '.git', 'node_modules']) fs.mkdirSync(path.join(folder, name), { recursive: true });
  const files = { 'app.log': numbered(2), 'a/app.log': numbered(3), 'a/b/app.log.1.gz': numbered(1) };
  writeFiles(folder, { ...files, '.git/x.log': numbered(9), 'node_modules/x.log': numbered(9) });
  fs.symlinkSync(folder, path.join(folder, 'a/loop'));
  fs.symlinkSync(path.join(folder, 'a/app.log'), path.join(folder, 'link.log'));
  assert.deepEqual(await readWithWarnings(folder, '.', { recursive: true }), [[1, 2, 3], []]);
  assert.match((await readWithWarnings(folder, '.'))[1].join(), /^left out the logs in a: .* -r/);
});

test("a link's file is read once, whatever the link is called", async (t) => {
  const folder = tempFolder(t);
  writeFiles(folder, { 'app-2030-01-30.log': numbered(1), 'app-2030-01-31.log': numbered(2) });
  for (const name of ['app.log', 'current.log']) fs.symlinkSync('app-2030-01-31.log', path.join(folder, name));
  fs.symlinkSync('gone.log', path.join(folder, 'dangling.log'));
  for (const target of ['app.log', '.']) assert.deepEqual(await readWithWarnings(folder, target), [[1, 2], []]);
  assert.deepEqual(await readWithWarnings(folder, 'current.log'), [[2], []]);
});

test('a file beside its archive is read once, and what else the archive holds is read too', async (t) => {
  const folder = tempFolder(t);
  const file = writeFiles(folder, { 'app.log': numbered(2) });
  const [one, two] = [1, 2].map((n) => zlib.gzipSync(numbered(n)));
  for (const [archive, expected] of [
    [two.subarray(0, 30), [2]],
    [Buffer.concat([one, two]), [1, 2]],
    [one, [1, 2]],
  ]) {
    fs.writeFileSync(`${file}.gz`, archive);
    assert.deepEqual(await readWithWarnings(folder, 'app.log'), [expected, []]);
  }
});

test('files too many to keep open are found again after they are renamed or zipped, or else mentioned', async (t) => {
  const folder = tempFolder(t);
  const nameOf = (n) => (n === 100 ? 'app.log' : `app.log.${100 - n}`);
  const pathOf = (n) => path.join(folder, nameOf(n));
  writeInOrder(folder, range(0, 101).map(nameOf), numbered);
  const found = [];
  const warnings = [];
  for await (const record of readLogs(pathOf(100), { onWarning: (message) => warnings.push(message) })) {
    if (found.push(record) > 1) continue;
    fs.renameSync(pathOf(1), `${pathOf(100)}.500`);
    writeFiles(folder, { [`${nameOf(2)}.gz`]: numbered(2) });
    for (const n of [2, 3]) fs.rmSync(pathOf(n));
  }
  assert.deepEqual(numbersOf(found), [0, 1, 2, ...range(4, 101)]);
  assert.deepEqual(warnings, [`${pathOf(3)} was removed before it could be read to its end`]);
});

test('more files than descriptors are read, as one log or as many', { skip: process.platform === 'win32' }, (t) => {
  const folder = tempFolder(t);
  for (const n of range(0, 300))
    writeFiles(folder, { [`app.log.${n}`]: numbered(n), [`job-${n}x.log`]: numbered(n, 300) });
  const command = [process.execPath, path.join(ROOT, 'lib/cli/main.js'), folder, '--json'];
  const output = execFileSync('sh', ['-c', 'ulimit -n 200 && exec "$@"', 'sh', ...command], { encoding: 'utf8' });
  assert.equal(output.trim().split('\n').length, 900);
});

test('a folder is listed a few times, however many logs it has', async (t) => {
  const folder = tempFolder(t);
  for (const n of range(0, 100)) writeFiles(folder, { [`job-${n}x.log`]: numbered(99 - n, 199 - n) });
  const listings = t.mock.method(fs, 'readdirSync');
  assert.deepEqual(numbersOf(await read(folder)), range(0, 200));
  assert.ok(listings.mock.callCount() <= 4, `${listings.mock.callCount()} listings`);
});
