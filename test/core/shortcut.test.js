// JSON that goes straight into a file's buffer is what a transport gets as text.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const fc = require('fast-check');
const { createLogger, format, lazy, transports, withContext } = require('millrace');
const { readRecords, seeded, tempFolder } = require('../support');
const { memory, stopClock } = require('../support/loggers');
const values = require('../support/values');

const CHAINS = [
  () => format.json(),
  () => format.combine(format.timestamp(), format.json()),
  () =>
    format.combine(format.timestamp({ format: '%T' }), format.errors({ stack: true }), format.splat(), format.json()),
  () => format.combine(format.splat(), format.label({ label: 'L' }), format.json()),
  () => format.combine(format.label({ label: 'L' }), format.splat(), format.json()),
  () => format.combine(format.label({ label: 'L', message: true }), format.json()),
  () => format.combine(format.timestamp(), format.json({ maximumBytes: 200, maximumDepth: 2 })),
];
const failing = Object.defineProperty({ a: 1 }, 'b', { get: () => JSON.parse(''), enumerable: true });
const special = fc.dictionary(
  fc.constantFrom(
    'label',
    'level',
    'message',
    'timestamp',
    'stack',
    'cause',
    'toJSON',
    '__proto__',
    'splat',
    'constructor',
  ),
  fc.oneof(
    values.value,
    fc.constant(() => ({ own: 1 })),
  ),
  { maxKeys: 2 },
);
const inheriting = [{ inherited: 1 }, { message: 'inherited' }, { toJSON: () => ({ shown: 1 }) }].map((prototype) =>
  Object.assign(Object.create(prototype), { level: 'warn' }),
);
const withToJson = Object.assign(Object.create({ toJSON: () => ({ shown: 1 }) }), { message: 'own', hidden: 1 });
const odd = fc.constantFrom(new Error('e'), new Map([['a', 1]]), [1], failing, ...inheriting, withToJson, {
  a: lazy(() => 1),
  e: new Error('e'),
});
const fields = fc.oneof({ weight: 4, arbitrary: values.fields }, special, odd);
const message = fc.oneof(values.text, fc.constantFrom('%s', '100%%', '%c'));
const entry = fc
  .tuple(fields, message, fc.constantFrom({}, { level: 'error' }, { [Symbol.for('splat')]: ['x', { more: 1 }] }))
  .map(([given, text, more]) => (given === failing ? given : { ...given, ...more, message: text }));
const args = fc.oneof(
  fc.tuple(message),
  fc.tuple(message, fields),
  fc.tuple(message, values.value),
  fc.tuple(fields),
  fc.tuple(entry),
);
const setting = fc.record({
  chain: fc.nat(CHAINS.length - 1),
  defaultMeta: fc.option(fields),
  context: fc.option(values.fields),
  children: fc.array(fields, { maxLength: 2 }),
  calls: fc.array(args, { minLength: 1, maxLength: 4 }),
});

test('one file, two files and a plain transport get the same lines', (t) => {
  stopClock(t);
  const folder = tempFolder(t);
  const paths = ['a', 'b', 'c'].map((name) => path.join(folder, name));
  const file = (filename) => new transports.File({ filename, eol: '\r\n', options: { flags: 'w' } });
  fc.assert(
    fc.property(setting, ({ chain, defaultMeta, context, children, calls }) => {
      const out = memory();
      for (const destinations of [[out], [file(paths[0])], [file(paths[1]), file(paths[2])]]) {
        const root = createLogger({ format: CHAINS[chain](), defaultMeta, transports: destinations });
        const logger = children.reduce((parent, bound) => parent.child(bound), root);
        // Three times, so that remembered fields are used too.
        withContext(context, () =>
          calls.map((call) =>
            logger
              .info(...call)
              .info(...call)
              .log('info', ...call),
          ),
        );
        root.close();
      }
      assert.equal(out.infos.length, calls.length * 3);
      for (const each of paths) assert.equal(fs.readFileSync(each, 'utf8'), `${out.lines().join('\r\n')}\r\n`);
    }),
    seeded(600),
  );
});

test('log(entry) gives the same lines with and without a record, whatever its level', (t) => {
  t.mock.method(console, 'error', () => {});
  const level = fc.constantFrom('info', 'error', 'silly', 'INFO', 'unknown', 'constructor', 3, null, undefined);
  const entries = fc.sample(fc.tuple(entry, level), seeded(300)).filter(([given]) => given !== failing);
  const [alone, beside] = linesBothWays(t, (logger) => {
    for (const [given, level] of entries)
      logger.child({ level: 'warn', id: 1 }).log(Object.freeze({ ...given, level }));
  });
  assert.ok(alone.length > 50);
  assert.deepEqual(alone, beside);
});

test('a getter that logs or flushes in the middle of a line breaks neither line', async (t) => {
  const filename = path.join(tempFolder(t), 'app.log');
  const logger = createLogger({ transports: [new transports.File({ filename })] });
  const nested = {
    get value() {
      logger.error('inner', { deep: { n: 1 } }).flush();
      return 2;
    },
  };
  logger.info('first').info('outer', { a: 1, nested, z: 3 });
  await logger.shutdown();
  assert.deepEqual(readRecords(filename), [
    { level: 'info', message: 'first' },
    { level: 'error', message: 'inner', deep: { n: 1 } },
    { level: 'info', message: 'outer', a: 1, nested: { value: 2 }, z: 3 },
  ]);
});

/** What a logger writes to a file, once with the file alone and once with a transport that needs the record. */
function linesBothWays(t, log) {
  return [[], [memory()]].map((others) => {
    const filename = path.join(tempFolder(t), 'app.log');
    const logger = createLogger({ transports: [new transports.File({ filename }), ...others] });
    log(logger);
    logger.close();
    return readRecords(filename);
  });
}

test('a message that the fields inherit or hide is added in a file too', (t) => {
  const inherited = Object.assign(Object.create({ message: 'refused' }), { code: 7 });
  const hidden = Object.defineProperty({ code: 7 }, 'message', { value: 'refused' });
  const record = { level: 'info', message: 'call refused', code: 7 };
  for (const records of linesBothWays(t, (logger) => logger.info('call', inherited).info('call', hidden))) {
    assert.deepEqual(records, [record, record]);
  }
});

test('fields with a message do not make a getter of defaultMeta run twice', (t) => {
  const log = (logger) => {
    let count = 0;
    logger.defaultMeta = Object.defineProperty({}, 'count', { get: () => ++count, enumerable: true });
    logger.info('a').info('b', { message: 'c' }).info({ message: 'd' });
  };
  for (const records of linesBothWays(t, log)) {
    assert.deepEqual(
      records.map(({ count }) => count),
      [1, 2, 3],
    );
  }
});

test("a child's very long array is one field in a file too", (t) => {
  for (const [record] of linesBothWays(t, (logger) => logger.child(new Array(100_001).fill(0)).info('m'))) {
    assert.deepEqual(Object.keys(record).slice(0, 4), ['data', 'level', 'message']);
  }
});

test('a line is whole when a getter in it logs a record that outgrows the scratch buffer', (t) => {
  const large = 'é'.repeat(1 << 20);
  const log = (logger) => {
    const nested = Object.defineProperty({}, 'n', {
      get: () => logger.info('inner', { large }) && 1,
      enumerable: true,
    });
    logger.log({ level: 'info', message: 'outer', a: 'before', nested, z: 'after' }).info('next');
  };
  for (const records of linesBothWays(t, log)) {
    assert.deepEqual(records, [
      { level: 'info', message: 'inner', large },
      { level: 'info', message: 'outer', a: 'before', nested: { n: 1 }, z: 'after' },
      { level: 'info', message: 'next' },
    ]);
  }
});

test("a label's option is read at each call", (t) => {
  const log = (logger) => {
    const label = format.label({ label: 'a' });
    logger.format = label.chain(format.json());
    logger.info('m');
    label.options.label = 'b';
    logger.info('m');
  };
  for (const records of linesBothWays(t, log))
    assert.deepEqual(
      records.map(({ label }) => label),
      ['a', 'b'],
    );
});
