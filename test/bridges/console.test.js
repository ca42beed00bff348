const assert = require('node:assert/strict');
const { test } = require('node:test');
const { captureConsole, config, createLogger, format } = require('millrace');
const { RecordingTransport } = require('millrace/testing');
const { linesOf, runProgram } = require('../support');

/** The records that `task` makes by printing. */
function captured(task, options) {
  const transport = new RecordingTransport();
  const undo = captureConsole(createLogger({ level: 'debug', transports: transport, ...options }));
  try {
    task();
  } finally {
    undo();
  }
  return transport.records;
}

const messageOf = (...args) => captured(() => console.log(...args))[0].message;

test('each method has its level, or the nearest that the logger has', () => {
  const printAll = () => {
    for (const name of ['error', 'warn', 'info', 'log', 'debug']) console[name](name);
  };
  const levelsWith = (options) => captured(printAll, options).map(({ level }) => level);
  assert.deepEqual(levelsWith(), ['error', 'warn', 'info', 'info', 'debug']);
  assert.deepEqual(levelsWith({ levels: config.syslog.levels }), ['error', 'warning', 'info', 'info', 'debug']);
  assert.deepEqual(levelsWith({ level: 'warn' }), ['error', 'warn']);
});

test('the message is what the console would print', () => {
  const cases = [
    [],
    [''],
    ['100%%'],
    ['%s=%d %j', 'a', 1, [2], 'b', 3],
    ['%s and %s', 'a'],
    [1, '%s', null],
    ['%cred', 'color: red'],
    ['a', [1], new Map([[1, 2]])],
    ['%O', { a: 1 }],
    [{ a: 1 }, 'b'],
    ['%d%%', 5, '%s'],
  ];
  for (const args of cases) assert.equal(messageOf(...args), require('node:util').format(...args));
});

test('a trailing object gives fields', () => {
  const fields = Object.freeze({ id: 1 });
  assert.deepEqual(
    captured(() => console.log('at %s', '/a%20b%d', fields)),
    [{ level: 'info', message: 'at /a%20b%d', id: 1 }],
  );
  assert.deepEqual(
    captured(() => console.log({ id: 1 })),
    [{ level: 'info', message: '', id: 1 }],
  );
});

test('an object with a level, or with an object for its message, is printed into the message', () => {
  assert.deepEqual(
    captured(() => console.log('job', { level: 'gold' })),
    [{ level: 'info', message: "job { level: 'gold' }" }],
  );
  assert.equal(messageOf('reply', { message: { text: 'hi' } }), "reply { message: { text: 'hi' } }");
});

test('a trailing Error gives its name, stack, cause and own fields', () => {
  const error = Object.assign(new TypeError('boom', { cause: 'why' }), { code: 7 });
  const fields = { level: 'error', name: 'TypeError', stack: error.stack, cause: 'why', code: 7 };
  assert.deepEqual(
    captured(() => console.error('failed:', error)),
    [{ ...fields, message: 'failed: boom' }],
  );
  assert.deepEqual(
    captured(() => console.error(error)),
    [{ ...fields, message: 'boom' }],
  );
});

test('trace, assert and count are captured too', () => {
  const [trace, ...others] = captured(() => {
    console.trace('here');
    console.assert(false, 'no');
    console.count('calls');
  });
  assert.match(trace.stack, /^Trace\n\s+at .*console\.test\.js/);
  assert.deepEqual(others, [
    { level: 'warn', message: 'Assertion failed: no' },
    { level: 'info', message: 'calls: 1' },
  ]);
});

test('a value that cannot be printed leaves a marker, and is not touched when the level is off', (t) => {
  const value = { toJSON: t.mock.fn(() => assert.fail('unprintable')) };
  assert.deepEqual(
    captured(() => console.debug('%j', value), { level: 'info' }),
    [],
  );
  assert.equal(value.toJSON.mock.callCount(), 0);
  assert.equal(messageOf('%j', value), '%j [Thrown: unprintable]');
});

test('redact reaches values in the message, and splat does not fill it in again', () => {
  const secret = { password: 'hunter2' };
  const chain = format.combine(format.splat(), format.redact({ keys: ['password'] }), format.splat());
  assert.deepEqual(
    captured(() => console.log('%s %j', '%s', secret, [secret], secret), { format: chain }),
    [{ level: 'info', message: `%s {"password":"[REDACTED]"} [ { password: '[REDACTED]' } ]`, password: '[REDACTED]' }],
  );
});

test('caller names the line that printed', () => {
  const [{ caller }] = captured(() => console.log('a'), { format: format.caller() });
  assert.match(caller, /console\.test\.js:\d+$/);
});

test('captures can be undone in any order, and more than once', () => {
  const before = { ...console };
  const [first, second] = [new RecordingTransport(), new RecordingTransport()];
  const [undoFirst, undoSecond] = [first, second].map((transports) => captureConsole(createLogger({ transports })));
  undoFirst();
  console.log('a');
  undoSecond();
  undoFirst();
  assert.deepEqual({ ...console }, before);
  assert.deepEqual([first.records.length, second.records.length], [0, 1]);
});

test('what transports and formats print is printed once, and not captured', async () => {
  const { stdout, stderr } = await runProgram(async ({ captureConsole, createLogger, format, transports }) => {
    const logger = createLogger({
      format: format.simple(),
      transports: [
        new transports.Console({ forceConsole: true }),
        { log: ({ message }) => console.log(`sync ${message}`) },
        { log: ({ message }) => new Promise(setImmediate).then(() => console.log(`async ${message}`)) },
      ],
    });
    captureConsole(logger);
    await logger.info('a').flush();
    logger.format = format.printf(({ message }) => console.log('formatting') ?? `line ${message}`);
    console.log('b');
  });
  assert.deepEqual(linesOf(stdout), ['info: a', 'sync a', 'async a', 'formatting', 'line b', 'sync b', 'async b']);
  assert.equal(stderr, '');
});

test('anything but a logger is refused', () => {
  assert.throws(() => captureConsole('app'), /captureConsole: its argument must be a logger, got "app"/);
});

test("what a Stream's Writable prints is not captured, in its write or later", async () => {
  const { stdout } = await runProgram(({ captureConsole, createLogger, format, transports }) => {
    const stream = new (require('node:stream').Writable)({
      write(line, _encoding, next) {
        console.log(`now ${String(line).trim()}`);
        setImmediate(() => next(console.log('later')));
      },
    });
    captureConsole(createLogger({ format: format.simple(), transports: [new transports.Stream({ stream })] }));
    console.log('m');
  });
  assert.equal(stdout, 'now info: m\nlater\n');
});
