const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { readLogs } = require('millrace');
const { logFolder } = require('../support/files');
const { stopClock } = require('../support/loggers');

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const NOON = Date.UTC(2030, 0, 31, 12);

function logAll(logger, characters) {
  for (const character of characters) logger.info(character);
  return logger.shutdown();
}

test('files from a clock that was ahead are kept, and push out no newer file', async (t) => {
  const clock = stopClock(t, NOON);
  const { open, contents, write, at } = logFolder(t);
  for (const day of ['05', '06']) {
    write(`app-2030-03-${day}.log`, 'ahead\n');
    fs.utimesSync(at(`app-2030-03-${day}.log`), 0, new Date(`2030-03-${day}`));
  }
  const logger = open({ filename: 'app-%DATE%.log', timeZone: 'UTC', maxFiles: 3, zippedArchive: true });
  for (const message of 'abcd') {
    await logger.info(message).info(message).flush();
    clock.advance(DAY);
  }
  await logger.shutdown();
  assert.deepEqual(contents(), {
    'app-2030-02-01.log.gz': 'b b',
    'app-2030-02-02.log.gz': 'c c',
    'app-2030-02-03.log': 'd d',
    'app-2030-03-05.log': 'ahead',
    'app-2030-03-06.log': 'ahead',
  });
});

for (const [what, secondsAgo, expected] of [
  [
    'a file last written before the clock was set back is not pushed out by older lines',
    { 'app.log': -3600, 'app1.log': 9000, 'app2.log': 8000 },
    ['app.log', 'app1.log', 'app2.log', 'app3.log'],
  ],
  [
    'files whose names and times disagree do not push each other out',
    { 'app-2020-01-01.log': 100.4, 'app-2020-01-01.1.log': 100.6, 'app-2020-01-01-06.log': 100.5, 'app.log': 50 },
    ['app-2020-01-01-06.log', 'app.log', 'app1.log'],
  ],
  [
    'a later date does not push out a file that was written a moment after it',
    { 'app-2020-01-01.log': 100, 'app-2020-01-02.log': 100.02, 'app.log': 50 },
    ['app-2020-01-01.log', 'app-2020-01-02.log', 'app.log', 'app1.log'],
  ],
  [
    'the dates decide between files with the same modification time',
    { 'app-2020-01-01.log': 100, 'app-2020-01-02.log': 100, 'app.log': 50 },
    ['app-2020-01-02.log', 'app.log', 'app1.log'],
  ],
]) {
  test(what, async (t) => {
    const { open, names, write, at } = logFolder(t);
    const now = Date.now() / 1000;
    for (const [name, seconds] of Object.entries(secondsAgo)) {
      write(name, 'full\n');
      fs.utimesSync(at(name), 0, now - seconds);
    }
    await open({ maxsize: 4, maxFiles: 3 }).info('a').shutdown();
    assert.deepEqual(names(), expected);
  });
}

test('maxAge keeps a recent archive beside an older file with the same name', async (t) => {
  const { open, names, write, at } = logFolder(t);
  const hoursAgo = { 'app1.log': 30, 'app1.log.gz': 1, 'app2.log': 30, 'app2.log.gz': 40, 'app3.log': 0 };
  for (const [name, hours] of Object.entries(hoursAgo)) {
    write(name, `${name}\n`);
    fs.utimesSync(at(name), 0, new Date(Date.now() - hours * HOUR));
  }
  await open({ maxsize: 100, maxAge: DAY }).info('a').shutdown();
  assert.deepEqual(names(), ['app1.log', 'app1.log.gz', 'app3.log']);
});

test('after a change from hourly to daily, the hours go first', async (t) => {
  stopClock(t, NOON);
  const { open, contents, write, at } = logFolder(t);
  for (const hour of [10, 11]) {
    write(`app-2030-01-31-${hour}.log`, `${hour}\n`);
    fs.utimesSync(at(`app-2030-01-31-${hour}.log`), 0, new Date(Date.now() - (12 - hour) * HOUR));
  }
  await logAll(open({ interval: 'daily', timeZone: 'UTC', maxsize: 4, maxFiles: 3, zippedArchive: true }), 'abc');
  assert.deepEqual(contents(), {
    'app-2030-01-31-11.log.gz': '11',
    'app-2030-01-31.log.gz': 'a b',
    'app-2030-01-31.1.log': 'c',
  });
});

test('the dated files of winston-daily-rotate-file are neither removed nor queried', async (t) => {
  const { open, contents, write } = logFolder(t);
  write('app-2020-01-01.log', '{"level":"info","message":"theirs"}\n');
  write('.0123abcd-audit.json', '{}');
  const logger = open({ maxsize: 4, maxFiles: 2 }).info('a').info('b').info('c').info('d').info('e');
  assert.ok(!JSON.stringify(await logger.query({ from: 0 })).includes('theirs'));
  await logger.shutdown();
  assert.deepEqual(Object.keys(contents()), ['app-2020-01-01.log', 'app1.log', 'app2.log']);
});

for (const maxFiles of [1, 2, 3]) {
  test(`high numbers are known after maxsize changes, with maxFiles ${maxFiles}`, async (t) => {
    const { open, names, write } = logFolder(t);
    write('app999.log', 'a\n');
    write('app8080.log', 'a port\n');
    await logAll(open({ maxsize: 4, maxFiles }), 'bcdefghijk');
    await logAll(open({ maxsize: 6, maxFiles }), 'lmnopqrstuvw');
    assert.deepEqual(names(), [...['app1006.log', 'app1007.log', 'app1008.log'].slice(-maxFiles), 'app8080.log']);
  });
}

test('a high number that the log has used stays its own beside a new app.log', async (t) => {
  const { open, contents, write, at } = logFolder(t);
  write('app999.log', 'a\n');
  await logAll(open({ maxsize: 4, maxFiles: 1 }), 'bcde');
  assert.deepEqual(contents(), { 'app1001.log': 'e' });
  write('app.log', 'X\n');
  fs.utimesSync(at('app.log'), 0, 0);
  await logAll(open({ maxsize: 4, maxFiles: 2 }), 'fghij');
  assert.deepEqual(contents(), { 'app1003.log': 'i j', 'app1004.log': '' });
});

for (const worker of [false, true]) {
  const where = worker ? 'on a thread' : 'in place';

  for (const tailable of [false, true]) {
    test(`${where}: ${tailable ? 'tailable ' : ''}rotation passes over the file of another transport`, async (t) => {
      const { open, contents } = logFolder(t);
      const first = open({ filename: 'http.log', maxsize: 4, maxFiles: 3, tailable, worker });
      await first.info('a').flush();
      await logAll(open({ filename: 'http2.log' }), 'X');
      await logAll(first, 'bcdefg');
      const own = tailable
        ? { 'http3.log': 'c d', 'http1.log': 'e f', 'http.log': 'g' }
        : { 'http1.log': 'c d', 'http3.log': 'e f', 'http4.log': 'g' };
      assert.deepEqual(contents(), { ...own, 'http2.log': 'X' });
    });
  }

  test(`${where}: timeZone names the hours, through both changes of summer time`, async (t) => {
    const clock = stopClock(t, Date.parse('2030-03-31T00:30Z'));
    const { open, contents } = logFolder(t);
    const logger = open({ filename: '%DATE%', interval: 'hourly', timeZone: 'Europe/Berlin', lazy: true, worker });
    for (const [message, wait] of Object.entries({ a: HOUR, b: 210 * DAY - HOUR, c: HOUR, d: HOUR, e: 0 })) {
      logger.info(message);
      clock.advance(wait);
    }
    await logger.shutdown();
    assert.deepEqual(contents(), {
      '2030-03-31-01': 'a',
      '2030-03-31-03': 'b',
      '2030-10-27-02': 'c d',
      '2030-10-27-03': 'e',
    });
  });

  test(`${where}: symlink follows the file being written, and its lines are read once`, async (t) => {
    const clock = stopClock(t, NOON);
    const { open, at, folder, names } = logFolder(t);
    const logger = open({ interval: 'daily', timeZone: 'UTC', symlink: 'app.log', maxFiles: 2, worker });
    for (const message of 'abc') {
      await logger.info(JSON.stringify({ level: 'info', message })).flush();
      clock.advance(DAY);
    }
    assert.equal(fs.readlinkSync(at('app.log')), 'app-2030-02-02.log');
    assert.deepEqual(names(), ['app-2030-02-01.log', 'app-2030-02-02.log', 'app.log']);
    const read = [];
    for await (const { message } of readLogs(folder)) read.push(message);
    const queried = (await logger.query({ order: 'asc' })).map(({ message }) => message);
    assert.deepEqual([read.join(''), queried.join('')], ['bc', 'bc']);
    await logger.shutdown();
  });
}

test('symlink works from a folder that is itself a link', async (t) => {
  const { open, at, read } = logFolder(t);
  fs.mkdirSync(at('var/run'), { recursive: true });
  fs.symlinkSync(at('var/run'), at('run'));
  await open({ symlink: 'run/current.log' }).info('a').shutdown();
  assert.equal(read('run/current.log'), 'a\n');
});

test('symlink never replaces a file', async (t) => {
  const { open, contents, write } = logFolder(t);
  write('current.log', 'mine\n');
  const codes = [];
  const logger = open({ symlink: 'current.log' }).on('error', (error) => codes.push(error.code));
  await logger.info('a').flush();
  await logger.shutdown();
  assert.deepEqual([codes, contents()], [['EEXIST'], { 'app.log': 'a', 'current.log': 'mine' }]);
});
