// A log call may overflow the stack at any point. That costs its own record at most.
const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { linesOf, readRecords, recordsOf, runProgram, tempFolder } = require('../support');

/** Each is sent to a child process as text. Those that have no file give their lines to `print`. */
const SET_UPS = {
  File: ({ m, filename }) => new m.transports.File({ filename }),
  'File with sync': ({ m, filename }) => new m.transports.File({ filename, sync: true }),
  'File with a format': ({ m, filename }) => new m.transports.File({ filename, format: m.format((info) => info)() }),
  'a subclass of File': ({ m, filename }) =>
    new (class extends m.transports.File {
      log(info, next) {
        super.log(info, next);
      }
    })({ filename }),
  Console: ({ m }) => new m.transports.Console(),
  'Stream to a file': ({ m, filename }) =>
    new m.transports.Stream({ stream: require('node:fs').createWriteStream(filename) }),
  'Stream to a PassThrough': ({ m, print }) =>
    new m.transports.Stream({ stream: new (require('node:stream').PassThrough)().on('data', print) }),
  'Stream of objects': ({ m, print }) =>
    new m.transports.Stream({
      stream: new (require('node:stream').Writable)({ objectMode: true, write: (info, _, next) => next(print(info)) }),
    }),
  'a plain object': ({ print }) => ({ log: (info) => print(info) }),
  'a winston-transport': ({ print }) => new (require('winston-transport'))({ log: (info, next) => next(print(info)) }),
};

async function overflow(m, make, filename, queue, padding) {
  const printed = [];
  const print = (record) => void printed.push(record[Symbol.for('message')]?.concat('\n') ?? record);
  const transport = new Function('require', `return ${make}`)(require)({ m, filename, print });
  const logger = m.createLogger({ queue, transports: [transport] }).on('error', () => {});
  for (let round = 0; round < 4; round++) {
    for (let n = 0; n < 25; n++) logger.info('before');
    // On the way back from the overflow, each call has a little more stack than the last.
    let calls = 0;
    const dive = () => {
      try {
        dive();
      } catch {}
      if (calls++ < 700) logger[calls % 5 ? 'info' : 'error']('deep', { calls });
    };
    dive.apply(null, new Array(padding + round));
    await new Promise(setImmediate);
  }
  logger.info('after');
  await logger.flush().catch(() => {});
  process.stdout.write(printed.join(''));
  console.error(JSON.stringify(logger.stats().transports[0]));
}

const INTERVAL = { flushInterval: 5, capacity: 7 };
const CASES = [
  ...Object.keys(SET_UPS).map((name) => [name, {}]),
  ...['File', 'a plain object', 'a winston-transport'].map((name) => [name, INTERVAL]),
  // Where the overflow strikes depends on the size of the frames below the call.
  ...[2, 4, 7, 11].map((padding) => ['a subclass of File', {}, padding]),
];

for (const [name, queue, padding = 0] of CASES) {
  const below = padding > 0 ? ` with ${padding} more values on the stack` : '';
  test(`${name}${queue === INTERVAL ? ' with flushInterval' : ''} outlives a stack overflow${below}`, async (t) => {
    const filename = path.join(tempFolder(t), 'app.log');
    const { code, stdout, stderr } = await runProgram(overflow, String(SET_UPS[name]), filename, queue, padding);
    assert.equal(code, 0, stderr);
    const { accepted, written, queued, dropped, failed } = JSON.parse(linesOf(stderr).at(-1));
    const messages = (stdout ? recordsOf(stdout) : readRecords(filename)).map((record) => record.message);
    assert.deepEqual([messages.filter((message) => message === 'before').length, messages.at(-1)], [100, 'after']);
    assert.deepEqual([queued, dropped, written + failed], [0, 0, accepted]);
    assert.ok(messages.length >= written, `${messages.length} lines, ${written} counted`);
  });
}

test('a console that always throws a RangeError fails its records, and does not end the process', async () => {
  const { code, stderr } = await runProgram(async ({ createLogger, transports }) => {
    const logger = createLogger({ transports: [new transports.Console()] }).on('error', () => {});
    const endless = () => 1 + endless();
    for (const write of [endless, () => new Date(Number.NaN).toISOString()]) {
      process.stdout.write = write;
      await logger
        .info('m')
        .flush()
        .catch((error) => console.error(error.message));
    }
  });
  assert.deepEqual([code, linesOf(stderr)], [0, ['Maximum call stack size exceeded', 'Invalid time value']]);
});
