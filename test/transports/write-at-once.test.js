// When a line reaches the file: inside its call while that is cheap, and soon after it under load.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { once } = require('node:events');
const { test } = require('node:test');
const { createLogger, format, transports } = require('millrace');
const { linesOf, nextTurn, runProgram, tempFolder } = require('../support');
const { countsOf, stopClock } = require('../support/loggers');

const justMessage = format.printf((info) => info.message);

function fileLogger(t, options) {
  const filename = path.join(tempFolder(t), 'app.log');
  const logger = createLogger({ format: justMessage, transports: [new transports.File({ filename, ...options })] });
  t.after(() => logger.close());
  const log = (count, text = 'm') => {
    for (let n = 0; n < count; n++) logger.info(text);
  };
  const inFile = () => (fs.existsSync(filename) ? linesOf(fs.readFileSync(filename, 'utf8')).length : 0);
  return { logger, log, inFile };
}

test('a burst of 64 lines is written at once, and the rest at the end of the turn', async (t) => {
  stopClock(t);
  const { logger, log, inFile } = fileLogger(t);
  log(100);
  assert.deepEqual([inFile(), countsOf(logger).queued], [64, 36]);
  await nextTurn();
  assert.deepEqual([inFile(), countsOf(logger).queued], [100, 0]);
});

test('a line a millisecond is always written at once', (t) => {
  const clock = stopClock(t);
  const { log, inFile } = fileLogger(t);
  for (let n = 1; n <= 200; n++) {
    clock.advance(1);
    log(1);
    assert.equal(inFile(), n);
  }
});

test('gathered lines go out with an error, at 64 KiB, and with the next call once they are 100 ms old', (t) => {
  const clock = stopClock(t);
  const { logger, log, inFile } = fileLogger(t);
  log(70);
  logger.error('m');
  assert.equal(inFile(), 71);
  log(64, 'x'.repeat(1023));
  assert.equal(inFile(), 135);
  log(1);
  clock.advance(99);
  log(1);
  assert.equal(inFile(), 135);
  clock.advance(1);
  log(1);
  assert.equal(inFile(), 138);
});

test('with flushInterval lines wait for the timer, or for a full queue', async (t) => {
  const clock = stopClock(t);
  const { log, inFile } = fileLogger(t, { queue: { flushInterval: 50, capacity: 10 } });
  log(10);
  await nextTurn();
  assert.equal(inFile(), 0);
  log(1);
  assert.equal(inFile(), 10);
  clock.advance(50);
  assert.equal(inFile(), 11);
});

const DEATHS = {
  'a kill': "process.kill(process.pid, 'SIGKILL')",
  'an abort': 'process.abort()',
  'a re-raised signal':
    "process.once('SIGTERM', (s) => (logger.info('m'), process.kill(process.pid, s))); process.emit('SIGTERM', 'SIGTERM')",
};
for (const [name, death] of Object.entries(DEATHS)) {
  test(`a quiet program loses nothing to ${name}`, async (t) => {
    const filename = path.join(tempFolder(t), 'app.log');
    const { signal } = await runProgram(
      ({ createLogger, transports }, filename, death) => {
        const logger = createLogger({ transports: [new transports.File({ filename })] });
        for (let n = 0; n < 20; n++) logger.info('m');
        new Function('logger', death)(logger);
        for (;;);
      },
      filename,
      death,
    );
    assert.ok(signal);
    assert.equal(linesOf(fs.readFileSync(filename, 'utf8')).length, death.includes('logger') ? 21 : 20);
  });
}

test("a line from a 'beforeExit' listener does not prolong the process, whatever gathers it", async (t) => {
  const filename = path.join(tempFolder(t), 'app.log');
  const { code, stdout } = await runProgram(({ createLogger, transports }, filename) => {
    const logger = createLogger({
      transports: [
        new transports.Console({ buffered: true }),
        new transports.File({ filename, queue: { flushInterval: 9e6 } }),
      ],
    });
    process.on('beforeExit', () => {
      for (let n = 0; n < 200; n++) logger.info('m');
    });
  }, filename);
  assert.deepEqual([code, linesOf(stdout).length, linesOf(fs.readFileSync(filename, 'utf8')).length], [0, 200, 200]);
});

test('a file or socket stream that is ended in the turn of a burst gets every line first', async (t) => {
  const filename = path.join(tempFolder(t), 'app.log');
  const server = net.createServer().listen(0, '127.0.0.1');
  t.after(() => server.close());
  await once(server, 'listening');
  const received = once(server, 'connection').then(([socket]) => socket.toArray());
  const streams = [fs.createWriteStream(filename), net.connect(server.address().port, '127.0.0.1')];
  const logger = createLogger({
    format: justMessage,
    transports: streams.map((stream) => new transports.Stream({ stream })),
  });
  const lines = Array.from({ length: 500 }, (_, n) => `line ${n}`);
  for (const line of lines) logger.info(line);
  await Promise.all(streams.map((stream) => once(stream.end(), 'finish')));
  await logger.flush();
  assert.deepEqual(linesOf(fs.readFileSync(filename, 'utf8')), lines);
  assert.deepEqual(linesOf(Buffer.concat(await received).toString()), lines);
});

test('two transports on one file stream keep the order of the calls under load', async (t) => {
  stopClock(t);
  const filename = path.join(tempFolder(t), 'app.log');
  const stream = fs.createWriteStream(filename);
  const loggers = [0, 1].map(() =>
    createLogger({ format: justMessage, transports: [new transports.Stream({ stream })] }),
  );
  const lines = Array.from({ length: 500 }, (_, n) => `line ${n}`);
  for (const [n, line] of lines.entries()) loggers[n % 2].info(line);
  await once(stream.end(), 'finish');
  assert.deepEqual(linesOf(fs.readFileSync(filename, 'utf8')), lines);
});
