const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const fecha = require('fecha');
const logform = require('logform');
const { format } = require('millrace');
const { seeded } = require('../support');
const { captureNotices, stopClock } = require('../support/loggers');

const stampOf = (step) => step.transform({}, step.options).timestamp;

test('any fecha pattern gives winston’s text at every step of the clock', (t) => {
  const token = fc.constantFrom(...'YYYY MM Do ddd HH hh A mm ss S SS SSS ZZ Z [SSS] 123 987 . -'.split(' '));
  const pattern = fc.oneof(
    fc.constantFrom(undefined, 'isoDateTime', 'longTime'),
    fc.array(token, { minLength: 1 }).map((tokens) => tokens.join('')),
  );
  const steps = fc.array(fc.oneof(fc.integer({ min: -3, max: 300 }), fc.integer({ min: -1e9, max: 1e9 })), {
    minLength: 6,
  });
  let now = 0;
  t.mock.method(Date, 'now', () => now);
  const property = fc.property(pattern, steps, (given, changes) => {
    const step = format.timestamp({ format: given });
    now = Date.UTC(2030, 2, 31);
    for (const change of changes) {
      now += change;
      assert.equal(stampOf(step), given ? fecha.format(new Date(now), given) : new Date(now).toISOString());
    }
  });
  fc.assert(property, seeded(400));
});

test('timeZone holds for both kinds of pattern and for none, across the end of summer time', (t) => {
  const clock = stopClock(t, Date.parse('2030-11-03T05:59:59.998Z'));
  const steps = [
    { timeZone: 'America/New_York', format: 'ddd YYYY-MM-DD HH:mm:ss.SSS Z' },
    { timeZone: 'America/New_York', format: '%a %j %T.%L %z %Z %s' },
    { timeZone: 'Asia/Kathmandu' },
    { timeZone: 'Pacific/Pago_Pago', format: 'dddd D h A' },
    { timeZone: 'UTC', format: 'HH:mm ZZ' },
    { timeZone: 'UTC' },
  ].map((options) => format.timestamp(options));
  steps.map(stampOf);
  clock.advance(1);
  assert.deepEqual(steps.map(stampOf), [
    'Sun 2030-11-03 01:59:59.999 -04:00',
    'Sun 307 01:59:59.999 -0400 EDT 1919915999',
    '2030-11-03T11:44:59.999+05:45',
    'Saturday 2 6 PM',
    '05:59 +0000',
    '2030-11-03T05:59:59.999Z',
  ]);
  clock.advance(1);
  assert.deepEqual(steps.slice(0, 2).map(stampOf), [
    'Sun 2030-11-03 01:00:00.000 -05:00',
    'Sun 307 01:00:00.000 -0500 EST 1919916000',
  ]);
});

test('a stubbed Date is believed at once, as by winston', (t) => {
  const RealDate = Date;
  t.after(() => Object.assign(globalThis, { Date: RealDate }));
  for (const options of [{}, { format: 'YYYY HH:mm:ss.SSS' }]) {
    const [ours, theirs] = [format.timestamp(options), logform.format.timestamp(options)];
    stampOf(ours);
    for (const fixed of [1e12, 2e12]) {
      globalThis.Date = class extends RealDate {
        constructor(...given) {
          super(...(given.length > 0 ? given : [fixed]));
        }
      };
      assert.equal(stampOf(ours), stampOf(theirs));
    }
    globalThis.Date = RealDate;
  }
  const step = format.timestamp();
  stampOf(step);
  t.mock.method(Date.prototype, 'toISOString', () => 'stubbed');
  assert.equal(stampOf(step), 'stubbed');
});

test('a format that cannot be used gets a warning, and a zone an error', (t) => {
  stopClock(t, 0);
  const notices = captureNotices(t);
  assert.equal(stampOf(format.timestamp({ format: 5 })), '1970-01-01T00:00:00.000Z');
  assert.equal(stampOf(format.timestamp({ format: '%Y %Q', timeZone: 'UTC' })), '1970 %Q');
  assert.equal(stampOf(format.timestamp({ format: "DD'T'HH" })), '1970-01-01T00:00:00.000Z');
  assert.match(notices.join('\n'), /format must be a pattern or a function, got 5.*without %Q, got "%Y %Q"/s);
  assert.throws(() => format.timestamp({ timeZone: 'Paris' }), /timeZone must be .* got "Paris"/);
});
