const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const { test } = require('node:test');
const { readLogs } = require('millrace');
const { linesOf, programOf, runProgram, start, startProgram, until } = require('../support');
const { logFolder } = require('../support/files');
const { stopClock } = require('../support/loggers');

test('transports on one path share a descriptor, which stays open until the last of them closes', async (t) => {
  const { open, read, at } = logFolder(t);
  const opens = t.mock.method(fs, 'openSync');
  const loggers = Array.from({ length: 50 }, (_, n) => open({ maxsize: '1m' }).info(n));
  await Promise.all(loggers.slice(1).map((logger) => logger.shutdown()));
  const late = open({ maxsize: '1m' });
  assert.deepEqual(await once(late.file, 'open'), [at('app.log')]);
  await Promise.all([loggers[0].info(50).shutdown(), late.info(51).shutdown()]);
  assert.equal(opens.mock.calls.filter(({ arguments: [path] }) => path === at('app.log')).length, 1);
  assert.deepEqual(linesOf(read('app.log')).map(Number), [...Array(52).keys()]);
});

test('a transport that is dropped without being closed gives its descriptor back', async (t) => {
  const program = programOf(async ({ createLogger, transports }, dirname) => {
    const count = () => require('node:fs').readdirSync('/dev/fd').length;
    const before = count();
    for (let n = 0; n < 50; n++) {
      createLogger({ transports: [new transports.File({ dirname, filename: `${n}.log`, maxsize: '1m' })] }).info('m');
    }
    for (let tries = 0; tries < 100 && (tries === 0 || count() > before + 5); tries++) {
      await new Promise((resolve) => setTimeout(resolve, 5));
      gc();
    }
    console.log(count() <= before + 5);
  }, logFolder(t).folder);
  assert.equal((await start(process.execPath, ['--expose-gc', '-e', program]).done).stdout, 'true\n');
});

for (const options of [{}, { maxsize: '1m', interval: 'daily', maxFiles: 3, zippedArchive: true }]) {
  test(`a busy writer makes one system call a write: ${JSON.stringify(options)}`, async (t) => {
    const clock = stopClock(t);
    const { open, names, at, contents } = logFolder(t);
    const logger = open({ ...options, sync: true });
    for (let n = 0; n < 20; n++) logger.info('warm');
    const spies = ['statSync', 'fstatSync', 'existsSync', 'openSync', 'writeSync'].map((name) =>
      t.mock.method(fs, name),
    );
    for (let n = 0; n < 1000; n++) logger.info('m');
    assert.deepEqual(
      spies.map((spy) => spy.mock.callCount()),
      [0, 0, 0, 0, 1000],
    );
    fs.rmSync(at(names()[0]));
    clock.advance(10);
    await logger.info('noticed').shutdown();
    assert.deepEqual(Object.values(contents()), ['noticed']);
  });
}

test('the file of a process in another zone is neither archived nor removed while it is open', async (t) => {
  const { open, at, contents, folder } = logFolder(t);
  const options = { filename: at('%DATE%.log'), maxFiles: 1, zippedArchive: true };
  const behind = startProgram(
    ({ createLogger, format, transports }, options) => {
      const logger = createLogger({
        format: format.printf((i) => i.message),
        transports: [new transports.File(options)],
      });
      logger.info('a');
      process.stdin.on('end', () => logger.info('c')).resume();
    },
    { ...options, timeZone: 'Pacific/Pago_Pago', sync: true },
  );
  await until(() => Object.values(contents()).includes('a'));
  await open({ ...options, timeZone: 'Pacific/Kiritimati' })
    .info('b')
    .shutdown();
  behind.stdin.end();
  await behind.done;
  assert.equal(Object.values(contents())[0], 'a c');
  assert.deepEqual(
    fs.readdirSync(folder).filter((name) => name.startsWith('.')),
    [],
  );
});

for (const worker of [false, true]) {
  test(`${worker ? 'on a thread' : 'in place'}: an exit leaves no hidden file behind`, async (t) => {
    const { at, folder, contents } = logFolder(t);
    await runProgram(
      ({ createLogger, format, transports }, options) => {
        const logger = createLogger({
          format: format.printf((i) => i.message),
          transports: [new transports.File(options)],
        });
        process.on('exit', () => logger.info('b'));
        logger.info('a');
        process.exit();
      },
      { filename: at('app.log'), maxsize: '1m', worker },
    );
    assert.deepEqual([fs.readdirSync(folder), contents()], [['app.log'], { 'app.log': 'a b' }]);
  });
}

for (const options of [{}, { tailable: true }]) {
  test(`a busy writer that makes no claim loses no line to the archiver: ${JSON.stringify(options)}`, async (t) => {
    const { open, contents, folder } = logFolder(t);
    // Under another path it is as unknown to the rotating transport as another process is.
    const alias = logFolder(t).at('alias');
    fs.symlinkSync(folder, alias);
    const plain = open({ dirname: alias, sync: true });
    const rotating = open({ ...options, maxsize: 400, zippedArchive: true, sync: true });
    for (let n = 0; n < 300; n++) {
      plain.info('plain');
      rotating.info('other');
    }
    await Promise.all([plain.shutdown(), rotating.shutdown()]);
    assert.equal(Object.values(contents()).join().match(/plain/g).length, 300);
  });
}

test('an idle writer that makes no claim loses no line by waking just as its file is archived', async (t) => {
  const { open, contents, folder, at } = logFolder(t);
  const alias = logFolder(t).at('alias');
  fs.symlinkSync(folder, alias);
  const plain = open({ dirname: alias, sync: true }).info('early');
  fs.utimesSync(at('app.log'), 0, 0);
  const { unlinkSync } = fs;
  t.mock.method(fs, 'unlinkSync', (path) => {
    if (path === at('app.log')) plain.info('late');
    unlinkSync(path);
  });
  await open({ maxsize: 4, zippedArchive: true }).info('a').shutdown();
  await plain.info('next').shutdown();
  assert.deepEqual(contents(), { 'app.log': 'next', 'app.log.gz': 'early late', 'app1.log': 'a' });
});

/** Appends a line to a file just before it is removed, as a writer without a claim may. Then calls `afterRemoval`. */
function writeLateLine(t, file, afterRemoval) {
  const { unlinkSync } = fs;
  t.mock.method(fs, 'unlinkSync', (path) => {
    if (path === file) fs.appendFileSync(file, 'late\n');
    unlinkSync(path);
    if (path === file) afterRemoval?.();
  });
}

test('a late line is kept when a killed process had already made the archive', async (t) => {
  const { open, contents, write, at } = logFolder(t);
  for (const name of ['app.log', 'app.log.gz']) write(name, 'early\n');
  writeLateLine(t, at('app.log'));
  await open({ maxsize: 4, zippedArchive: true }).info('a').shutdown();
  assert.deepEqual(contents(), { 'app.log.gz': 'early late', 'app1.log': 'a' });
});

test('a late line is kept when another process has replaced the archive with a joined one', async (t) => {
  const { open, contents, write, at } = logFolder(t);
  write('app.log', 'early\n');
  writeLateLine(t, at('app.log'), () => {
    write('joined.gz', 'early\nnext\n');
    fs.renameSync(at('joined.gz'), at('app.log.gz'));
  });
  await open({ maxsize: 4, zippedArchive: true }).info('a').shutdown();
  assert.deepEqual(contents(), { 'app.log.gz': 'early next late', 'app1.log': 'a' });
});

test('archiving many files keeps few of them open', async (t) => {
  const { open, names, write } = logFolder(t);
  for (let n = 1; n <= 100; n++) write(`app${n}.log`, 'full\n');
  const [opens, closes] = ['openSync', 'closeSync'].map((name) => t.mock.method(fs, name).mock);
  const { renameSync } = fs;
  let most = 0;
  t.mock.method(fs, 'renameSync', (from, to) => {
    most = Math.max(most, opens.calls.filter(({ error }) => !error).length - closes.callCount());
    renameSync(from, to);
  });
  await open({ maxsize: 4, zippedArchive: true }).info('a').shutdown();
  assert.equal(names().filter((name) => name.endsWith('.gz')).length, 100);
  assert.ok(most > 0 && most < 80, `${most} descriptors`);
});

test('the file of a transport that does not rotate is kept while it is open', async (t) => {
  const { open, contents } = logFolder(t);
  const plain = open().info('plain');
  await open({ maxsize: 4, maxFiles: 2, zippedArchive: true }).info('one').info('two').info('six').shutdown();
  await plain.shutdown();
  assert.deepEqual(contents(), { 'app.log': 'plain', 'app3.log.gz': 'six', 'app4.log': '' });
});

test('an hourly and a daily transport with one filename leave each other’s files alone', async (t) => {
  stopClock(t);
  const { open, names, write, at } = logFolder(t);
  for (const [time, period] of ['01', '02', '02-08', '02-09'].entries()) {
    write(`app-2030-01-${period}.log`, 'old\n');
    fs.utimesSync(at(`app-2030-01-${period}.log`), 0, time);
  }
  const loggers = ['daily', 'hourly'].map((interval) => open({ interval, timeZone: 'UTC', maxFiles: 2 }));
  await Promise.all(loggers.map((logger) => logger.info('m').flush()));
  assert.deepEqual(
    names(),
    ['02-09', '02', '31-09', '31'].map((period) => `app-2030-01-${period}.log`),
  );
  await Promise.all(loggers.map((logger) => logger.shutdown()));
});

test('fsync holds with worker', async (t) => {
  const { open, read } = logFolder(t);
  const logger = open({ worker: true, fsync: true }).info('a');
  assert.equal(read('app.log'), 'a\n');
  await logger.shutdown();
});

for (const tailable of [false, true]) {
  test(`processes that are killed while they rotate${tailable ? ' a tailable log' : ''} lose no written line`, async (t) => {
    const { at, folder } = logFolder(t);
    const writeForEver = async ({ createLogger, transports }, options, id) => {
      const logger = createLogger({ transports: [new transports.File(options)] });
      for (let n = 0; ; n++) {
        logger.info('x'.repeat(200), { id, n });
        require('node:fs').writeSync(1, '.');
        await new Promise(setImmediate);
      }
    };
    const options = { filename: at('app.log'), maxsize: 4000, zippedArchive: true, tailable, sync: true };
    const confirmed = [];
    const killSoon = async (id) => {
      const child = startProgram(writeForEver, options, id);
      await until(() => child.output.stdout.length > 30 + 7 * id);
      child.kill('SIGKILL');
      confirmed[id] = (await child.done).stdout.length;
    };
    for (const ids of [
      [0, 1, 2],
      [3, 4, 5],
    ])
      await Promise.all(ids.map(killSoon));
    const found = confirmed.map(() => []);
    for await (const { id, n } of readLogs(folder)) found[id].push(n);
    found.forEach((numbers, id) => {
      numbers.sort((a, b) => a - b);
      assert.deepEqual(numbers, [...Array(Math.max(confirmed[id], numbers.length)).keys()]);
    });
  });
}
