// Whatever options logform's formats start with, ours start with too.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const fc = require('fast-check');
const { format } = require('millrace');
const winston = require('winston');
const { ROOT, seeded } = require('../support');
const { captureNotices, memoryLogger } = require('../support/loggers');

const COLOR_OPTIONS = ['level', 'message', 'all', 'colors'];
const OPTIONS = {
  align: ['any'],
  cli: [...COLOR_OPTIONS, 'levels', 'filler'],
  colorize: COLOR_OPTIONS,
  errors: ['stack', 'cause'],
  json: ['space', 'replacer', 'bigint', 'circularValue', 'deterministic', 'maximumBreadth', 'maximumDepth'],
  label: ['label', 'message'],
  logstash: ['any'],
  metadata: ['key', 'fillExcept', 'fillWith'],
  ms: ['any'],
  padLevels: ['levels', 'filler'],
  prettyPrint: ['depth', 'colorize'],
  printf: ['any'],
  simple: ['any'],
  splat: ['any'],
  timestamp: ['format', 'alias'],
  uncolorize: ['level', 'message', 'raw'],
};
const VALUES = [
  undefined,
  null,
  true,
  false,
  0,
  -1,
  1.5,
  2,
  NaN,
  Infinity,
  '',
  '2',
  'text',
  [],
  ['a', 1],
  {},
  { a: 1 },
  { a: null },
  () => 1,
];

function starts(make) {
  try {
    make();
    return true;
  } catch {
    return false;
  }
}

for (const [name, keys] of Object.entries(OPTIONS)) {
  test(`${name} starts and logs with any options that winston starts with`, (t) => {
    captureNotices(t);
    const value = fc.constantFrom(...VALUES);
    fc.assert(
      fc.property(
        fc.oneof(value, fc.dictionary(fc.constantFrom(...keys), value, { noNullPrototype: true })),
        (options) => {
          fc.pre(starts(() => winston.format[name](options)));
          const { logger, out } = memoryLogger({ format: format[name](options) });
          logger.info('m', { a: { b: 1 } });
          assert.equal(out.infos.length, 1);
        },
      ),
      seeded(200),
    );
  });
}

test('a value that cannot be used gets one warning, and the default', (t) => {
  const notices = captureNotices(t);
  const lines = [1, 2].map(() => {
    const { logger, out } = memoryLogger({ format: format.json({ space: /wide/ }) });
    logger.info('m');
    return out.lines()[0];
  });
  assert.deepEqual(new Set(lines), new Set(['{"level":"info","message":"m"}']));
  assert.deepEqual(notices, [
    '[millrace] format.json: space must be a number or a string, got /wide/. Using the default.',
  ]);
});

test('every format has hover text', () => {
  const types = fs.readFileSync(path.join(ROOT, 'lib/formats/index.d.ts'), 'utf8');
  const documented = [...types.matchAll(/\*\/\s+(\w+): Factory</g)].map(([, name]) => name);
  assert.deepEqual(documented, Object.keys(format));
});
