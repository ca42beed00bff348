const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { programOf, runProgram, start } = require('../support');
const { logFolder } = require('../support/files');
const { countsOf } = require('../support/loggers');

/** Logs a line, loses its rights in the way that `refusal` names, logs more, regains them, and logs a last line. */
async function logThroughRefusal({ createLogger, format, transports }, options, refusal) {
  const fs = require('node:fs');
  const { dirname } = options;
  const file = new transports.File({ filename: 'app.log', ...options });
  const logger = createLogger({ format: format.printf((info) => info.message), transports: [file] });
  const codes = new Set();
  logger.on('error', (error) => codes.add(error.code));
  if (process.getuid() === 0) {
    fs.chownSync(dirname, 65534, 65534);
    process.setuid(65534);
  }
  await logger.info('a').flush();
  if (refusal === 'replacement') {
    fs.renameSync(`${dirname}/app.log`, `${dirname}/moved`);
    fs.writeFileSync(`${dirname}/app.log`, '', { mode: 0o400 });
    file.reopen();
  } else fs.chmodSync(dirname, refusal === 'read-only folder' ? 0o500 : 0);
  for (const message of 'bcd') await logger.info(message).flush();
  fs.chmodSync(dirname, 0o700);
  fs.chmodSync(`${dirname}/app.log`, 0o600);
  await new Promise((resolve) => setTimeout(resolve, 20));
  await logger.info('e').shutdown();
  console.log(...codes, logger.stats().transports[0].failed);
}

for (const [refusal, options, expected] of [
  ['closed folder', {}, { 'app.log': 'a b c d e' }],
  ['closed folder', { maxsize: 4, worker: true }, { 'app.log': 'a b c d', 'app1.log': 'e' }],
  ['read-only folder', { maxsize: 4, zippedArchive: true }, { 'app.log.gz': 'a b c d', 'app1.log': 'e' }],
  ['read-only folder', { maxsize: 4, tailable: true }, { 'app1.log': 'a b c d', 'app.log': 'e' }],
  ['replacement', {}, { moved: 'a b c d', 'app.log': 'e' }],
  ['replacement', { maxsize: 100, worker: true }, { moved: 'a b c d', 'app.log': 'e' }],
]) {
  test(`a ${refusal} is reported, and lines go on into the open file: ${JSON.stringify(options)}`, async (t) => {
    const { folder, contents } = logFolder(t);
    const program = programOf(logThroughRefusal, { dirname: folder, ...options }, refusal);
    // A process that has given up its rights could not write its coverage.
    const env = { ...process.env, NODE_V8_COVERAGE: '' };
    const { stdout, stderr } = await start(process.execPath, ['-e', program], { env }).done;
    assert.deepEqual([stdout, stderr, contents()], ['EACCES 0\n', '', expected]);
  });
}

test('lines for a deleted file that cannot be replaced count as failed', async (t) => {
  const { open, at } = logFolder(t);
  const logger = open().on('error', () => {});
  await logger.info('a').flush();
  fs.rmSync(at('app.log'));
  fs.mkdirSync(at('app.log'));
  await assert.rejects(logger.info('b').flush(), { code: 'EISDIR' });
  assert.equal(countsOf(logger).failed, 1);
});

test('a rotationFormat that throws costs no line', async (t) => {
  const { open, contents } = logFolder(t);
  const errors = [];
  const rotationFormat = () => assert.fail('no name');
  const logger = open({ maxsize: 4, rotationFormat }).on('error', (error) => errors.push(error.message));
  await logger.info('a').info('b').info('c').flush();
  await logger.shutdown();
  assert.deepEqual([errors, contents()], [['no name'], { 'app.log': 'a b c' }]);
});

test('while another host’s lock stands nothing is removed, and once it is old it is taken', async (t) => {
  const { open, contents, write, at } = logFolder(t);
  write('.app.log.lock', '1 another-host');
  fs.utimesSync(at('.app.log.lock'), 0, new Date(Date.now() + 1900));
  const logger = open({ maxsize: 4, maxFiles: 2 });
  await logger.info('a').info('b').info('c').info('d').info('e').flush();
  assert.deepEqual(contents(), { 'app.log': 'a b', 'app1.log': 'c d', 'app2.log': 'e' });
  fs.utimesSync(at('.app.log.lock'), 0, new Date(Date.now() - 3000));
  await logger.info('f').shutdown();
  assert.deepEqual(contents(), { 'app2.log': 'e f', 'app3.log': '' });
});

test('a dated log respects the lock that earlier releases take', async (t) => {
  const { open, names, write, at } = logFolder(t);
  write('app-2020-01-01.log', 'old\n');
  write('.app-DATE.log.lock', '1 another-host');
  fs.utimesSync(at('.app-DATE.log.lock'), 0, new Date(Date.now() + 1900));
  await open({ interval: 'daily', maxFiles: 1 }).info('a').shutdown();
  assert.equal(names().length, 2);
  fs.rmSync(at('.app-DATE.log.lock'));
  await open({ interval: 'daily', maxFiles: 1 }).info('b').shutdown();
  assert.equal(fs.readdirSync(at('.')).length, 1);
});

test('a lock that cannot be made is reported, and nothing is renamed or removed without it', async (t) => {
  const { open, contents } = logFolder(t);
  const { openSync } = fs;
  t.mock.method(fs, 'openSync', (path, ...rest) => {
    if (String(path).endsWith('.lock')) throw Object.assign(new Error('too many'), { code: 'EMFILE' });
    return openSync(path, ...rest);
  });
  const codes = [];
  const logger = open({ maxsize: 4, maxFiles: 1, tailable: true }).on('error', (error) => codes.push(error.code));
  await logger.info('a').info('b').info('c').flush();
  await logger.shutdown();
  assert.deepEqual([codes, contents()], [['EMFILE'], { 'app.log': 'a b c' }]);
});

for (const worker of [false, true]) {
  test(`${worker ? 'on a thread' : 'in place'}: flags refuse what they refuse in Node`, async (t) => {
    const { open, contents, write } = logFolder(t);
    write('old', 'kept\n');
    const outcomes = [];
    for (const [filename, flags] of [
      ['old', 'wx'],
      ['old', 'ax+'],
      ['old', fs.constants.O_WRONLY | fs.constants.O_CREAT | fs.constants.O_EXCL],
      ['old', 'r'],
      ['missing', 'r+'],
      ['old', 'r+'],
      ['new', 'wx'],
    ]) {
      const logger = open({ filename, options: { flags }, lazy: true, worker }).on('error', () => {});
      const flushed = logger.info(flags).flush();
      outcomes.push(await flushed.then(() => 'written').catch((error) => error.code));
      await logger.shutdown().catch(() => {});
    }
    assert.deepEqual(outcomes, ['EEXIST', 'EEXIST', 'EEXIST', 'EBADF', 'ENOENT', 'written', 'written']);
    assert.deepEqual(contents(), { old: 'kept r+', new: 'wx' });
  });
}

test('without SharedArrayBuffer, worker gives way and the rest works', async (t) => {
  const { at, write, contents } = logFolder(t);
  write('app.log', 'torn');
  const { stderr } = await runProgram(({ createLogger, format, transports }, filename) => {
    delete globalThis.SharedArrayBuffer;
    const file = new transports.File({ filename, worker: true, maxsize: 100 });
    createLogger({ format: format.printf((info) => info.message), transports: [file] }).info('a');
  }, at('app.log'));
  assert.match(stderr, /worker needs SharedArrayBuffer/);
  assert.deepEqual(contents(), { 'app.log': 'torn a' });
});
