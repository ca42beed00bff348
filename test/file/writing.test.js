const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { test } = require('node:test');
const { linesOf, nextTurn, programOf, recordsOf, runProgram, start, startProgram, until } = require('../support');
const { logFolder } = require('../support/files');
const { countsOf, stopClock } = require('../support/loggers');

test('sync writes in every call, and fsync also syncs each line and the new file’s folder', (t) => {
  const { open, contents } = logFolder(t);
  const syncs = t.mock.method(fs, 'fsyncSync');
  const loggers = [
    open({ filename: 'a', sync: true }).info('1'),
    open({ filename: 'b', fsync: true }).info('1').info('2'),
  ];
  assert.deepEqual([contents(), syncs.mock.callCount()], [{ a: '1', b: '1 2' }, 3]);
  for (const logger of loggers) logger.close();
});

test('the file is made at the start, unless the transport is lazy or silent', async (t) => {
  const { open, names, at } = logFolder(t);
  const eager = open({ options: { mode: 0o600 } });
  open({ filename: 'lazy.log', lazy: true });
  open({ filename: 'silent.log', silent: true }).info('m');
  assert.deepEqual(await once(eager.file, 'open'), [at('app.log')]);
  await nextTurn();
  assert.deepEqual([names(), fs.statSync(at('app.log')).mode & 0o777], [['app.log'], 0o600]);
  eager.close();
});

test('two transports on one file keep the order of the calls', async (t) => {
  const { open, contents } = logFolder(t);
  const loggers = [open(), open()];
  for (let n = 0; n < 6; n++) loggers[n % 2].info(n);
  await Promise.all(loggers.map((logger) => logger.shutdown()));
  assert.deepEqual(contents(), { 'app.log': '0 1 2 3 4 5' });
});

for (const worker of [false, true]) {
  const where = worker ? 'on a thread' : 'in place';

  test(`${where}: after a torn line the next starts on its own, and flags 'w' empties the file once`, async (t) => {
    const { open, read, write } = logFolder(t);
    write('app.log', 'whole\ntor');
    write('fresh.log', 'old\n');
    await open({ worker }).info('next').shutdown();
    const fresh = open({ worker, filename: 'fresh.log', options: { flags: 'w' } }).info('a');
    await fresh.file.close();
    await fresh.info('b').shutdown();
    assert.deepEqual([read('app.log'), read('fresh.log')], ['whole\ntor\nnext\n', 'a\nb\n']);
  });

  test(`${where}: deletion, copytruncate, a rename and reopen are followed`, async (t) => {
    const clock = stopClock(t);
    const { open, contents, at, folder } = logFolder(t);
    const logger = open({ worker });
    const log = (message) => logger.info(message).flush();
    await log('a');
    fs.rmSync(folder, { recursive: true });
    await log('b');
    fs.copyFileSync(at('app.log'), at('copied'));
    fs.truncateSync(at('app.log'));
    await log('c');
    fs.renameSync(at('app.log'), at('renamed'));
    clock.advance(250);
    await log('d');
    fs.renameSync(at('app.log'), at('signalled'));
    logger.file.reopen();
    await logger.info('e').shutdown();
    assert.deepEqual(contents(), { copied: 'b', renamed: 'c', signalled: 'd', 'app.log': 'e' });
  });

  test(`${where}: a fault is reported with its code, and writing resumes when it is gone`, async (t) => {
    const { open, at, read } = logFolder(t);
    const codes = [];
    const logger = open({ worker, lazy: true }).on('error', (error) => codes.push(error.code));
    fs.mkdirSync(at('app.log'));
    await assert.rejects(logger.info('a').flush(), { code: 'EISDIR' });
    fs.rmdirSync(at('app.log'));
    const hasFullDevice = fs.existsSync('/dev/full');
    fs.symlinkSync(hasFullDevice ? '/dev/full' : at('app.log'), at('app.log'));
    await assert.rejects(logger.info('b').info('c').flush());
    fs.unlinkSync(at('app.log'));
    await logger.info('d').shutdown();
    assert.deepEqual([codes, read('app.log')], [['EISDIR', hasFullDevice ? 'ENOSPC' : 'ELOOP'], 'd\n']);
    assert.deepEqual(countsOf(logger), { accepted: 4, written: 1, queued: 0, dropped: 0, failed: 3 });
  });

  test(`${where}: a FIFO that is read slowly gets every line`, async (t) => {
    const fifo = logFolder(t).at('pipe');
    execFileSync('mkfifo', [fifo]);
    const child = startProgram(
      ({ createLogger, transports }, filename, worker) => {
        const logger = createLogger({ transports: [new transports.File({ filename, worker })] });
        for (let n = 0; n < 12_000; n++) logger.info('x'.repeat(500), { n });
        process.exit(0);
      },
      fifo,
      worker,
    );
    let text = '';
    for await (const chunk of fs.createReadStream(fifo, { highWaterMark: 16_384 }))
      text += await nextTurn().then(() => chunk);
    assert.deepEqual(
      linesOf(text).map((line) => JSON.parse(line).n),
      [...Array(12_000).keys()],
    );
    assert.equal((await child.done).stderr, '');
  });
}

test('a write that is cut short counts whole lines only, and the next line starts afresh', async (t) => {
  const { at, read } = logFolder(t);
  const program = programOf(async ({ createLogger, format, transports }, filename) => {
    const logger = createLogger({
      format: format.printf((info) => info.message),
      transports: [new transports.File({ filename })],
    });
    logger.on('error', (error) => console.log(error.code));
    for (let n = 0; n < 20; n++) logger.info('x'.repeat(99));
    await logger.flush().catch(() => {});
    const fs = require('node:fs');
    console.log(logger.stats().transports[0].written === Math.floor(fs.statSync(filename).size / 100));
    fs.truncateSync(filename, 3);
    logger.info('resumed');
  }, at('app.log'));
  const { stdout } = await start('sh', ['-c', 'ulimit -f 1 && exec "$@"', 'sh', process.execPath, '-e', program]).done;
  assert.deepEqual([stdout, read('app.log')], ['EFBIG\ntrue\n', 'xxx\nresumed\n']);
});

test('EACCES is reported, and writing resumes when the file may be written', async (t) => {
  const { at, folder, read } = logFolder(t);
  fs.chmodSync(folder, 0o777);
  const { stdout } = await startProgram(async ({ createLogger, transports }, filename) => {
    const fs = require('node:fs');
    const logger = createLogger({ transports: [new transports.File({ filename })] });
    if (process.getuid() === 0) process.setuid(65534);
    fs.writeFileSync(filename, '', { mode: 0o400 });
    logger.on('error', (error) => console.log(error.code)).error('refused');
    fs.chmodSync(filename, 0o600);
    logger.error('resumed');
  }, at('app.log')).done;
  assert.deepEqual([stdout, read('app.log')], ['EACCES\n', '{"level":"error","message":"resumed"}\n']);
});

test('a stalled thread leaves the event loop free, and drops only if told to', async (t) => {
  const { open, at } = logFolder(t);
  execFileSync('mkfifo', [at('pipe')]);
  const logger = open({ filename: 'pipe', worker: true, queue: { overflow: 'drop-newest', capacity: 10 } });
  for (let n = 0; n < 8000; n++) logger.info('x'.repeat(1023));
  await nextTurn();
  const { queued, dropped } = countsOf(logger);
  assert.ok(queued > 3000 && queued < 4500 && queued + dropped === 8000, `${queued} queued, ${dropped} dropped`);
  const reader = start('cat', [at('pipe')]);
  await logger.shutdown();
  const lines = linesOf((await reader.done).stdout);
  const summed = lines.flatMap((line) => /^millrace dropped (\d+)/.exec(line)?.[1] ?? []).map(Number);
  assert.deepEqual([lines.length - summed.length, countsOf(logger).written], [queued, queued]);
  assert.equal(
    summed.reduce((sum, count) => sum + count),
    dropped,
  );
});

test('lines that are logged on a nearly full stack neither break the thread nor get lost', async (t) => {
  const { at, read } = logFolder(t);
  const { code, stdout } = await runProgram(async ({ createLogger, transports }, filename) => {
    const logger = createLogger({ transports: [new transports.File({ filename, worker: true })] });
    logger.on('error', () => {}).info('first');
    for (let round = 0; round < 4; round++) {
      let calls = 0;
      const recurse = () => {
        try {
          recurse();
        } catch {}
        if (calls++ < 900) logger[calls % 5 ? 'info' : 'error']('deep', { calls });
      };
      // The arguments move the place at which the stack ends.
      recurse(...Array(round));
      await logger.flush().catch(() => {});
    }
    await logger
      .info('last')
      .flush()
      .catch(() => {});
    console.log(logger.stats().transports[0].written);
  }, at('app.log'));
  const messages = recordsOf(read('app.log')).map(({ message }) => message);
  assert.deepEqual([code, messages[0], messages.at(-1), messages.length], [0, 'first', 'last', Number(stdout)]);
});

test('a line larger than the thread’s ring gets through', async (t) => {
  const { open, read } = logFolder(t);
  const long = 'abcdefg'.repeat(1_500_000);
  await open({ worker: true }).info('a').info(long).info('b').shutdown();
  assert.ok(read('app.log') === `a\n${long}\nb\n`);
});

test('closing gives the descriptor back', async (t) => {
  const { open } = logFolder(t);
  const nextDescriptor = () => {
    const fd = fs.openSync(__filename);
    fs.closeSync(fd);
    return fd;
  };
  const before = nextDescriptor();
  for (let n = 0; n < 20; n++)
    open({ filename: `${n}.log` })
      .error('m')
      .close();
  await nextTurn();
  await until(() => nextDescriptor() <= before);
});

test('ending the transport waits for its thread, or ends the stream it was given', async (t) => {
  const { open, at, contents } = logFolder(t);
  await once(open({ worker: true }).info('a').file.end(), 'finish');
  const stream = fs.createWriteStream(at('stream.log'));
  await open({ stream, filename: undefined, dirname: undefined }).info('b').shutdown();
  assert.deepEqual([contents(), stream.writableFinished], [{ 'app.log': 'a', 'stream.log': 'b' }, true]);
});
