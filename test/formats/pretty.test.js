process.env.TZ = 'Asia/Kolkata';
const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { format } = require('millrace');
const { programOf, seeded, start } = require('../support');

const lineOf = (fields, options = { colorize: false }) =>
  format.pretty(options).transform({ level: 'info', message: 'hi', timestamp: 'noon', ...fields })[
    Symbol.for('message')
  ];

test('time, level, message and fields share a line', () => {
  const fields = { timestamp: '2030-01-31T09:00:00.007Z', n: 1, text: 'a b', digits: '1', set: new Set([1]) };
  assert.equal(lineOf(fields), '2030-01-31 14:30:00.007 INFO  hi digits="1" n=1 set=[1] text="a b"');
  assert.match(lineOf({ timestamp: undefined }), /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3} INFO {2}hi$/);
});

test('stacks and causes are indented below', () => {
  const cause = Object.assign(new Error('inner'), { stack: 'Error: inner\n    at b' });
  const err = Object.assign(new Error('outer', { cause }), { stack: 'Error: outer\n    at a', code: 'E1' });
  assert.deepEqual(lineOf({ err, id: 7 }).split('\n'), [
    'noon INFO  hi id=7',
    '    err: Error: outer',
    '        at a',
    '        code=E1',
    '        cause: Error: inner',
    '            at b',
  ]);
});

test('no text can break the line or steer the terminal', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a \n\r\x1b\x9b\u2028\u202e"') });
  const property = fc.property(text, text, (a, b) => {
    assert.doesNotMatch(
      lineOf({ level: a, message: b, timestamp: a, [a]: b, deep: { [b]: a } }),
      /[\n\r\x1b\x9b\u2028\u202e]/,
    );
  });
  fc.assert(property, seeded());
});

test('colour follows the option, then FORCE_COLOR, NO_COLOR and the terminal', async () => {
  assert.equal(lineOf({}, { colorize: true }), '\x1b[2mnoon\x1b[22m \x1b[32mINFO \x1b[39m hi');
  assert.throws(() => format.pretty({ colorize: 'yes' }), /colorize must be true or false, got "yes"/);
  const program = programOf(({ format }) => {
    const isColoured = (isTTY, env) => {
      process.stdout.isTTY = isTTY;
      Object.assign(process.env, env);
      return format.pretty().transform({ level: 'info' })[Symbol.for('message')].includes('\x1b');
    };
    const cases = [[false], [true], [true, { NO_COLOR: '1' }], [false, { FORCE_COLOR: '1' }]];
    process.stdout.write(cases.map((each) => isColoured(...each)).join());
  });
  assert.equal((await start(process.execPath, ['-e', program], { env: {} }).done).stdout, 'false,true,false,true');
});
