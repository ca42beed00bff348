const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { createLogger, ExceptionHandler } = require('millrace');
const { recordsOf, runProgram } = require('../support');
const { logFolder } = require('../support/files');

for (const [kind, event] of [
  ['exception', 'uncaughtException'],
  ['rejection', 'unhandledRejection'],
]) {
  test(`${kind}Handlers get the crash and nothing else, and the process ends with 1 before its timers`, async (t) => {
    const { at, read } = logFolder(t);
    const { code, stdout } = await runProgram(
      ({ createLogger, transports }, kind, filename) => {
        createLogger({ transports: [{ log() {} }], [`${kind}Handlers`]: [new transports.File({ filename })] }).error(
          'ordinary',
        );
        setTimeout(() => console.log('still running'), 1);
        if (kind === 'exception') throw new TypeError('fatal');
        Promise.reject(new TypeError('fatal'));
      },
      kind,
      at('crash.log'),
    );
    const [record, ...others] = recordsOf(read('crash.log'));
    assert.deepEqual(
      [code, stdout, others, record[kind], record.level, record.error.name],
      [1, '', [], true, 'error', 'TypeError'],
    );
    assert.match(record.message, new RegExp(`^${event}: fatal\n.*TypeError: fatal\n +at `, 's'));
  });
}

test('the process waits for the slow transports of every logger with a handler', async () => {
  const { code, stdout } = await runProgram(({ createLogger }) => {
    const slow = (name, ms) => ({
      handleExceptions: true,
      log: (_info, next) => setTimeout(() => next(console.log(name)), ms),
    });
    createLogger({ transports: [slow('first', 1)] });
    createLogger({
      levels: { alarm: 0 },
      transports: [slow('second', 20), { log: () => console.log('not a handler') }],
    });
    throw null;
  });
  assert.deepEqual([code, stdout], [1, 'first\nsecond\n']);
});

test('a stuck transport delays the end by three seconds at most', async () => {
  const { code, stdout } = await runProgram(({ createLogger }) => {
    const clock = require('millrace/testing').useManualClock(0);
    createLogger({ transports: [{ handleExceptions: true, log: (_info, _next) => {} }] });
    setImmediate(() => clock.advance(3000));
    setTimeout(() => console.log('still running'), 20_000);
    throw new Error('fatal');
  });
  assert.deepEqual([code, stdout], [1, '']);
});

test('exitOnError can spare the process, and logging goes on', async () => {
  const { code, stdout } = await runProgram(({ createLogger, transports }) => {
    const exitOnError = (error) => error.message !== 'harmless';
    const logger = createLogger({ exitOnError, transports: [new transports.Console({ handleExceptions: true })] });
    setImmediate(() => logger.info('later'));
    throw new Error('harmless');
  });
  assert.deepEqual([code, recordsOf(stdout).map((record) => record.exception ?? record.message)], [0, [true, 'later']]);
});

test('close, end and configure take the listeners off the process', async () => {
  const count = () => process.listenerCount('uncaughtException') + process.listenerCount('unhandledRejection');
  const before = count();
  for (const finish of [(logger) => logger.close(), (logger) => logger.shutdown(), (logger) => logger.configure({})]) {
    const logger = createLogger({ transports: [{ handleExceptions: true, handleRejections: true, log() {} }] });
    assert.equal(count(), before + 2);
    await finish(logger);
    assert.equal(count(), before);
  }
});

test('the trace has the frames that winston gives', () => {
  class Thing {
    fail() {
      return [0].map(() => new Error('here'))[0];
    }
  }
  const error = new Thing().fail();
  const real = new (require('winston').ExceptionHandler)({}).getTrace(error);
  assert.deepEqual(new ExceptionHandler(createLogger()).getTrace(error), real);
});

// Side by side, since a crash takes its three seconds here.
describe('with a busy event loop', { concurrency: true }, () => {
  for (const [ending, isOurs] of [
    ['crash', false],
    ['crash', true],
    ['shutdown', false],
    ['shutdown', true],
  ]) {
    test(`a ${isOurs ? 'Transport' : 'winston-transport'} that calls back before its file is written loses nothing at a ${ending}`, async (t) => {
      const { at, read } = logFolder(t);
      await runProgram(
        async ({ createLogger, Transport }, filename, ending, isOurs) => {
          const file = require('node:fs').createWriteStream(filename);
          const log = (info, next) => next(void file.write(`${info.level}\n`));
          const transport = new (isOurs ? Transport : require('winston-transport'))({
            log,
            close: () => void file.end(),
            handleExceptions: true,
          });
          const logger = createLogger({ transports: [transport] }).info('m');
          setInterval(() => {}, 1000);
          if (ending === 'crash') process.nextTick(() => require('node:assert').fail());
          else
            logger
              .error('m')
              .shutdown()
              .then(() => process.exit());
        },
        at('app.log'),
        ending,
        isOurs,
      );
      assert.equal(read('app.log'), 'info\nerror\n');
    });
  }
});

test('configure keeps open the crash transports that it is given again, and closes the others', async () => {
  const { code, stdout } = await runProgram(({ createLogger }) => {
    const [kept, moved, promoted, demoted, removed] = ['kept', 'moved', 'promoted', 'demoted', 'removed'].map(
      (name) => ({
        log: (info) => console.log(name, 'got', info.exception ? 'the crash' : info.message),
        close: () => console.log(name, 'closed'),
      }),
    );
    const logger = createLogger({ exceptionHandlers: [kept, promoted, removed], rejectionHandlers: [kept, moved] });
    logger.add(demoted).configure({ transports: [promoted], exceptionHandlers: [kept, moved, demoted] });
    logger.info('a record');
    setImmediate(() => {
      throw new Error('fatal');
    });
  });
  assert.equal(code, 1);
  assert.deepEqual(stdout.trim().split('\n').sort(), [
    'demoted got the crash',
    'kept got the crash',
    'moved got the crash',
    'promoted got a record',
    'promoted got the crash',
    'removed closed',
  ]);
});

test('a crash reaches its handler through metadata(), and stderr if the format fails', async () => {
  const crash = ({ createLogger, format, transports }, isBroken) => {
    const own = isBroken ? format.printf((info) => info.user.name) : format.metadata().chain(format.json());
    createLogger({ format: own, exceptionHandlers: [new transports.Console()] });
    throw new Error('the cause');
  };
  assert.match((await runProgram(crash, false)).stdout, /uncaughtException: the cause/);
  assert.match((await runProgram(crash, true)).stderr, /No transport took this uncaughtException: the cause/);
});

test('the transports of a logger that handles no crashes get to finish too', async () => {
  const crash = ({ createLogger, Transport }, sendsFromTimer) => {
    const later = (info, done) => setTimeout(() => done(console.log(info.message)), 50);
    const batching = (info, next) => next(void later(info, () => {}));
    createLogger({ transports: [sendsFromTimer ? new Transport({ log: batching }) : { log: later }] }).info('sent');
    createLogger({ exceptionHandlers: [{ log() {} }] });
    throw new Error('fatal');
  };
  for (const { code, stdout } of await Promise.all([runProgram(crash, true), runProgram(crash, false)])) {
    assert.deepEqual([code, stdout], [1, 'sent\n']);
  }
});

test('a winston-transport is flushed, and is closed only after what it has deferred', async () => {
  const { code, stdout } = await runProgram(({ createLogger }) => {
    const log = (_info, next) => next(void setTimeout(() => console.log('sent'), 20));
    const close = () => console.log('closed');
    const transport = new (require('winston-transport'))({ log, close, handleExceptions: true });
    createLogger({ transports: [Object.assign(transport, { flush: () => console.log('flushed') })] });
    throw new Error('fatal');
  });
  assert.deepEqual([code, stdout], [1, 'flushed\nsent\nclosed\n']);
});

test('a built-in transport whose own _write defers a record gets to write it', async () => {
  const { code, stdout } = await runProgram(({ createLogger, transports }) => {
    class Deferring extends transports.Console {
      _write(info, encoding, next) {
        setTimeout(() => super._write(info, encoding, () => {}), 20);
        next();
      }
    }
    createLogger({ exceptionHandlers: [new Deferring()] });
    throw new Error('fatal');
  });
  assert.deepEqual([code, recordsOf(stdout).map((record) => record.exception)], [1, [true]]);
});

test('many loggers share one listener, and a transport that they share gets the crash once', async () => {
  const { code, stdout, stderr } = await runProgram(({ createLogger }) => {
    const shared = { handleExceptions: true, log: () => console.log(process.listenerCount('uncaughtException')) };
    for (let i = 0; i < 30; i++) createLogger({ transports: [shared] });
    throw new Error('fatal');
  });
  assert.deepEqual([code, stdout, stderr], [1, '1\n', '']);
});

test('a replaced process.exit is called once, and the process can then end well', async () => {
  const { code, stdout } = await runProgram(({ createLogger }) => {
    const clock = require('millrace/testing').useManualClock(0);
    process.exit = (status) => console.log(status);
    createLogger({ exceptionHandlers: [{ log() {} }] });
    setTimeout(() => clock.advance(3000), 20);
    process.emit('uncaughtException', new Error('fatal'));
  });
  assert.deepEqual([code, stdout], [0, '1\n']);
});

test('a winston-transport delays the end only if it has had a record and was not closed long ago', async () => {
  const crash = async ({ createLogger, Transport }, level, closedForMs) => {
    const clock = require('millrace/testing').useManualClock(0);
    const other = createLogger({ transports: [new Transport({ log: (_info, next) => next() })] }).log(level, 'm');
    if (closedForMs !== null) await other.close().flush();
    await new Promise(setImmediate);
    clock.advance(closedForMs ?? 0);
    createLogger({ exceptionHandlers: [{ log() {} }] });
    setTimeout(() => console.log('waited'), 1);
    process.emit('uncaughtException', new Error('fatal'));
  };
  const histories = [
    ['debug', null],
    ['info', 3000],
    ['info', 2999],
    ['info', null],
  ];
  const results = await Promise.all(histories.map((history) => runProgram(crash, ...history)));
  assert.deepEqual(
    results.map(({ code, stdout }) => `${code} ${stdout}`),
    ['1 ', '1 ', '1 waited\n', '1 waited\n'],
  );
});

test('the record of a thrown value with no message or stack says so', () => {
  const { message } = new ExceptionHandler(createLogger()).getAllInfo(null);
  assert.equal(message, 'uncaughtException: (the thrown value has no message)\n  (the thrown value has no stack)');
});
