// Random operations on a logger, checked against what its transports really saw.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { createLogger, Transport } = require('millrace');
const WinstonTransport = require('winston-transport');
const { nextTurn, seeded } = require('../support');
const { captureNotices, stopClock } = require('../support/loggers');

const KINDS = [(log) => ({ log }), (log) => new Transport({ log }), (log) => new WinstonTransport({ log })];

/** A transport of one of the kinds, and the truth about it. */
function destination(kind, name) {
  const state = {
    taken: [],
    settled: new Set(),
    written: 0,
    failed: 0,
    summed: 0,
    isStalled: false,
    isFailing: false,
    unanswered: [],
    offered: [],
  };
  state.transport = KINDS[kind]((info, next) => {
    assert.ok(kind > 0 || state.unanswered.length === 0, 'a plain object gets one record at a time');
    const finish = () => {
      if (info.dropped) state.summed += info.dropped;
      else state[state.isFailing ? 'failed' : 'written']++;
      state.settled.add(info.message);
      next(state.isFailing && !info.dropped ? new Error('failing') : undefined);
    };
    if (!info.dropped) state.taken.push(info.message);
    if (state.isStalled) state.unanswered.push(finish);
    else finish();
  });
  state.transport.name = name;
  return state;
}

const which = fc.nat(2);
const queue = fc.record({
  capacity: fc.integer({ min: 1, max: 4 }),
  overflow: fc.constantFrom('block', 'drop-oldest', 'drop-newest'),
  flushInterval: fc.constantFrom(0, 0, 50),
  maxBytes: fc.constantFrom(2000, 1e6),
});
const operation = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(fc.constant('log'), fc.integer({ min: 1, max: 6 })) },
  fc.tuple(fc.constantFrom('stall', 'step', 'release', 'fail', 'remove'), which),
  fc.tuple(fc.constantFrom('stall', 'step', 'release', 'fail', 'remove'), which),
  fc.tuple(fc.constant('add'), which, queue),
  fc.tuple(fc.constant('configure'), fc.uniqueArray(which, { minLength: 1 }), queue),
  fc.tuple(fc.constantFrom('flush', 'flush', 'tick', 'tick', 'turn', 'turn', 'close')),
);

async function run(clock, kinds, first, operations) {
  const all = kinds.map((kind, i) => destination(kind, `t${i}`));
  const anchor = { name: 'anchor', log() {} };
  const logger = createLogger({ queue: first, transports: [anchor, ...all.map((each) => each.transport)] });
  const dropped = new Map(all.map((each) => [each.transport, 0]));
  const late = new Map(dropped);
  logger
    .on('error', () => {})
    .on('drop', ({ count, reason }, transport) => {
      const tally = reason === 'closed' ? late : dropped;
      tally.set(transport, tally.get(transport) + count);
    });
  const flushes = [];
  let next = 0;
  const release = (each) => {
    each.isStalled = false;
    while (each.unanswered.length > 0) each.unanswered.shift()();
  };
  const actions = {
    log(count) {
      for (const end = next + count; next < end; next++) {
        for (const each of all) if (logger.transports.includes(each.transport)) each.offered.push(next);
        logger.info(next);
      }
    },
    stall: (i) => Object.assign(all[i], { isStalled: true }),
    // The newest first, so that answers come out of order.
    step: (i) => all[i].unanswered.pop()?.(),
    release: (i) => release(all[i]),
    fail: (i) => Object.assign(all[i], { isFailing: !all[i].isFailing }),
    remove: (i) => logger.remove(all[i].transport),
    add: (i, options) => logger.add(anchor).add(all[i].transport, { queue: options }),
    configure: (chosen, options) =>
      logger.configure({ queue: options, transports: [anchor, ...chosen.map((i) => all[i].transport)] }),
    close: () => logger.close(),
    tick: () => clock.advance(500),
    turn: nextTurn,
    flush() {
      const before = next;
      const settledThen = () => all.map((each) => each.taken.filter((n) => n < before && each.settled.has(n)).length);
      const note = () => ({ before, counts: settledThen() });
      flushes.push(logger.flush().then(note, note));
    },
  };
  for (const [name, ...args] of operations) {
    const result = actions[name](...args);
    if (name === 'turn') await result;
    for (const { accepted, written, queued, dropped, failed } of logger.stats().transports) {
      assert.equal(accepted, written + queued + dropped + failed);
      assert.ok(queued >= 0);
    }
  }
  all.forEach(release);
  await logger.shutdown();

  for (const each of all) {
    const sorted = [...new Set(each.taken)].sort((a, b) => a - b);
    assert.deepEqual(each.taken, sorted, 'in order, and once each');
    assert.ok(each.taken.every((n) => each.offered.includes(n)));
    assert.equal(
      each.written + each.failed + dropped.get(each.transport),
      each.offered.length,
      'every record is accounted for',
    );
    assert.equal(each.summed, dropped.get(each.transport), 'the destination is told of every drop');
    const stats = logger.stats().transports.find(({ name }) => name === each.transport.name);
    assert.equal(stats?.queued ?? 0, 0);
    if (!operations.some(([name]) => /remove|configure|close/.test(name))) {
      assert.deepEqual(
        [stats.written, stats.failed, stats.dropped],
        [each.written, each.failed, dropped.get(each.transport)],
      );
    }
  }
  for (const { before, counts } of await Promise.all(flushes)) {
    assert.deepEqual(
      counts,
      all.map((each) => each.taken.filter((n) => n < before).length),
      'flush waited for all before it',
    );
  }
}

test('order and accounts hold under random operations', async (t) => {
  captureNotices(t);
  const clock = stopClock(t);
  const kinds = fc.array(fc.nat(KINDS.length - 1), { minLength: 3, maxLength: 3 });
  const operations = fc.array(operation, { maxLength: 40, size: 'max' });
  await fc.assert(
    fc.asyncProperty(kinds, queue, operations, (...values) => run(clock, ...values)),
    seeded(1500),
  );
});
