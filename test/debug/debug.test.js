const assert = require('node:assert/strict');
const path = require('node:path');
const { beforeEach, test } = require('node:test');
const { createLogger, format } = require('millrace');
const debug = require('millrace/debug');
const { RecordingTransport } = require('millrace/testing');
const { programOf, start, tempFolder } = require('../support');

beforeEach(() => {
  Object.assign(process.env, { DEBUG: '*', DIAGNOSTICS: '', NO_COLOR: '' });
  debug.to();
});

function collector(isTTY = false) {
  const stream = { isTTY, text: '', write: (text) => (stream.text += text) };
  return stream;
}

function printed(name, options, ...values) {
  const stream = collector(options.isTTY);
  debug(name, { colors: options.colors, stream })(...values);
  return stream.text;
}

const startWith = (env, main, ...args) => start(process.execPath, ['-e', programOf(main, ...args)], { env });

test('DEBUG and DIAGNOSTICS switch names on', () => {
  const names = ['app', 'app:db', 'app:http', 'a.b', 'axb'];
  const cases = [
    ['', '', []],
    ['app', '', ['app']],
    ['', 'app:*', ['app:db', 'app:http']],
    ['a.b, app  *:db', '', ['app', 'app:db', 'a.b']],
    ['-app:h*,app*', '', ['app', 'app:db']],
    ['app:*', '-app:db', ['app:http']],
    ['-app', '', []],
  ];
  for (const [DEBUG, DIAGNOSTICS, expected] of cases) {
    Object.assign(process.env, { DEBUG, DIAGNOSTICS });
    assert.deepEqual(
      names.filter((name) => debug(name).enabled),
      expected,
    );
  }
});

test('a name that is off prints nothing', () => {
  process.env.DEBUG = 'other';
  assert.equal(printed('app', {}, '%s', { toString: assert.fail }), '');
});

test('a line is the name and the formatted message, with an Error as its stack', () => {
  const error = Object.assign(new Error('100%s'), { code: 1 });
  assert.equal(printed('app', {}, 'took %d ms', 3, { a: 1 }), 'app took 3 ms { a: 1 }\n');
  assert.equal(printed('app', {}, { a: 1 }, 'b'), 'app { a: 1 } b\n');
  assert.equal(printed('app', {}, error, 2), `app ${error.stack} 2\n`);
  assert.match(printed('app', {}, '%j', 1n), /^app %j \[Thrown: .*BigInt/);
});

test('colour is for terminals, unless the option or NO_COLOR says otherwise', () => {
  const isColored = (options) => printed('app', options, 'a').includes('\x1b');
  assert.deepEqual([{}, { isTTY: true }, { colors: true }, { isTTY: true, colors: false }].map(isColored), [
    false,
    true,
    true,
    false,
  ]);
  process.env.NO_COLOR = '1';
  assert.equal(isColored({ isTTY: true }), false);
});

test('a colour is stable, and lighter the deeper the name is', () => {
  const codeOf = (name) => Number(/^\x1b\[38;5;(\d+)m/.exec(printed(name, { colors: true }, 'a'))[1]);
  const lightness = (name) => {
    const parts = [...(codeOf(name) - 16).toString(6).padStart(3, '0')].map(Number);
    return Math.max(...parts) + Math.min(...parts);
  };
  const roots = ['app', 'db', 'http', 'queue', 'auth'];
  assert.deepEqual(roots.map(codeOf), [172, 32, 161, 92, 38]);
  assert.ok(new Set(roots.map(codeOf)).size >= 4);
  for (const root of roots) {
    const values = ['', ':a', ':a:b', ':a:b:c'].map((rest) => lightness(root + rest));
    assert.ok(
      values.slice(1).every((value, i) => value > values[i]),
      `${root}: ${values}`,
    );
  }
});

test('debug.to redirects earlier debuggers too, but not one with its own stream', () => {
  const streams = [collector(), collector(), collector()];
  const [shared, own] = [debug('shared'), debug('own', { stream: streams[2] })];
  debug.to(streams.slice(0, 2));
  shared('a');
  own('b');
  assert.deepEqual(
    streams.map(({ text }) => text),
    ['shared a\n', 'shared a\n', 'own b\n'],
  );
});

test('a logger gets records at debug', () => {
  const transport = new RecordingTransport();
  debug.to(createLogger({ level: 'debug', format: format.caller(), transports: transport }));
  debug('app:db')('took %d ms', 3, { rows: 1 });
  const [{ caller, ...record }] = transport.records;
  assert.deepEqual(record, { level: 'debug', namespace: 'app:db', message: 'took 3 ms', rows: 1 });
  assert.match(caller, /debug\.test\.js:\d+$/);
});

test("millrace's own diagnostics go to stdout, and never into a logger", async (t) => {
  const rotate = ({ createLogger, transports }, filename) => {
    const logger = createLogger({ level: 'debug', transports: new transports.File({ filename, maxsize: 10 }) });
    require('millrace/debug').to(logger);
    logger.info('a').info('b').info('c').end();
  };
  const outputWith = async (env) => (await startWith(env, rotate, path.join(tempFolder(t), 'a.log')).done).stdout;
  assert.match(await outputWith({ DIAGNOSTICS: 'millrace:*' }), /^millrace:file .*a\.log/m);
  assert.equal(await outputWith({}), '');
});

test('a closed stdout does not end the process', async () => {
  const child = startWith({ DEBUG: 'app' }, () =>
    process.stdin.resume().on('end', () => require('millrace/debug')('app')('a')),
  );
  child.stdout.destroy().on('close', () => child.stdin.end());
  const { code, stderr } = await child.done;
  assert.deepEqual({ code, stderr }, { code: 0, stderr: '' });
});

test('bad arguments are named', () => {
  assert.throws(() => debug(), /debug: name must be a string, got undefined/);
  assert.throws(() => debug('a', { colors: 1 }), /debug: colors must be true or false, got 1/);
  assert.throws(() => debug('a', { stream: 'out' }), /debug: stream must be a stream.*, got "out"/);
  assert.throws(() => debug.to([1]), /debug\.to: its argument must be a stream.*, got \[1]/);
});
