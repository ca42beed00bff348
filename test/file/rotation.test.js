const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { readLogs } = require('millrace');
const { linesOf, runProgram } = require('../support');
const { logFolder } = require('../support/files');
const { stopClock } = require('../support/loggers');

const HOUR = 3_600_000;

/** Logs each character as a line of two bytes, and shuts down. */
function logAll(logger, characters) {
  for (const character of characters) logger.info(character);
  return logger.shutdown();
}

for (const worker of [false, true]) {
  const where = worker ? 'on a thread' : 'in place';

  test(`${where}: numbering and retention go on after a restart`, async (t) => {
    const { open, contents } = logFolder(t);
    await logAll(open({ worker, maxsize: 4, maxFiles: 3 }), 'abcdefg');
    assert.deepEqual(contents(), { 'app1.log': 'c d', 'app2.log': 'e f', 'app3.log': 'g' });
    await logAll(open({ worker, maxsize: 4, maxFiles: 3 }), 'hi');
    assert.deepEqual(contents(), { 'app2.log': 'e f', 'app3.log': 'g h', 'app4.log': 'i' });
  });

  test(`${where}: tailable keeps the name, and archives the older files`, async (t) => {
    const { open, contents } = logFolder(t);
    await logAll(open({ worker, maxsize: 4, maxFiles: 3, tailable: true, zippedArchive: true }), 'abcdefg');
    assert.deepEqual(contents(), { 'app.log': 'g', 'app1.log.gz': 'e f', 'app2.log.gz': 'c d' });
  });

  test(`${where}: a line goes to the file of its own hour, and size rotation numbers within it`, async (t) => {
    const clock = stopClock(t, new Date(2030, 0, 31, 23, 59).getTime());
    const { open, contents } = logFolder(t);
    const logger = open({ worker, filename: 'app-%DATE%.log', interval: 'hourly', maxsize: 4 })
      .info('a')
      .info('b')
      .info('c');
    clock.advance(60_000);
    await logAll(logger, 'd');
    assert.deepEqual(contents(), {
      'app-2030-01-31-23.log': 'a b',
      'app-2030-01-31-23.1.log': 'c',
      'app-2030-02-01-00.log': 'd',
    });
  });

  test(`${where}: large files are archived in the background while tailable renames them`, async (t) => {
    const { open, names, read, folder } = logFolder(t);
    const logger = open({ worker, maxsize: '100k', tailable: true, zippedArchive: true });
    const lines = Array.from({ length: 5500 }, (_, n) => String(n).padEnd(99, '.'));
    await logAll(logger, lines);
    assert.deepEqual(fs.readdirSync(folder), ['app.log', ...[1, 2, 3, 4, 5].map((n) => `app${n}.log.gz`)]);
    assert.deepEqual(
      names()
        .reverse()
        .flatMap((name) => linesOf(read(name))),
      lines,
    );
  });
}

test('%DATE% alone means daily, and an interval alone adds the date', async (t) => {
  stopClock(t, new Date(2030, 0, 31, 9).getTime());
  const { open, contents } = logFolder(t);
  await logAll(open({ filename: 'a.log.%DATE%' }), 'a');
  await logAll(open({ filename: 'b.log', interval: 'daily' }), 'b');
  assert.deepEqual(contents(), { 'a.log.2030-01-31': 'a', 'b-2030-01-31.log': 'b' });
});

test('a rotation is announced, and with room for one file the last lines stay', async (t) => {
  const { open, contents, at } = logFolder(t);
  const rotations = [];
  const logger = open({ maxsize: 4, maxFiles: 1 });
  logger.file.on('rotate', (...paths) => rotations.push(paths));
  await logAll(logger, 'abcd');
  assert.deepEqual([contents(), rotations], [{ 'app1.log': 'c d' }, [[at('app.log'), at('app1.log')]]]);
});

test('names from rotationFormat are kept apart, resumed and pruned', async (t) => {
  const { open, contents, write } = logFolder(t);
  write('app-other.log', 'foreign\n');
  const options = { maxsize: 4, maxFiles: 2, rotationFormat: () => '-day' };
  await logAll(open(options), 'abc');
  await logAll(open(options), 'de');
  assert.deepEqual(contents(), { 'app-day.log': 'c d', 'app-day.1.log': 'e', 'app-other.log': 'foreign' });
});

test('pruning and archiving touch only the transport’s own files', async (t) => {
  const { open, contents, write, at } = logFolder(t);
  const foreign = [
    'app-errors.log',
    'app.log.bak',
    'app01.log',
    'app2024.log',
    'app20300131.log',
    'apple.log',
    'app1.txt',
    'myapp1.log',
    'app1xlog',
  ];
  for (const name of foreign) write(name, 'foreign\n');
  await logAll(open({ maxsize: 4, maxFiles: 2, zippedArchive: true }), 'abcde');
  assert.deepEqual(contents(), {
    ...Object.fromEntries(foreign.map((name) => [name, 'foreign'])),
    'app1.log.gz': 'c d',
    'app2.log': 'e',
  });
  assert.equal(fs.existsSync(at('.app.log.lock')), false);
});

test('maxAge removes old files, archived or not', async (t) => {
  const now = new Date(2030, 0, 31, 9).getTime();
  stopClock(t, now);
  const { open, names, write, at } = logFolder(t);
  for (const [name, hours] of [
    ['app-2030-01-27.log.gz', 90],
    ['app-2030-01-28.log', 60],
    ['app-2030-01-30.log', 20],
    ['notes.log', 90],
  ]) {
    write(name, 'old\n');
    fs.utimesSync(at(name), new Date(now), new Date(now - hours * HOUR));
  }
  await logAll(open({ filename: 'app-%DATE%.log', maxAge: '2d' }), 'a');
  assert.deepEqual(names(), ['app-2030-01-30.log', 'app-2030-01-31.log', 'notes.log']);
});

test('a file stays if the draft of its archive is removed, as the exit does to that of a worker', async (t) => {
  const { open, contents } = logFolder(t);
  const { writeFileSync } = fs;
  t.mock.method(fs, 'writeFileSync', (path, data, options) => {
    writeFileSync(path, data, options);
    if (String(path).includes('.draft-') && data.length > 0) fs.unlinkSync(path);
  });
  await logAll(open({ maxsize: 4, zippedArchive: true }), 'abc');
  assert.deepEqual(contents(), { 'app.log': 'a b', 'app1.log': 'c' });
});

test('what a kill left half-done is finished', async (t) => {
  const { stdout: deadPid } = await runProgram(() => process.stdout.write(String(process.pid)));
  const { open, contents, write, folder } = logFolder(t);
  write('.app.log.lock', `${deadPid} ${require('node:os').hostname()}`);
  write(`.app.log.draft-1-${deadPid}-0`, 'half');
  write('app3.log', 'a\nb\n');
  write('app3.log.gz', 'a\nb\n');
  write('app1.log', 'c\nd\n');
  write('app.log', 'e\nf\n');
  await logAll(open({ maxsize: 4, tailable: true, zippedArchive: true }), 'g');
  assert.deepEqual(contents(), { 'app.log': 'g', 'app1.log.gz': 'e f', 'app2.log.gz': 'c d', 'app3.log.gz': 'a b' });
  assert.equal(fs.readdirSync(folder).length, 4);
});

test('query reads a file beside its archive, unless the archive has a copy of it', async (t) => {
  const { open, write } = logFolder(t);
  const files = { 'app.log.gz': 'a', 'app.log': 'b', 'app1.log.gz': 'c', 'app1.log': 'c' };
  for (const [name, message] of Object.entries(files)) {
    write(name, `${JSON.stringify({ level: 'info', message, timestamp: '2020-01-01T00:00:00.000Z' })}\n`);
  }
  const logger = open({ maxsize: 4, lazy: true });
  const found = await logger.file.query({ from: 0, order: 'asc' });
  await logger.shutdown();
  assert.equal(found.map(({ message }) => message).join(''), 'abc');
});

for (const [options, archive] of [
  [{ zippedArchive: true }, 'app.log.gz'],
  [{ tailable: true }, 'app1.log.gz'],
]) {
  test(`a later file with the same lines as its archive is no copy: ${JSON.stringify(options)}`, async (t) => {
    const { open, write, at, names, contents, folder } = logFolder(t);
    const line = JSON.stringify({ level: 'info', message: 'started', timestamp: '2020-01-01T00:00:00.000Z' });
    for (const name of ['app.log.gz', 'app.log']) write(name, `${line}\n`);
    fs.utimesSync(at('app.log.gz'), 0, new Date(Date.now() - 60_000));
    const read = [];
    for await (const record of readLogs(folder)) read.push(record);
    assert.equal(read.length, 2);
    const logger = open({ ...options, maxsize: 4, lazy: true });
    assert.equal((await logger.file.query({ from: 0 })).length, 2);
    await logger.info('a').shutdown();
    assert.ok(names().includes(archive));
    assert.deepEqual(
      Object.values(contents())
        .join()
        .match(/started/g),
      ['started', 'started'],
    );
  });
}

test('an older archive with the same name keeps its records', async (t) => {
  const { open, contents, write } = logFolder(t);
  write('app.log.gz', 'a\nb\n');
  write('app.log', 'c\n');
  await logAll(open({ maxsize: 4, zippedArchive: true }), 'de');
  assert.deepEqual(contents(), { 'app.log.gz': 'a b c d', 'app1.log': 'e' });
});

for (const options of [
  {},
  { maxsize: 20_000 },
  { maxsize: 20_000, tailable: true },
  { maxsize: 100_000, zippedArchive: true },
  { maxsize: 100_000, zippedArchive: true, tailable: true, worker: true },
]) {
  test(`four processes share a file with ${JSON.stringify(options)}`, async (t) => {
    const { at, names, read } = logFolder(t);
    const write = async ({ createLogger, transports }, options, id) => {
      const logger = createLogger({ transports: [new transports.File(options)] });
      for (let n = 0; n < 3000; n++) {
        logger.info('x'.repeat(n % 90), { id, n });
        if (n % 20 === 0) await new Promise(setImmediate);
      }
      await logger.shutdown();
    };
    const runs = await Promise.all(
      [0, 1, 2, 3].map((id) => runProgram(write, { ...options, filename: at('app.log') }, id)),
    );
    assert.deepEqual(
      runs.map((run) => run.stderr),
      ['', '', '', ''],
    );
    const number = (name) => Number(name.replace(/\D/g, '')) * (options.tailable ? -1 : 1);
    const texts = names()
      .sort((a, b) => number(a) - number(b))
      .map(read);
    const records = texts.flatMap(linesOf).map((line) => JSON.parse(line));
    for (const id of [0, 1, 2, 3]) {
      assert.deepEqual(
        records.filter((record) => record.id === id).map(({ n }) => n),
        [...Array(3000).keys()],
      );
    }
    assert.ok(texts.every((text) => text.length < (options.maxsize ?? Infinity) + 200));
  });
}

test('the files of numbered siblings and of other years are left alone', async (t) => {
  const { open, contents, write } = logFolder(t);
  const foreign = ['worker-11.log', 'worker-12.log', 'app2023.log', 'app2024.log'];
  for (const name of foreign) write(name, 'foreign text\n');
  await logAll(open({ filename: 'worker-1.log', maxsize: 4, maxFiles: 2 }), 'abcde');
  await logAll(open({ maxsize: 4, maxFiles: 1 }), 'abc');
  const own = { 'worker-1.1.log': 'c d', 'worker-1.2.log': 'e', 'app1.log': 'c' };
  assert.deepEqual(contents(), { ...Object.fromEntries(foreign.map((name) => [name, 'foreign text'])), ...own });
});

test('numbering goes on past 1000, and after a restart there', async (t) => {
  const { open, contents, write } = logFolder(t);
  write('app999.log', 'a\n');
  await logAll(open({ maxsize: 4, maxFiles: 2 }), 'bcdefg');
  await logAll(open({ maxsize: 4, maxFiles: 2 }), 'hi');
  assert.deepEqual(contents(), { 'app1002.log': 'g h', 'app1003.log': 'i' });
  await logAll(open({ maxsize: 4, maxFiles: 1 }), 'jklmn');
  assert.equal(Object.keys(contents()).length, 1);
});
