const assert = require('node:assert/strict');
const { test } = require('node:test');
const vm = require('node:vm');
const fc = require('fast-check');
const logform = require('logform');
const { format } = require('millrace');
const { source } = require('../support/source');
const { toJsonText } = source('encode/json-text');
const { DEFAULT_SETTINGS } = source('encode/settings');
const { runProgram, seeded } = require('../support');
const { MESSAGE } = require('../support/loggers');
const values = require('../support/values');

const lineBy = (json, info) => json.transform(info, json.options)[MESSAGE];
const encode = (value, options) => lineBy(format.json(options), { value }).slice('{"value":'.length, -1);

/** Both encoders, which must agree. */
function decode(value) {
  assert.equal(toJsonText(value, DEFAULT_SETTINGS), encode(value));
  return JSON.parse(encode(value));
}

test('strings and numbers are what JSON.stringify gives', () => {
  const scalar = fc.oneof(values.text, values.number);
  fc.assert(
    fc.property(scalar, (value) => assert.equal(encode(value), JSON.stringify(value))),
    seeded(5000),
  );
});

test('a long string is whole wherever its pieces meet', () => {
  for (const tail of ['🚚', '\n', 'é', '\ud800']) {
    for (let length = 8188; length < 8196; length++) {
      const text = `${'x'.repeat(length)}${tail}${'y'.repeat(9000)}"`;
      assert.equal(encode(text), JSON.stringify(text));
    }
  }
});

test('a record gives the same bytes when its shape and values are remembered', () => {
  const reference = logform.format.json();
  fc.assert(
    fc.property(values.fields, values.value, (fields, other) => {
      const changed = Object.fromEntries(Object.keys(fields).map((key) => [key, other]));
      for (const record of [fields, fields, fields, changed, fields, changed, changed, changed]) {
        assert.equal(lineBy(format.json(), { ...record }), lineBy(reference, { ...record }));
      }
    }),
    seeded(500),
  );
});

test('sorted and unsorted records of one shape keep their own orders', () => {
  fc.assert(
    fc.property(values.fields, fc.array(fc.boolean(), { minLength: 4, maxLength: 8 }), (fields, choices) => {
      for (const deterministic of choices) {
        const [ours, theirs] = [format, logform.format].map(({ json }) =>
          lineBy(json({ deterministic }), { ...fields }),
        );
        assert.equal(ours, theirs);
      }
    }),
    seeded(300),
  );
});

test("a Buffer's two keys are sorted only if the others are", () => {
  for (const deterministic of [true, false]) {
    const [ours, theirs] = [format, logform.format].map(({ json }) =>
      lineBy(json({ deterministic }), { bytes: Buffer.from('ab') }),
    );
    assert.equal(ours, theirs);
  }
});

test('an object with hundreds of keys is sorted too', () => {
  const wide = Object.fromEntries(Array.from({ length: 2000 }, (_, n) => [`k${(n * 7919) % 2000}`, { n }]));
  assert.equal(lineBy(format.json(), { ...wide }), lineBy(logform.format.json(), { ...wide }));
});

test("every option gives logform's bytes", () => {
  const options = fc.record(
    {
      space: fc.constantFrom(2, 0, '\t', 40),
      deterministic: fc.boolean(),
      bigint: fc.boolean(),
      maximumDepth: fc.integer({ min: 1, max: 3 }),
      maximumBreadth: fc.integer({ min: 1, max: 3 }),
      replacer: fc.constantFrom(
        (key, value) => (key === 'a' ? undefined : value),
        (_, value) => value ?? 'none',
      ),
    },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(values.fields, options, (fields, chosen) => {
      assert.equal(lineBy(format.json(chosen), { ...fields }), lineBy(logform.format.json(chosen), { ...fields }));
    }),
    seeded(1000),
  );
});

test('an Error gives name, message, stack, own fields, cause and errors', () => {
  const cause = Object.assign(new RangeError('inner'), { code: 'E_INNER' });
  const error = new AggregateError([new Error('one')], 'outer', { cause });
  assert.deepEqual(decode([error]), [
    {
      name: 'AggregateError',
      message: 'outer',
      stack: error.stack,
      cause: { name: 'RangeError', message: 'inner', stack: cause.stack, code: 'E_INNER' },
      errors: [{ name: 'Error', message: 'one', stack: error.errors[0].stack }],
    },
  ]);
});

test('Errors, Maps and Sets of another realm are known', () => {
  const { error, map, set } = decode(
    vm.runInNewContext('({ error: new Error("far"), map: new Map([["a", 1]]), set: new Set([2]) })'),
  );
  assert.deepEqual([error.message, map, set], ['far', { a: 1 }, [2]]);
});

test('a Map whose keys make no field names becomes pairs', () => {
  assert.deepEqual(decode(new Map([[{ id: 1 }, 'a']])), [[{ id: 1 }, 'a']]);
  assert.deepEqual(
    decode(
      new Map([
        [1, 'a'],
        ['1', 'b'],
      ]),
    ),
    [
      [1, 'a'],
      ['1', 'b'],
    ],
  );
  assert.equal(encode(new Map([['__proto__', 1]])), '{"__proto__":1}');
});

test('a typed array keeps its order', () => {
  assert.equal(encode(new Uint8Array(11)), JSON.stringify(new Uint8Array(11)));
  assert.deepEqual(decode(new BigInt64Array(1)), { 0: '0' });
});

test('a cycle is marked, and a value that merely comes twice is not', () => {
  const twice = { n: 1 };
  const error = new Error('loop');
  const map = new Map();
  error.cause = error;
  map.set('self', map);
  const seen = decode({ a: twice, b: twice, error, map });
  assert.deepEqual([seen.a, seen.b, seen.error.cause, seen.map.self], [twice, twice, '[Circular]', '[Circular]']);
});

test('a getter or toJSON that throws leaves a marker and spares its neighbours', () => {
  const fail = () => {
    throw new Error('no');
  };
  const list = Object.defineProperty([1, 2], 0, { get: fail });
  const object = Object.defineProperty({ a: 1 }, 'b', { get: fail, enumerable: true });
  assert.deepEqual(decode({ list, object, own: { toJSON: fail } }), {
    list: ['[Thrown: no]', 2],
    object: { a: 1, b: '[Thrown: no]' },
    own: '[Thrown: no]',
  });
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  assert.match(decode([proxy])[0], /^\[Thrown: .*revoked/);
});

test('a toJSON may itself encode', () => {
  assert.deepEqual(decode({ a: 1, b: { toJSON: () => encode({ z: 1, y: 2 }) }, c: 3 }), {
    a: 1,
    b: '{"y":2,"z":1}',
    c: 3,
  });
});

test('values deeper than 100 become a marker', () => {
  let deep = { end: true };
  for (let i = 0; i < 50_000; i++) deep = { deep };
  assert.equal(encode(deep), `${'{"deep":'.repeat(99)}"[Object]"${'}'.repeat(99)}`);
});

test('past the size limit the oversized field is cut, and its neighbours stay', () => {
  let wide = ['leaf'];
  for (let i = 0; i < 60; i++) wide = [wide, wide];
  const neighbours = { level: 'warn', message: 'm'.repeat(5000), large: 'y'.repeat(1 << 20) };
  for (const [big, expected] of [
    ['x'.repeat(17 << 20), /^"x{2048,}\.\.\. \[\d+ more characters]"$/],
    [wide, /^\[\[.*1 more item]"]$/],
    [new Array(2 ** 32 - 1), /^\[null,.*"\.\.\. \[\d+ more items]"]$/],
    [Buffer.alloc(9 << 20), /^"\[Buffer: 9437184 bytes]"$/],
  ]) {
    const { nested, ...others } = JSON.parse(lineBy(format.json(), { ...neighbours, nested: { id: 7, big } }));
    assert.deepEqual([others, nested.id], [{ ...neighbours, truncated: true }, 7]);
    assert.match(JSON.stringify(nested.big), expected);
  }
});

test('a line is never over the size limit', () => {
  const property = (fields, maximumBytes) => {
    const line = lineBy(format.json({ maximumBytes }), { ...fields, level: 'info', message: 'm' });
    assert.ok(Buffer.byteLength(line) <= maximumBytes, line);
    assert.equal(JSON.parse(line).level, 'info');
  };
  const fields = fc.dictionary(
    fc.string(),
    fc.oneof(fc.jsonValue(), fc.string({ unit: 'binary', maxLength: 900, size: 'max' })),
  );
  fc.assert(fc.property(fields, fc.integer({ min: 150, max: 2000 }), property), seeded(500));
});

test('Dates, Buffers and numbers are what JSON.stringify makes of them', () => {
  const value = fc.oneof(fc.date(), fc.double(), fc.maxSafeInteger(), fc.integer({ min: 2e9, max: 2e12 }));
  fc.assert(
    fc.property(fc.array(value), (values) => assert.equal(encode(values), JSON.stringify(values))),
    seeded(1000),
  );
  assert.equal(
    encode([Buffer.from('ab'), Buffer.of()]),
    '[{"data":[97,98],"type":"Buffer"},{"data":[],"type":"Buffer"}]',
  );
});

test('maximumBytes counts bytes, in both encoders', () => {
  for (const options of [{}, { deterministic: false }, { circularValue: null }]) {
    const line = (maximumBytes) => lineBy(format.json({ ...options, maximumBytes }), { message: 'é'.repeat(43) });
    assert.equal(Buffer.byteLength(line(100)), 100);
    assert.equal(JSON.parse(line(99)).truncated, true);
  }
});

test('keys that never repeat do not grow memory', async () => {
  const { stdout } = await runProgram(({ format }) => {
    require('node:v8').setFlagsFromString('--expose-gc');
    const gc = require('node:vm').runInNewContext('gc');
    const json = format.json();
    const heapAfter = (from, to) => {
      for (let i = from; i < to; i++) json.transform({ [`key${i}`]: 'text', n: i });
      gc();
      return process.memoryUsage().heapUsed;
    };
    console.log(-heapAfter(0, 30_000) + heapAfter(30_000, 130_000));
  });
  assert.ok(Number(stdout) < 2e6, `grew by ${stdout}`);
});
