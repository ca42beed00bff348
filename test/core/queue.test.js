const assert = require('node:assert/strict');
const { once } = require('node:events');
const { test } = require('node:test');
const fc = require('fast-check');
const { createLogger, format, transports } = require('millrace');
const { linesOf, nextTurn, seeded } = require('../support');
const { logFolder } = require('../support/files');
const { captureNotices, countsOf, gated, memory, stopClock, textStream } = require('../support/loggers');

function logNumbers(logger, from, to) {
  for (let n = from; n <= to; n++) logger.info(n);
}

for (const [overflow, kept] of [
  ['drop-newest', [2, 3]],
  ['drop-oldest', [5, 6]],
]) {
  test(`${overflow} drops, counts, emits and sums up`, async () => {
    const slow = gated({ name: 'slow' });
    const drops = [];
    const logger = createLogger({ queue: { capacity: 2, overflow }, transports: [slow] });
    logger.on('drop', (drop, transport) => drops.push([drop, transport === slow]));
    logNumbers(logger, 1, 6);
    assert.deepEqual(countsOf(logger), { accepted: 6, written: 0, queued: 3, dropped: 3, failed: 0 });
    slow.release();
    await logger.flush();
    assert.deepEqual(slow.messages(), [1, 'millrace dropped 3 records', ...kept]);
    assert.deepEqual(slow.records()[1], { level: 'warn', message: 'millrace dropped 3 records', dropped: 3 });
    assert.deepEqual(countsOf(logger), { accepted: 6, written: 3, queued: 0, dropped: 3, failed: 0 });
    assert.deepEqual(drops, Array(3).fill([{ name: 'slow', count: 1, reason: 'overflow' }, true]));
  });
}

test('summaries come at most once a second, and the last one at the close', (t) => {
  const clock = stopClock(t);
  const slow = gated();
  const logger = createLogger({ queue: { capacity: 1, overflow: 'drop-newest' }, transports: [slow] });
  const summaries = () => slow.infos.flatMap((info) => info.dropped ?? []);
  const overflowBy = (count) => {
    slow.isOpen = false;
    logNumbers(logger, 1, count + 2);
    slow.release();
  };
  overflowBy(1);
  overflowBy(2);
  overflowBy(3);
  clock.advance(999);
  assert.deepEqual(summaries(), [1]);
  clock.advance(1);
  overflowBy(4);
  logger.close();
  assert.deepEqual(summaries(), [1, 5, 4]);
});

test('a filter in the format does not hide a summary', () => {
  const slow = gated();
  const onlyNumbers = format((info) => typeof info.message === 'number' && info);
  logNumbers(
    createLogger({ format: onlyNumbers(), queue: { capacity: 1, overflow: 'drop-newest' }, transports: [slow] }),
    1,
    3,
  );
  slow.release();
  assert.equal(JSON.parse(slow.lines()[1]).dropped, 1);
});

test('block pushes back, loses nothing within maxBytes, and says when there is room', async () => {
  const slow = gated();
  const logger = createLogger({ queue: { capacity: 2 }, transports: [slow] });
  const results = [1, 2, 3, 4].map((message) => logger.write({ level: 'info', message }));
  assert.deepEqual(results, [true, true, false, false]);
  let isReady = false;
  const ready = Promise.all([logger.ready().then(() => (isReady = true)), once(logger, 'drain')]);
  slow.step();
  await nextTurn();
  assert.equal(isReady, false);
  slow.release();
  await ready;
  assert.deepEqual(slow.messages(), [1, 2, 3, 4]);
});

test('past maxBytes, block drops new records', () => {
  const slow = gated();
  const logger = createLogger({ queue: { capacity: 2, maxBytes: 100_000 }, transports: [slow] });
  for (let n = 0; n < 100; n++) logger.info('x'.repeat(10_000), { n });
  slow.release();
  assert.deepEqual(
    slow.infos.flatMap((info) => info.n ?? []),
    [0, 1, 2, 3, 4],
  );
  assert.equal(countsOf(logger).dropped, 95);
});

test('with flushInterval the call only enqueues, and the line shows the values of the call', (t) => {
  const clock = stopClock(t);
  const out = textStream({ queue: { flushInterval: 100 } });
  const state = { n: 1 };
  createLogger({ transports: [out] }).error('m', { state });
  state.n = 2;
  clock.advance(99);
  assert.equal(out.text, '');
  clock.advance(1);
  assert.equal(out.text, '{"level":"error","message":"m","state":{"n":1}}\n');
});

test('with flushInterval and block, the caller writes a full backlog; flush does not wait for the timer', async (t) => {
  stopClock(t);
  const out = memory();
  const logger = createLogger().add(out, { queue: { flushInterval: 60_000, capacity: 3 } });
  logNumbers(logger, 1, 4);
  assert.deepEqual(out.messages(), [1, 2, 3]);
  await logger.flush();
  assert.deepEqual(out.messages(), [1, 2, 3, 4]);
});

test('loggers that share a File or a transport of your own keep the order of their calls, whatever their queues', async (t) => {
  const clock = stopClock(t);
  const { at, read, write } = logFolder(t);
  const queue = fc.record({
    capacity: fc.constantFrom(2, 1024),
    overflow: fc.constantFrom('block', 'drop-oldest', 'drop-newest'),
    flushInterval: fc.constantFrom(0, 20, 50),
  });
  const steps = fc.array(fc.tuple(fc.constantFrom('log', 'log', 'log', 'flush', 'tick'), fc.nat(2)), {
    size: 'medium',
  });
  let runs = 0;
  const property = async (queues, steps) => {
    const name = `${runs++}.log`;
    write(name, '');
    const [file, own] = [new transports.File({ filename: at(name) }), memory()];
    const loggers = queues.map((queue) => createLogger({ queue, transports: [file, own] }));
    for (const [n, [step, i]] of steps.entries()) {
      if (step === 'log') loggers[i].info('m', { n });
      else if (step === 'flush') await loggers[i].flush();
      else clock.advance(15);
    }
    await Promise.all(loggers.map((logger) => logger.shutdown()));
    for (const [index, lines] of [linesOf(read(name)), own.lines()].entries()) {
      const numbers = lines.flatMap((line) => JSON.parse(line).n ?? []);
      const dropped = loggers.reduce((sum, logger) => sum + countsOf(logger, index).dropped, 0);
      assert.deepEqual(
        numbers,
        numbers.toSorted((a, b) => a - b),
      );
      assert.equal(numbers.length + dropped, steps.filter(([step]) => step === 'log').length);
    }
  };
  await fc.assert(fc.asyncProperty(fc.tuple(queue, queue, queue), steps, property), seeded(200));
});

test('records that loggers have queued for one transport wait until the first interval ends', (t) => {
  const clock = stopClock(t);
  const out = memory();
  const [slow, quick] = [100, 10].map((flushInterval) => createLogger({ queue: { flushInterval }, transports: [out] }));
  slow.info('a');
  quick.info('b');
  slow.info('c');
  clock.advance(9);
  assert.deepEqual(out.messages(), []);
  clock.advance(1);
  assert.deepEqual(out.messages(), ['a', 'b']);
  clock.advance(90);
  assert.deepEqual(out.messages(), ['a', 'b', 'c']);
});

test('add overrides the transport’s queue, which overrides the logger’s, and configure changes it', (t) => {
  stopClock(t);
  const [own, overridden] = [1, 2].map(() => textStream({ queue: { capacity: 2 } }));
  const logger = createLogger({
    queue: { capacity: 1, overflow: 'drop-newest', flushInterval: 50 },
    transports: [memory(), own],
  });
  logNumbers(logger.add(overridden, { queue: { capacity: 3 } }), 1, 5);
  assert.deepEqual(
    logger.stats().transports.map(({ queued }) => queued),
    [1, 2, 3],
  );
  logger.configure({ transports: [own] });
  logNumbers(logger, 1, 5);
  assert.deepEqual(countsOf(logger), { accepted: 10, written: 7, queued: 0, dropped: 3, failed: 0 });
});

test('flush waits for what came before it, and for the named transport only', async () => {
  const [slow, stuck] = [gated({ name: 'slow' }), gated({ name: 'stuck' })];
  const logger = createLogger({ transports: [slow, stuck] })
    .info('a')
    .info('b');
  let isDone = false;
  const flushed = logger.flush('slow').then(() => (isDone = true));
  logger.info('later');
  slow.step();
  await nextTurn();
  assert.equal(isDone, false);
  slow.step();
  await flushed;
  await assert.rejects(logger.flush('other'), /name must be one of \[slow, stuck\], got "other"/);
});

const FAULTS = {
  throws: (error) => ({ log: (info) => assert.ok(info.message !== 'bad', error) }),
  rejects: (error) => ({ log: async (info) => assert.ok(info.message !== 'bad', error) }),
  'calls back with an error': (error) => ({ log: (info, next) => next(info.message === 'bad' ? error : undefined) }),
};
for (const [name, make] of Object.entries(FAULTS)) {
  test(`a transport that ${name} fails that record only, and flush rejects with the cause`, async () => {
    const cause = new Error('broken');
    const [transport, healthy, heard] = [make(cause), memory(), []];
    const logger = createLogger({ transports: [transport, healthy] }).on('error', (...values) => heard.push(values));
    await assert.rejects(logger.info('a').info('bad').info('b').flush(), (error) => error === cause);
    await logger.flush();
    assert.deepEqual(countsOf(logger), { accepted: 3, written: 2, queued: 0, dropped: 0, failed: 1 });
    assert.deepEqual([heard, healthy.infos.length], [[[cause, transport]], 3]);
  });

  test(`an error listener that logs does not loop with a transport that ${name}`, async (t) => {
    captureNotices(t);
    const logger = createLogger({ transports: [make(new Error('broken'))] });
    logger.on('error', () => logger.error('bad')).info('bad');
    await nextTurn();
    await nextTurn();
    assert.deepEqual(countsOf(logger), { accepted: 2, written: 0, queued: 0, dropped: 0, failed: 2 });
  });
}

test('with no listener, errors go to stderr at a limited rate', async (t) => {
  const clock = stopClock(t);
  const notices = captureNotices(t);
  const logger = createLogger({ transports: [{ name: 'odd', ...FAULTS.throws(new Error('broken')) }] });
  for (let n = 0; n < 100; n++) logger.info('bad');
  clock.advance(5000);
  logger.info('bad');
  await nextTurn();
  assert.deepEqual(notices, [
    '[millrace] odd failed: broken',
    '[millrace] odd failed: broken (and 99 more since the last report)',
  ]);
});

test('a transport that logs from its own log comes to an end', async (t) => {
  const clock = stopClock(t);
  const seen = [];
  const logger = createLogger({ transports: [{ log: (info) => logger.info(`about ${seen.push(info.message)}`) }] });
  logger.info('first');
  clock.advance(10_000);
  await logger.shutdown();
  assert.deepEqual(seen, ['first', 'about 1', 'millrace dropped 1 record']);
  assert.deepEqual(countsOf(logger), { accepted: 4, written: 2, queued: 0, dropped: 2, failed: 0 });
});

test('a drop listener may log or throw', (t) => {
  captureNotices(t);
  const [slow, other] = [gated(), memory()];
  const logger = createLogger({ transports: [other] }).add(slow, { queue: { capacity: 1, overflow: 'drop-newest' } });
  logger.on('drop', () => assert.fail(logger.warn('dropping').level));
  logNumbers(logger, 1, 3);
  assert.deepEqual(other.messages(), [1, 2, 3, 'dropping']);
});

for (const event of ['error', 'warn']) {
  test(`a '${event}' listener that logs comes to an end, with several refused requests under way`, async (t) => {
    captureNotices(t);
    const server = require('node:http').createServer(
      (request, response) => request.resume() && response.writeHead(403).end(),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    t.after(() => server.close());
    const logger = createLogger({
      transports: [new transports.Http({ host: '127.0.0.1', port: server.address().port })],
    });
    logger
      .on('error', () => {})
      .on(event, () => logger.warn('echo'))
      .info('a')
      .info('b');
    while (countsOf(logger).queued > 0 && countsOf(logger).accepted < 20) await logger.flush().catch(nextTurn);
    assert.ok([3, 4].includes(countsOf(logger).accepted), `${countsOf(logger).accepted} records`);
    await logger.shutdown();
  });
}

test('records of an application that shares a work queue with a transport are never taken for recursion', async () => {
  let queue = Promise.resolve();
  const enqueue = (job) => (queue = queue.then(nextTurn).then(job));
  const out = memory();
  const logger = createLogger({ transports: [{ log: (info) => enqueue(() => out.log(info)) }] });
  for (let n = 0; n < 100; n++) await enqueue(() => logger.info(n));
  await logger.flush();
  assert.deepEqual([out.messages(), countsOf(logger).dropped], [[...Array(100).keys()], 0]);
});

test('a record may pass through a chain of loggers', () => {
  const out = memory();
  let logger = createLogger({ transports: [out] });
  for (let n = 0; n < 5; n++) {
    const next = logger;
    logger = createLogger({ transports: [{ log: (info) => void next.info(info.message) }] });
  }
  logger.info('m');
  assert.deepEqual(out.messages(), ['m']);
});

test('maxBytes counts the fields that a line leaves out', () => {
  const logger = createLogger({
    format: format.printf((info) => info.message),
    queue: { maxBytes: 1e6 },
    transports: [gated()],
  });
  for (let n = 0; n < 50; n++) logger.info('m', { request: { body: Buffer.alloc(100_000) } });
  assert.equal(countsOf(logger).queued, 10);
  logger.transports[0].release();
});

test('records that wait in a long queue arrive with their fields, arguments and class', () => {
  const slow = gated();
  const logger = createLogger({ transports: [slow] });
  for (let n = 0; n < 5000; n++) logger.info('m', { n });
  logger.error(new RangeError('late'));
  slow.release();
  assert.deepEqual(slow.infos[4999], {
    level: 'info',
    message: 'm',
    n: 4999,
    [Symbol.for('level')]: 'info',
    [Symbol.for('splat')]: [{ n: 4999 }],
    [Symbol.for('message')]: '{"level":"info","message":"m","n":4999}',
  });
  assert.ok(slow.infos[5000] instanceof RangeError);
});

test('an HTTP client’s error keeps its response behind a long queue', () => {
  const slow = gated();
  const logger = createLogger({ transports: [slow] });
  const response = { status: 401, headers: {} };
  const error = Object.assign(new Error('refused'), { isAxiosError: true, config: { url: '/a' }, response });
  logger.error('failed', error);
  logNumbers(logger, 1, 5000);
  logger.error('failed', error);
  slow.release();
  assert.deepEqual([slow.infos[0].response, slow.infos.at(-1).response], [response, response]);
  assert.ok(!Object.keys(slow.infos.at(-1)).includes('response'));
});

test('a producer that waits for ready() loses nothing to maxBytes', async () => {
  const logger = createLogger({ queue: { maxBytes: 100_000 }, transports: [{ log: () => new Promise(setImmediate) }] });
  for (let n = 0; n < 300; n++) {
    await logger.ready();
    logger.info('x'.repeat(n * 20));
  }
  await logger.flush();
  assert.deepEqual(countsOf(logger), { accepted: 300, written: 300, queued: 0, dropped: 0, failed: 0 });
});

test('ready() does not wait out the flushInterval of a full queue', async (t) => {
  stopClock(t);
  const out = memory();
  const logger = createLogger({ queue: { capacity: 10, flushInterval: 60_000 }, transports: [out] });
  for (let n = 0; n < 25; n++) {
    await logger.ready();
    logger.info('m');
  }
  assert.equal(out.infos.length, 20);
});

test('a second logger on a transport does not lift the concurrency that the first has set', () => {
  let unanswered = 0;
  const transport = { log: (_info, _next) => unanswered++ };
  const first = createLogger().add(transport, { queue: { concurrency: 2 } });
  for (const queue of [{}, { concurrency: 5 }]) createLogger({ queue, transports: [transport] });
  for (let n = 0; n < 10; n++) first.info('m');
  assert.equal(unanswered, 2);
  first.shutdown({ timeout: 0 });
  first.on('error', () => {});
});

test('the concurrency of a logger that has left counts no longer', () => {
  let unanswered = 0;
  const transport = { log: (_info, _next) => unanswered++ };
  const staying = createLogger({ transports: [transport] }).on('error', () => {});
  createLogger({ queue: { concurrency: 8 }, transports: [transport] }).close();
  staying.info('a').info('b').shutdown({ timeout: 0 });
  assert.equal(unanswered, 1);
});

test('many loggers that wait for one slow transport are served in the order of their calls', async () => {
  const calls = fc.array(fc.nat(49), { minLength: 100, maxLength: 300 });
  const property = async (chosen) => {
    const slow = gated();
    const loggers = Array.from({ length: 50 }, () => createLogger({ transports: [slow] }));
    for (const [n, i] of chosen.entries()) loggers[i].info(n);
    slow.release();
    await Promise.all(loggers.map((logger) => logger.shutdown()));
    assert.deepEqual(slow.messages(), [...chosen.keys()]);
  };
  await fc.assert(fc.asyncProperty(calls, property), seeded(10));
});
