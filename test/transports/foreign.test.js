// Transports written for winston: how many records they have at once, and those that reach into the stream.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const millrace = require('millrace');
const winston = require('winston');
const WinstonTransport = require('winston-transport');
const { nextTurn } = require('../support');
const { LEVEL, captureNotices, countsOf, memoryLogger } = require('../support/loggers');

const { createLogger, Transport, transports } = millrace;

/** How many of 100 records a transport is given in each round, when it answers them all at the round's end. */
async function roundsOf(library, makeTransport, options) {
  const [waiting, rounds] = [[], []];
  const logger = library.createLogger({ ...options, transports: [makeTransport((_info, next) => waiting.push(next))] });
  for (let i = 0; i < 100; i++) logger.info('m');
  for (await nextTurn(); waiting.length > 0; await nextTurn()) {
    rounds.push(waiting.length);
    for (const next of waiting.splice(0)) next();
  }
  return rounds;
}

const KINDS = {
  'winston-transport': (log) => new WinstonTransport({ log }),
  Transport: (log) => new Transport({ log }),
  'a Console with its own log': (log) => new transports.Console({ log }),
};
for (const [name, make] of Object.entries(KINDS)) {
  test(`${name} needs no more round trips than on winston`, async () => {
    const rounds = await roundsOf(millrace, make);
    assert.deepEqual(rounds, [1, 24, 24, 24, 24, 3]);
    assert.ok(rounds.length <= (await roundsOf(winston, KINDS['winston-transport'])).length);
  });
}

test('a plain object, and a stream without _writev, have one record at a time', async () => {
  const withoutWritev = (log) => Object.assign(new WinstonTransport({ log }), { _writev: null });
  for (const make of [(log) => ({ log }), withoutWritev]) assert.equal((await roundsOf(millrace, make)).length, 100);
});

test('queue.concurrency sets the number for any transport', async () => {
  for (const make of [(log) => ({ log }), KINDS['winston-transport']]) {
    assert.deepEqual(await roundsOf(millrace, make, { queue: { concurrency: 40 } }), [40, 40, 20]);
  }
});

test('answers out of order are each counted, and a flush waits for all of them', async () => {
  const waiting = [];
  const transport = new WinstonTransport({ log: (_info, next) => waiting.push(next) });
  const logger = createLogger({ transports: [transport] }).on('error', () => {});
  logger.info('a').info('b').info('c').info('d');
  waiting.shift()();
  const flushed = logger.flush();
  waiting.pop()();
  waiting.pop()(new Error('refused'));
  assert.deepEqual(countsOf(logger), { accepted: 4, written: 2, queued: 1, dropped: 0, failed: 1 });
  waiting.pop()();
  await assert.rejects(flushed, /refused/);
});

for (const method of ['_write', 'write']) {
  test(`a Console that overrides ${method} sees what it sees on winston`, () => {
    const seenBy = (library) => {
      const seen = [];
      class Picky extends library.transports.Console {
        [method](info, ...rest) {
          seen.push(`${method} ${info[LEVEL]}`);
          return super[method](info, ...rest);
        }
        log(info, next) {
          next(void seen.push(`log ${info[LEVEL]}`));
        }
      }
      library
        .createLogger({ level: 'warn', transports: [new Picky()] })
        .error('a')
        .debug('b');
      return seen;
    };
    assert.deepEqual(seenBy(millrace), seenBy(winston));
    assert.deepEqual(seenBy(millrace), [`${method} error`, 'log error', `${method} debug`]);
  });
}

test('a transport finds a frame named after the method, just above the caller', () => {
  let stack;
  const log = (_info, next) => {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 50;
    stack = new Error().stack;
    Error.stackTraceLimit = stackTraceLimit;
    next();
  };
  const logger = createLogger({ transports: [new WinstonTransport({ log })] });
  const frameOf = function theCaller(target, method, ...args) {
    target[method](...args);
    return /at (.*) \(.*\n +at theCaller /.exec(stack)[1];
  };
  for (const target of [logger, logger.child({ b: 2 })]) {
    assert.equal(frameOf(target, 'info', 'm', { a: 1 }), 'Logger.info');
    assert.equal(frameOf(target, 'log', 'info', 'm'), 'Logger.log');
    assert.equal(frameOf(target, 'log', { level: 'info', message: 'm' }), 'Logger.log');
  }
});

test('log works without its logger, and an Error keeps a level of its own', () => {
  const { logger, out } = memoryLogger();
  const { log } = logger;
  const error = Object.assign(new Error('auth'), { level: 'client-authentication' });
  log('warn', 'detached');
  logger.error(error);
  assert.deepEqual([out.infos.map((info) => info[LEVEL]), error.level], [['warn', 'error'], 'client-authentication']);
});

test('a logger without transports shows its first record, once, and says what to add', (t) => {
  const notices = captureNotices(t);
  createLogger().info('first').info('second');
  assert.equal(notices.length, 1);
  assert.match(notices[0], /transports\.Console.*"message":"first"/);
});
