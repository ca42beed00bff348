// What test runners and development servers do around a logger: stubs, fake timers, reloads, and dropping it unclosed.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { createLogger, format } = require('millrace');
const { ROOT, programOf, runProgram, start, tempFolder } = require('../support');
const { memory } = require('../support/loggers');

const runWithGc = (main, ...args) => start(process.execPath, ['--expose-gc', '-e', programOf(main, ...args)]).done;

test('a Date.now that gives nothing, or a Date without static methods, costs no record', (t) => {
  const out = memory();
  const logger = createLogger({
    format: format.timestamp().chain(format.pretty({ colorize: false })),
    transports: [out],
  });
  t.mock.method(Date, 'now', () => {});
  logger.info('reset');
  t.mock.restoreAll();
  const [RealDate, fixed] = [Date, new Date(2030, 0, 31, 9, 5, 7)];
  globalThis.Date = new Proxy(class {}, { construct: () => fixed });
  try {
    logger.info('stubbed');
  } finally {
    globalThis.Date = RealDate;
  }
  assert.match(out.lines()[0], /^\d{4}-.* reset$/);
  assert.match(out.lines()[1], /^2030-01-31 09:05:07.* stubbed$/);
});

for (const isReset of [false, true]) {
  test(`archives are finished ${isReset ? 'after' : 'under'} the mock timers of node:test`, async (t) => {
    const folder = tempFolder(t);
    const program = async ({ createLogger, transports }, filename, isReset) => {
      const { timers } = require('node:test').mock;
      timers.enable();
      if (isReset) timers.reset();
      const file = new transports.File({ filename, maxsize: 3000, zippedArchive: true });
      const logger = createLogger({ transports: [file] }).on('error', (error) => console.log(error.message));
      for (let n = 0; n < 100; n++) logger.info('m', { n });
      await logger.shutdown();
      console.log('shut down');
    };
    const { stdout } = await runProgram(program, path.join(folder, 'a.log'), isReset);
    assert.equal(stdout, 'shut down\n');
    assert.deepEqual(fs.readdirSync(folder), ['a.log.gz', 'a1.log']);
  });
}

test('a dropped logger whose File has a thread is collected', async (t) => {
  const program = async ({ createLogger, transports }, filename) => {
    const make = () => createLogger({ transports: [new transports.File({ filename, worker: true })] }).info('m');
    const logger = new WeakRef(make());
    for (let tries = 0; tries < 500 && logger.deref(); tries++) {
      await new Promise((resolve) => setTimeout(resolve, 10));
      globalThis.gc();
    }
    console.log(logger.deref() ? 'alive' : 'collected');
  };
  assert.equal((await runWithGc(program, path.join(tempFolder(t), 'a.log'))).stdout, 'collected\n');
});

test('the files of reloaded copies are closed when those are collected', async (t) => {
  const program = async (_millrace, root, filename) => {
    const fs = require('node:fs');
    const { createRequire } = require('node:module');
    const { closeSync } = fs;
    let closed = 0;
    fs.closeSync = (fd) => {
      if (fs.fstatSync(fd).ino === fs.statSync(filename, { throwIfNoEntry: false })?.ino) closed++;
      closeSync(fd);
    };
    const reload = () => {
      for (const name of Object.keys(require.cache)) delete require.cache[name];
      const { createLogger, transports } = createRequire(`${root}/`)(root);
      createLogger({ transports: [new transports.File({ filename, options: { flags: 'w' } })] });
    };
    for (let n = 0; n < 6; n++) reload();
    for (let tries = 0; tries < 500 && closed < 6; tries++) {
      await new Promise((resolve) => setTimeout(resolve, 10));
      globalThis.gc();
    }
    console.log(closed);
  };
  assert.equal((await runWithGc(program, ROOT, path.join(tempFolder(t), 'a.log'))).stdout, '6\n');
});
