// Each way from a large value to text, in a process whose heap is too small for the text and its parts.
const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const util = require('node:util');
const fc = require('fast-check');
const { format } = require('millrace');
const { runProgram, seeded, start, tempFolder } = require('../support');
const { MESSAGE } = require('../support/loggers');

const SPLAT = Symbol.for('splat');

const VALUES = {
  buffer: () => Buffer.alloc(6e6, 200),
  zeros: () => Buffer.alloc(6e6),
  hugeBuffer: () => Buffer.alloc(4e7),
  typedArray: () => new Float64Array(1e6),
  string: () => Buffer.alloc(4e7, 'a').toString('latin1'),
  controls: () => Buffer.alloc(6e6, 1).toString('latin1'),
  sparse: () => Object.assign([], { 4e9: 1 }),
  shortSparse: () => Object.assign([], { 3e6: 1 }),
  repeated: () => new Array(1e4).fill('x'.repeat(1e5)),
  map: () => {
    const map = new Map();
    for (let i = 0; i < 2e5; i++) map.set(i, i);
    return map;
  },
  shared: () => Array.from({ length: 40 }).reduce((inner) => ({ a: inner, b: inner }), { pin: 'x'.repeat(100) }),
  meshed: () => {
    const nodes = Array.from({ length: 14 }, () => ({}));
    for (const node of nodes) Object.assign(node, nodes);
    return nodes[0];
  },
};

const CALLS = {
  field: (logger, value) => logger.info('m', { value, id: { is: 'near' } }),
  message: (logger, message) => logger.info({ message, id: 'near' }),
  arguments: (logger, value) => logger.child({ id: 'near' }).info('m', value, value),
  '%j': (logger, value) => logger.info('m %j', { value, id: 'near' }),
  '%o': (logger, value) => logger.info('m %o', { value, id: 'near' }),
  '%s': (logger, value) => logger.info('m %s %d', value, value, { id: 'near' }),
  'pino message': (logger, value) => require('millrace/pino').asPino(logger).info({ id: 'near' }, value),
  'pino fields': (logger, value) =>
    require('millrace/pino')
      .asPino(logger.child({ id: 'near' }), { serializers: { a: String } })
      .info(value, 'm'),
};

for (const [steps, call, names] of [
  ['json()', 'field', 'map'],
  ['json({ space: 2 })', 'field', 'buffer zeros typedArray controls sparse shortSparse'],
  ['json({ replacer: (key, value) => value })', 'field', 'buffer controls sparse'],
  ['simple()', 'message', 'hugeBuffer sparse repeated'],
  ['prettyPrint()', 'field', 'sparse map shared meshed'],
  ['pretty()', 'field', 'hugeBuffer string sparse'],
  ['logfmt()', 'field', 'hugeBuffer string sparse'],
  ["redact({ keys: ['pin'] })", 'field', 'hugeBuffer sparse'],
  ['escape()', 'field', 'hugeBuffer controls sparse shortSparse'],
  ['splat(), captureMeta()', 'arguments', 'buffer string'],
  ['splat()', '%j', 'buffer zeros string controls sparse repeated'],
  ['splat()', '%o', 'sparse map'],
  ['splat()', '%s', 'hugeBuffer sparse'],
  ['json()', 'pino message', 'buffer sparse'],
  ['json()', 'pino fields', 'buffer'],
]) {
  for (const name of names.split(' ')) {
    test(`${steps}, ${call}, ${name}: a heap of 32 MB is enough, and the neighbours stay`, async (t) => {
      const filename = path.join(tempFolder(t), 'app.log');
      const program = `
        const { createLogger, format, transports } = require('millrace');
        const { ${Object.keys(format)} } = format;
        const file = new transports.File({ filename: process.argv[1] });
        (${CALLS[call]})(createLogger({ format: combine(${steps}), transports: [file] }), (${VALUES[name]})());`;
      const { code, stderr } = await start(process.execPath, ['--max-old-space-size=32', '-e', program, filename]).done;
      assert.equal(code, 0, stderr);
      const line = readFileSync(filename);
      assert.ok(line.includes('near'), line.toString('utf8', 0, 200));
      assert.ok(line.length <= 2 ** 24, `${line.length} bytes`);
    });
  }
}

const lineBy = (each, info) => each.transform(info, each.options)[MESSAGE];
const filled = (message, value) => format.splat().transform({ message, [SPLAT]: [value] }).message;

test('a message that is text already is not cut by splat or simple', () => {
  const text = 'a'.repeat(2 ** 24 + 1);
  assert.equal(filled('%s', text).length, text.length);
  assert.equal(lineBy(format.simple(), { level: 'info', message: text }).length, 'info: '.length + text.length);
});

test('a replacer can use the bytes of a large Buffer as an array', () => {
  const body = Buffer.alloc(1_100_000, 'abc');
  const replacer = (_, value) =>
    value?.type === 'Buffer' && Array.isArray(value.data)
      ? [Buffer.from(value.data).toString('base64'), value.data.slice(1, 3), value.data.length]
      : value;
  assert.equal(lineBy(format.json({ replacer }), { body }), JSON.stringify({ body }, replacer));
  assert.equal(lineBy(format.json({ space: 1, deterministic: false }), { body }), JSON.stringify({ body }, null, 1));
});

test('a replacer can shorten the array of a large Buffer in place', () => {
  const body = Buffer.alloc(1_100_000, 'abc');
  for (const shorten of [(data) => data.splice(3), (data) => Object.assign(data, { length: 3 })]) {
    const replacer = (key, value) => {
      if (key === 'data') shorten(value);
      return value;
    };
    assert.equal(lineBy(format.json({ replacer }), { body }), '{"body":{"data":[97,98,99],"type":"Buffer"}}');
  }
});

test("a large Buffer's own toJSON counts", () => {
  const body = Object.assign(Buffer.alloc(1_100_000), { toJSON: () => 'mine' });
  assert.equal(filled('%j', { body }), '{"body":"mine"}');
});

test('an indented long string is whole wherever its pieces meet', () => {
  for (const tail of ['🚚', '\n', '\ud800']) {
    for (let length = 8190; length < 8194; length++) {
      const info = { text: `${'x'.repeat(length)}${tail}${'y'.repeat(9000)}` };
      assert.equal(lineBy(format.json({ space: 1 }), { ...info }), JSON.stringify(info, null, 1));
    }
  }
});

test('an object with too many keys for a shape is written whole and sorted', () => {
  const keys = Array.from({ length: 12_000 }, (_, n) => `k${n}`);
  const objectOf = (list) => Object.fromEntries(list.map((key) => [key, key]));
  assert.equal(lineBy(format.json(), { wide: objectOf(keys) }), JSON.stringify({ wide: objectOf(keys.toSorted()) }));
});

test('%j gives what util.format gives', () => {
  const cycle = { a: {} };
  cycle.a.b = cycle;
  const others = [
    cycle,
    new Error('e'),
    Buffer.of(1),
    Symbol('s'),
    () => {},
    { toJSON() {} },
    { toJSON: (key) => key },
  ];
  const kinds = { withBoxedValues: true, withDate: true, withMap: true, withSet: true, withTypedArray: true };
  const value = fc.oneof(
    fc.anything({ ...kinds, withNullPrototype: true, withSparseArray: true }),
    fc.constantFrom(...others),
    fc.array(fc.constantFrom(...others)),
  );
  const property = (given) => assert.equal(filled('%j', given), util.format('%j', given));
  fc.assert(fc.property(value, property), seeded(2000));
});

test('%j writes the text of JSON.rawJSON', async () => {
  const flags = JSON.rawJSON ? [] : ['--harmony-json-parse-with-source'];
  const program = `const info = { message: '%j', [Symbol.for('splat')]: [{ id: JSON.rawJSON('12345678901234567890') }] };
    console.log(require('millrace').format.splat().transform(info).message)`;
  assert.equal((await start(process.execPath, [...flags, '-e', program]).done).stdout, '{"id":12345678901234567890}\n');
});

test('a long array is inspected as util.inspect does it', () => {
  const items = Array.from({ length: 1_000_001 }, (_, n) => n);
  assert.equal(filled('%O', items), util.format('%O', items));
});

test('the buckets of rateLimit keep no text alive that a key was cut from', async () => {
  const { stdout } = await runProgram(({ format }) => {
    require('node:v8').setFlagsFromString('--expose-gc');
    const gc = require('node:vm').runInNewContext('gc');
    const limit = format.rateLimit({ limits: { default: { perSecond: 1 } }, by: 'key' });
    const use = (i) => limit.transform({ level: 'info', key: `${i % 8}`.repeat(4e6).slice(0, 40) });
    gc();
    const before = process.memoryUsage().heapUsed;
    for (let i = 0; i < 16; i++) use(i);
    gc();
    console.log(process.memoryUsage().heapUsed - before);
    use(0);
  });
  assert.ok(Number(stdout) < 6e6, `${stdout} bytes are held`);
});

test('a small field stays although many large ones come before it', () => {
  const large = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`k${n}`, 'x'.repeat(200)]));
  const line = format.json({ maximumBytes: 4096 }).transform({ ...large, requestId: 'r1' })[MESSAGE];
  assert.equal(JSON.parse(line).requestId, 'r1');
});

test('a large field is still named although many small ones come before it', () => {
  const small = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`k${n}`, 'x'.repeat(100)]));
  const line = format.json({ maximumBytes: 4096 }).transform({ ...small, stack: 's'.repeat(900) })[MESSAGE];
  assert.match(JSON.parse(line).stack, /more characters\]$/);
});

test('a field with very many keys is cut, and its neighbours stay', () => {
  const item = fc.oneof(
    fc.double(),
    fc.string({ unit: 'grapheme', size: 'medium' }),
    fc.constant({ list: [1, 2], a: 'b'.repeat(99) }),
  );
  const wide = fc.tuple(fc.constantFrom('', 'id-', '鍵"\n'), item).map(([prefix, value]) => {
    return Object.fromEntries(Array.from({ length: 1500 }, (_, n) => [`${prefix}${n}`, value]));
  });
  const setting = fc.record({ maximumBytes: fc.integer({ min: 400, max: 8000 }), space: fc.constantFrom(0, 2) });
  fc.assert(
    fc.property(setting, wide, fc.constantFrom('one', 'two', 'Map', 'spread'), (options, fields, where) => {
      const large = {
        one: { fields },
        two: { a: fields, b: fields },
        Map: { map: new Map(Object.entries(fields)) },
        spread: fields,
      };
      const small = { level: 'info', message: 'm'.repeat(100), requestId: 'r'.repeat(36) };
      const line = format.json(options).transform({ ...small, ...large[where] })[MESSAGE];
      const { level, message, requestId, truncated } = JSON.parse(line);
      assert.deepEqual({ level, message, requestId, truncated }, { ...small, truncated: true });
      assert.ok(Buffer.byteLength(line) <= options.maximumBytes);
      assert.match(line, /\[\d+ more fields\]/);
    }),
    seeded(60),
  );
});
