const assert = require('node:assert/strict');
const { test } = require('node:test');
const { format, TokenBucket } = require('millrace');
const { runProgram } = require('../support');
const { memoryLogger, stopClock } = require('../support/loggers');

const repeat = (count, task) => Array.from({ length: count }, (_, i) => task(i));

test('sample keeps its share of less severe records, and all others', () => {
  const draws = [0.1, 0.9, 0.24, 0.25];
  const { logger, out } = memoryLogger({
    level: 'debug',
    format: format.sample({ level: 'info', rate: 0.25, random: () => draws.shift() }),
  });
  logger.info('a').info('b').warn('c').debug('d').debug('e').error('f');
  assert.deepEqual([out.messages(), logger.stats().filtered], [['a', 'c', 'd', 'f'], 2]);
});

test('the rate is clamped', () => {
  const keeps = (rate, draw) => Boolean(format.sample({ rate, random: () => draw }).transform({ level: 'info' }));
  assert.deepEqual([keeps(-1, 0), keeps(0, 0), keeps(1, 0.999), keeps(7, 0.999)], [false, false, true, true]);
});

test('sample takes custom levels', () => {
  const levels = { loud: 0, soft: 1 };
  const { logger, out } = memoryLogger({
    levels,
    level: 'soft',
    format: format.sample({ levels, level: 'soft', rate: 0 }),
  });
  logger.loud('a').soft('b');
  assert.deepEqual(out.messages(), ['a']);
});

test('by a key, the verdict is the same in another process, and the share is right', async () => {
  const verdicts = ({ format }) => {
    const sample = format.sample({ rate: 0.1, by: 'req.id' });
    const kept = [...Array(10_000).keys()].filter((n) => sample.transform({ level: 'info', req: { id: `r-${n}` } }));
    if (require.main !== module) console.log(JSON.stringify(kept));
    return kept;
  };
  const here = verdicts({ format });
  assert.deepEqual(JSON.parse((await runProgram(verdicts)).stdout), here);
  assert.ok(here.length > 900 && here.length < 1100, `kept ${here.length}`);
});

test('first and thereafter count per level, message and interval', (t) => {
  const clock = stopClock(t);
  const { logger, out } = memoryLogger({ format: format.sample({ first: 2, thereafter: 3 }) });
  repeat(9, (n) => logger.info('same', { n }));
  logger.warn('same', { n: 'warn' }).info('other', { n: 'other' });
  clock.advance(1000);
  logger.info('same', { n: 'later' });
  assert.deepEqual(
    out.infos.map((info) => info.n),
    [0, 1, 4, 7, 'warn', 'other', 'later'],
  );
});

test('a rejected record is not encoded', () => {
  let encoded = 0;
  const value = { toJSON: () => ++encoded };
  for (const filter of [format.sample({ rate: 0 }), format.rateLimit({ limits: { default: { perSecond: 0 } } })]) {
    memoryLogger({ format: filter.chain(format.json()) }).logger.info('m', { value });
  }
  assert.equal(encoded, 0);
  memoryLogger({ format: format.sample({ rate: 1 }).chain(format.json()) }).logger.info('m', { value });
  assert.equal(encoded, 1);
});

test('rateLimit has a bucket per level, one for the rest, and tells what it suppressed', (t) => {
  const clock = stopClock(t);
  const verdicts = [];
  const limits = { error: { perSecond: 1, burst: 2 }, default: { perSecond: 1 } };
  const { logger, out } = memoryLogger({
    format: format.rateLimit({ limits, onResult: (allowed, info) => verdicts.push([info.message, allowed]) }),
  });
  logger.error('e1').error('e2').error('e3').info('i1').warn('w1').info('i2');
  clock.advance(1000);
  logger.error('e4').warn('w2');
  assert.deepEqual(
    out.infos.map((info) => [info.message, info.suppressed]),
    [
      ['e1', undefined],
      ['e2', undefined],
      ['i1', undefined],
      ['e4', 1],
      ['w2', 2],
    ],
  );
  assert.deepEqual(
    verdicts.filter(([, allowed]) => !allowed).map(([message]) => message),
    ['e3', 'w1', 'i2'],
  );
});

test('without a default, other levels pass; by gives a bucket per value', (t) => {
  stopClock(t);
  const { logger, out } = memoryLogger({
    format: format.rateLimit({ limits: { info: { perSecond: 1 } }, by: 'user' }),
  });
  logger.info('a1', { user: 'a' }).info('a2', { user: 'a' }).info('b1', { user: 'b' }).warn('w1').warn('w2');
  assert.deepEqual(out.messages(), ['a1', 'b1', 'w1', 'w2']);
});

test('the buckets of by are bounded, and a busy one is the last to go', (t) => {
  stopClock(t);
  const limit = format.rateLimit({ limits: { default: { perSecond: 1 } }, by: 'user' });
  const passes = (user) => Boolean(limit.transform({ level: 'info', user }));
  assert.deepEqual([passes('idle'), passes('busy')], [true, true]);
  repeat(11_000, (n) => assert.deepEqual([passes(n), passes('busy')], [true, false]));
  assert.equal(passes('idle'), true);
});

test('a TokenBucket refills by the monotonic clock', (t) => {
  const clock = stopClock(t);
  const endless = new TokenBucket({ perSecond: 10, burst: Infinity });
  const capped = new TokenBucket({ perSecond: 10, burst: 3, initial: 1 });
  assert.deepEqual([endless.take(), capped.take(), capped.take()], [false, true, false]);
  repeat(1000, () => clock.advance(10) ?? endless.tokens);
  assert.deepEqual([endless.take(100), endless.take(), capped.take(4), capped.take(3)], [true, false, false, true]);
});

test('bad options are named', () => {
  assert.throws(() => format.sample({}), /rate must be given/);
  assert.throws(() => format.sample({ rate: '1' }), /rate must be a number, got "1"/);
  assert.throws(() => format.sample({ rate: 1, level: 'loud' }), /level must be .*"loud"/);
  assert.throws(() => format.rateLimit({}), /limits must be given/);
  assert.throws(() => format.rateLimit({ limits: { info: { perSecond: -1 } } }), /limits.info: perSecond .* got -1/);
});
