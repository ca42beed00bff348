const assert = require('node:assert/strict');
const { test } = require('node:test');
const { createLogger, format } = require('millrace');
const { RecordingTransport, useManualClock } = require('millrace/testing');
const { clock } = require('../../lib/library');
const { until } = require('../support');

function manualClock(t, start) {
  const manual = useManualClock(start);
  t.after(manual.restore);
  return manual;
}

test('timestamps, durations and rate limits follow it', (t) => {
  const manual = manualClock(t, '2026-01-01T00:00:00Z');
  const transports = new RecordingTransport();
  const limit = format.rateLimit({ limits: { default: { perSecond: 1 } } });
  const logger = createLogger({ format: limit.chain(format.timestamp()), transports });
  const timer = logger.info('a').info('too soon').startTimer();
  manual.advance(1000);
  timer.done({ message: 'b' });
  assert.deepEqual(transports.records, [
    { level: 'info', message: 'a', timestamp: '2026-01-01T00:00:00.000Z' },
    { level: 'info', message: 'b', timestamp: '2026-01-01T00:00:01.000Z', durationMs: 1000, suppressed: 1 },
  ]);
});

test('a flush interval ends when it is told to', (t) => {
  const manual = manualClock(t);
  const transports = new RecordingTransport();
  createLogger({ queue: { flushInterval: 500 }, transports }).info('a');
  manual.advance(499);
  assert.equal(transports.records.length, 0);
  manual.advance(1);
  assert.equal(transports.records.length, 1);
});

test('timers fire in order, each at its time', (t) => {
  const manual = manualClock(t, 0);
  const fired = [];
  const note = (name) => () => fired.push(`${name}@${manual.now()}`);
  clock.after(30, note('first set'));
  clock.after(30, note('second set'));
  clock.after(10, () => clock.after(5, note('nested')));
  clock.after(20, note('cancelled'))();
  clock.after(41, note('not due'));
  manual.advance(40);
  assert.deepEqual(fired, ['nested@15', 'first set@30', 'second set@30']);
  assert.equal(manual.now(), 40);
});

test('disposing brings back real time, and waiting timers still fire', async () => {
  const manual = useManualClock(0);
  const fired = [];
  const cancel = clock.after(1, () => fired.push('cancelled'));
  clock.after(2, () => fired.push('kept'));
  manual[Symbol.dispose]();
  cancel();
  await until(() => fired.length > 0);
  assert.deepEqual(fired, ['kept']);
  const before = Date.now();
  const now = clock.now();
  assert.ok(before <= now && now <= Date.now());
});

test('misuse is named', (t) => {
  assert.throws(() => useManualClock('soon'), /start must be a date, got "soon"/);
  assert.throws(() => manualClock(t).advance(-1), /ms must be a finite number of at least 0, got -1/);
  assert.throws(() => useManualClock(), /in use already/);
});
