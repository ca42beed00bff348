// The byte encoder at the edges of its tables, words and buffers.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { seeded } = require('../support');
const { source } = require('../support/source');
const values = require('../support/values');

const { appendJson } = source('encode/json-bytes');
const { toJson } = source('encode/json');
const { releaseScratch, scratch } = source('encode/scratch');
const { DEFAULT_SETTINGS } = source('encode/settings');
const { JsonWriter } = source('transports/network/otlp/json-writer');
const { AnyValue, List, LogRecord } = source('transports/network/otlp/schema');

const ODD_CHARACTERS = ['"', '\\', '\n', '\0', '\x1f', '\x7f', '\x80', '\u07ff', '\uffff', '🚚', '\ud800', '\udc00'];

function assertAsNative(value) {
  assert.equal(toJson(value, DEFAULT_SETTINGS), JSON.stringify(value));
}

/** The doubles just below and above a positive number. */
function neighbours(number) {
  const [bits] = new BigInt64Array(Float64Array.of(number).buffer);
  return new Float64Array(BigInt64Array.of(bits - 1n, bits + 1n).buffer);
}

test('numbers are exact around every power of ten and of two', () => {
  const powers = Array.from({ length: 64 }, (_, n) => [10 ** (n - 20), 2 * 10 ** (n - 20), 2 ** n]).flat();
  const steps = [0, 1, 0.5, 0.01, 0.001, 0.0005, 999, 1000].flatMap((step) => [step, -step]);
  for (const power of powers) {
    const near = [...neighbours(power), ...steps.map((step) => power + step)];
    assertAsNative([...near, ...near.map((number) => -number)]);
  }
  assertAsNative([-0, Number.NaN, Infinity, -Infinity, Number.MIN_VALUE, Number.MAX_VALUE]);
});

test('every three decimals are exact, and so are the doubles beside them', () => {
  for (const whole of [0, 1, 999, 1000, 123_456_789, 1_999_999_999, 2_000_000_000]) {
    const numbers = Array.from({ length: 1000 }, (_, n) => (whole * 1000 + n + 1) / 1000);
    assertAsNative(numbers.flatMap((number) => [number, -number, ...neighbours(number)]));
  }
});

test('a string of any length is exact, wherever an odd character stands', () => {
  for (let length = 0; length < 40; length++) {
    for (const odd of ODD_CHARACTERS) {
      assertAsNative(Array.from({ length: length + 1 }, (_, at) => 'x'.repeat(at) + odd + ' '.repeat(length - at)));
    }
  }
});

test('pieces that are full of odd characters meet exactly', () => {
  for (const odd of [...ODD_CHARACTERS, '\ud800🚚', '🚚\udc00']) {
    for (let shift = 0; shift < 4; shift++) {
      for (const count of [4095, 4096, 8191, 8192, 16_384]) assertAsNative('x'.repeat(shift) + odd.repeat(count));
    }
  }
});

test('a field is exact while its text is remembered, replaced and forgotten', () => {
  const runs = fc.array(fc.tuple(fc.oneof(values.text, values.value), fc.integer({ min: 1, max: 9 })));
  const isNative = (value) => typeof value !== 'bigint' && Object(value) !== value;
  const property = (key, given) => {
    for (const [value, times] of given.filter(([value]) => isNative(value))) {
      for (let i = 0; i < times; i++) assertAsNative({ [key]: value });
    }
  };
  fc.assert(fc.property(values.key, runs, property), seeded(300));
  for (let length = 0; length < 90; length++) {
    for (const text of ['x', '注', '\0', '\ud800', '\ufffd', '']) {
      for (let i = 0; i < 8; i++) assertAsNative({ [`k${'y'.repeat(length)}`]: text.repeat(length) });
    }
  }
});

test('a record is whole wherever in it the scratch buffer has to grow', () => {
  const lists = [
    [true, false, null, 7, -1234567.25, 1e21, {}, [], new Date(0), new Date(1e12)],
    ['é\n'],
    ['z'.repeat(28)],
  ];
  for (const list of lists) {
    const record = {
      again: 'the same text in each record',
      list,
      nested: { toJSON: () => toJson(1, DEFAULT_SETTINGS) },
    };
    const expected = JSON.stringify(record);
    for (let room = 0; room < expected.length + 180; room++) {
      const { size } = scratch;
      scratch.end = size - room;
      assert.ok(appendJson(record, DEFAULT_SETTINGS));
      assert.equal(scratch.textFrom(size - room), expected);
      scratch.end = 0;
      releaseScratch();
      assert.equal(scratch.size, size);
    }
  }
});

test("Otlp's JSON writer is exact, also when a message outgrows its buffer", () => {
  const writer = new JsonWriter();
  const pair = fc.tuple(values.key, values.text, values.number, fc.maxSafeInteger(), fc.boolean(), fc.nat(2));
  const property = (pairs, padding) => {
    writer.start();
    writer.string(LogRecord.severityText, 'x'.repeat(padding));
    writer.openList(List.values);
    for (const [key, text, double, int, bool, ms] of pairs) {
      writer.openPair(List.values, key);
      writer.string(AnyValue.string, text);
      writer.double(AnyValue.double, double);
      writer.int64(AnyValue.int, int);
      writer.bool(AnyValue.bool, bool);
      writer.time(LogRecord.time, ms);
      writer.close();
    }
    writer.closeList();
    const expected = pairs.map(([key, text, double, int, bool, ms]) => ({
      key: key.toWellFormed(),
      stringValue: text.toWellFormed(),
      doubleValue: Number.isFinite(double) ? double : String(double),
      intValue: String(int),
      boolValue: bool,
      timeUnixNano: String(ms * 1e6),
    }));
    assert.equal(String(writer.finish()), JSON.stringify({ severityText: 'x'.repeat(padding), values: expected }));
  };
  fc.assert(fc.property(fc.array(pair), fc.nat(300_000), property), seeded(200));
});
