// What is on disk after each way in which a process can end.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { linesOf, readRecords, recordsOf, runProgram, startProgram, tempFolder, until } = require('../support');
const { logFolder } = require('../support/files');

function logThenEnd({ createLogger, transports }, options, ending) {
  const logger = createLogger({ transports: [new transports.File(options)] });
  process.on('exit', () => logger.info('m', { n: 2000 }));
  for (let n = 0; n < 2000; n++) logger.info('m', { n });
  if (ending === 'exit') process.exit(3);
  if (ending === 'throw') throw new Error('fatal');
  if (ending === 'rejection') Promise.reject(new Error('fatal'));
  if (ending === 'SIGTERM') {
    process.on('SIGTERM', () => process.exit(4)).kill(process.pid, 'SIGTERM');
    setInterval(() => {}, 1000);
  }
}

/** The numbers in all files, oldest first. Of a file and its archive, which a kill can leave together, one is read. */
function numbersIn({ names, read }, tailable) {
  const number = (name) => Number(name.replace(/\D/g, '')) * (tailable ? -1 : 1);
  const files = names().filter((name) => !names().includes(`${name}.gz`));
  return files.sort((a, b) => number(a) - number(b)).flatMap((name) => recordsOf(read(name)).map(({ n }) => n));
}

const SETTINGS = [
  {},
  { worker: true },
  { queue: { flushInterval: 60_000 } },
  { maxsize: 9000, zippedArchive: true },
  { worker: true, maxsize: 70_000, zippedArchive: true },
];

describe('nothing is lost', { concurrency: 2 }, () => {
  for (const [ending, code] of Object.entries({ idle: 0, exit: 3, throw: 1, rejection: 1, SIGTERM: 4 })) {
    for (const options of SETTINGS) {
      test(`${ending} with ${JSON.stringify(options)}`, async (t) => {
        const folder = logFolder(t);
        const run = await runProgram(logThenEnd, { ...options, filename: folder.at('app.log') }, ending);
        assert.equal(run.code, code);
        assert.doesNotMatch(run.stderr, /\[millrace\]/);
        assert.deepEqual(numbersIn(folder), [...Array(2001).keys()]);
      });
    }
  }
});

for (const signal of ['SIGTERM', 'SIGKILL']) {
  for (const tailable of [false, true]) {
    test(`${signal} amid rotation loses the present turn at most (tailable: ${tailable})`, async (t) => {
      const folder = logFolder(t);
      const options = { filename: folder.at('app.log'), maxsize: 80_000, zippedArchive: true, tailable };
      const flood = async ({ createLogger, transports }, options) => {
        const logger = createLogger({ transports: [new transports.File(options)] });
        for (let n = 0; n < 1e6; n++) {
          logger.info('x'.repeat(200), { n });
          if (n % 10 < 9) continue;
          await new Promise(setImmediate);
          require('node:fs').writeSync(1, `${n}\n`);
        }
      };
      const child = startProgram(flood, options);
      await until(() => folder.names().length > 5);
      child.kill(signal);
      const run = await child.done;
      assert.equal(run.signal, signal, 'no signal handler was installed');
      // The kernel may stop a write at the end of a page.
      const torn = folder.names().find((name) => !name.endsWith('.gz') && /[^\n]$/.test(folder.read(name)));
      if (torn) folder.write(torn, folder.read(torn).replace(/[^\n]*$/, ''));
      // A kill can also leave a lock with no name in it, which is taken only once it is two seconds old.
      const lock = folder.at('.app.log.lock');
      if (fs.statSync(lock, { throwIfNoEntry: false })?.size === 0) fs.utimesSync(lock, 0, new Date(Date.now() - 3000));
      await runProgram(
        ({ createLogger, transports }, options) =>
          createLogger({ transports: [new transports.File(options)] }).info('m', { n: -1 }),
        options,
      );
      const numbers = numbersIn(folder, tailable);
      assert.deepEqual(numbers, [...Array(numbers.length - 1).keys(), -1]);
      assert.ok(numbers.at(-2) >= Number(linesOf(run.stdout).at(-1)));
      assert.equal(folder.names().filter((name) => !name.endsWith('.gz')).length, 1);
    });
  }
}

test('an async transport with flushInterval gets its records before an idle process ends', async () => {
  const { stdout, stderr } = await runProgram(({ createLogger }) => {
    const log = async (info) => console.log(await new Promise((resolve) => setImmediate(resolve, info.message)));
    createLogger({ queue: { flushInterval: 3_600_000 }, transports: [{ log }] })
      .info('a')
      .info('b');
  });
  assert.deepEqual([stdout, stderr], ['a\nb\n', '']);
});

test('records that an exit cuts off are mentioned', async () => {
  const { stderr } = await runProgram(({ createLogger }) => {
    createLogger({ transports: [{ name: 'slow', log: () => new Promise(() => {}) }] })
      .info('a')
      .info('b');
    process.exit();
  });
  assert.match(stderr, /slow: the process is ending with 2 records not known to be delivered/);
});

test('an idle writer thread lets the process end', async (t) => {
  const { at, read } = logFolder(t);
  const child = startProgram(({ createLogger, transports }, filename) => {
    const file = new transports.File({ filename, worker: true });
    createLogger({ transports: [file] })
      .info('m')
      .flush()
      .then(() => console.log('flushed'));
  }, at('app.log'));
  await once(child, 'exit');
  assert.deepEqual([(await child.done).stdout, linesOf(read('app.log')).length], ['flushed\n', 1]);
});

test("a File with a thread lets the process end after a line from 'beforeExit'", async (t) => {
  const filename = path.join(tempFolder(t), 'app.log');
  await runProgram(({ createLogger, transports }, filename) => {
    const logger = createLogger({ transports: [new transports.File({ filename, worker: true })] }).info('first');
    process.on('beforeExit', () => logger.info('last'));
  }, filename);
  assert.deepEqual(
    readRecords(filename).map(({ message }) => message),
    ['first', 'last'],
  );
});
