const assert = require('node:assert/strict');
const { once } = require('node:events');
const path = require('node:path');
const { test } = require('node:test');
const { linesOf, readRecords, runProgram, startProgram, tempFolder } = require('../support');

test('lines are in order with console.log, and stderrLevels go to stderr', async () => {
  const { stdout, stderr } = await runProgram(({ createLogger, format, transports }) => {
    const transport = new transports.Console({ stderrLevels: ['error'], consoleWarnLevels: ['warn'] });
    const logger = createLogger({ format: format.printf((info) => info.message), transports: [transport] });
    logger.info('1');
    console.log('2');
    logger.error('e').info('3').warn('w');
  });
  assert.deepEqual([stdout, stderr], ['1\n2\n3\n', 'e\nw\n']);
});

test('a spy on process.stdout.write sees the lines, and forceConsole calls the console', async () => {
  const { stdout } = await runProgram(({ createLogger, transports }) => {
    const seen = [];
    const logger = createLogger({ transports: [new transports.Console()] }).info('before');
    const { write } = process.stdout;
    process.stdout.write = (text) => seen.push(text);
    logger.info('spied');
    process.stdout.write = write;
    console.warn = (text) => seen.push(text);
    createLogger({ transports: [new transports.Console({ forceConsole: true, consoleWarnLevels: ['warn'] })] }).warn(
      '%s',
    );
    console.log(JSON.stringify(seen));
  });
  assert.deepEqual(JSON.parse(linesOf(stdout)[1]), [
    '{"level":"info","message":"spied"}\n',
    '{"level":"warn","message":"%s"}',
  ]);
});

test('buffered gathers the lines of a burst until the turn ends', async () => {
  const { stdout } = await runProgram(({ createLogger, format, transports }) => {
    require('millrace/testing').useManualClock();
    const logger = createLogger({ format: format.simple(), transports: [new transports.Console({ buffered: true })] });
    for (let n = 0; n < 100; n++) logger.info('m');
    console.log('printed');
  });
  assert.equal(stdout, `${'info: m\n'.repeat(64)}printed\n${'info: m\n'.repeat(36)}`);
});

test('the lines of several Consoles stay in the order of the calls, buffered or not', async () => {
  const { stdout } = await runProgram(({ createLogger, format, transports }) => {
    require('millrace/testing').useManualClock();
    const [first, second, unbuffered] = [true, true, false].map((buffered) =>
      createLogger({
        format: format.printf((info) => info.message),
        transports: [new transports.Console({ buffered })],
      }),
    );
    for (let n = 0; n < 600; n++) [first, second, first, unbuffered][n % 4].info(`${n}`);
  });
  assert.deepEqual(
    linesOf(stdout),
    Array.from({ length: 600 }, (_, n) => `${n}`),
  );
});

test('a patched stdout.write that ends the process costs a later File nothing', async (t) => {
  const filename = path.join(tempFolder(t), 'app.log');
  const { code } = await runProgram(({ createLogger, transports }, filename) => {
    const logger = createLogger({ transports: [new transports.Console(), new transports.File({ filename })] });
    process.stdout.write = () => process.exit(3);
    logger.info('last', { n: 1 });
  }, filename);
  assert.equal(code, 3);
  assert.deepEqual(readRecords(filename), [{ level: 'info', message: 'last', n: 1 }]);
});

for (const buffered of [false, true]) {
  test(`nothing is cut off at exit when the pipe is read late (buffered: ${buffered})`, async () => {
    const child = startProgram(({ createLogger, transports }, buffered) => {
      const logger = createLogger({ transports: [new transports.Console({ buffered })] });
      console.error('starting');
      for (let n = 0; n < 3000; n++) logger.info('x'.repeat(500), { n });
      process.exit(0);
    }, buffered);
    child.stdout.pause();
    await once(child.stderr, 'data');
    child.stdout.on('data', () => setImmediate(() => child.stdout.resume(), child.stdout.pause())).resume();
    assert.equal(linesOf((await child.done).stdout).length, 3000);
  });
}

for (const spied of [false, true]) {
  test(`a closed pipe is counted and does not end the process (through the stream: ${spied})`, async () => {
    const child = startProgram(({ createLogger, transports }, spied) => {
      if (spied) process.stdout.write = process.stdout.write.bind(process.stdout);
      const logger = createLogger({ transports: [new transports.Console()] });
      const codes = [];
      logger.on('error', (error) => codes.push(error.code));
      process.stdin.resume().on('end', async () => {
        for (let n = 0; n < 3; n++) await new Promise(setImmediate, logger.info('m'));
        console.error(codes[0], logger.stats().transports[0].failed);
      });
    }, spied);
    await once(child.stdout.destroy(), 'close');
    child.stdin.end();
    const { code, stderr } = await child.done;
    assert.deepEqual([code, stderr], [0, 'EPIPE 3\n']);
  });
}

test('forceConsole prints although the console has been pointed at the logger', async () => {
  const { stdout } = await runProgram(({ createLogger, format, transports }) => {
    const logger = createLogger({
      format: format.simple(),
      transports: [new transports.Console({ forceConsole: true })],
    });
    console.log = (message) => logger.info(message);
    console.log('once');
  });
  assert.equal(stdout, 'info: once\n');
});
