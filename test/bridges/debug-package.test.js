const assert = require('node:assert/strict');
const { test } = require('node:test');
const createDebug = require('debug');
const { captureDebug, config, createLogger, format } = require('millrace');
const { RecordingTransport } = require('millrace/testing');

createDebug.enable('app:*');
const debug = createDebug('app:db');

function capture(t, loggerOptions, options) {
  const transport = new RecordingTransport();
  t.after(
    captureDebug(createDebug, createLogger({ level: 'debug', transports: transport, ...loggerOptions }), options),
  );
  return transport;
}

test('the namespace becomes a field, without the time or colours', (t) => {
  const transport = capture(t);
  Object.assign(debug.extend('pool'), { useColors: true })('took %d ms for %o', 3, [1], { rows: 2 });
  createDebug('other')('switched off');
  assert.deepEqual(transport.records, [
    { level: 'debug', namespace: 'app:db:pool', message: 'took 3 ms for [ 1 ]', rows: 2 },
  ]);
});

test('an Error is its stack, and custom tokens work', (t) => {
  const transport = capture(t);
  const error = new Error('boom');
  createDebug.formatters.h = (bytes) => bytes.toString('hex');
  debug(error);
  debug('%h', Buffer.from('a'));
  assert.deepEqual(
    transport.records.map(({ message }) => message),
    [error.stack, '61'],
  );
});

test('the level can be chosen', (t) => {
  const transport = capture(t, { levels: config.syslog.levels, level: 'notice' }, { level: 'notice' });
  debug('a');
  assert.equal(transport.records[0].level, 'notice');
});

test('redact and caller see the call', (t) => {
  const transport = capture(t, { format: format.combine(format.redact({ keys: ['token'] }), format.caller()) });
  debug({ token: 'secret' });
  assert.equal(transport.records[0].message, "{ token: '[REDACTED]' }");
  assert.match(transport.records[0].caller, /debug-package\.test\.js:\d+$/);
});

test('a debugger with a log of its own keeps it', (t) => {
  const transport = capture(t);
  const own = Object.assign(createDebug('app:own'), { log: t.mock.fn(), useColors: false });
  own('a');
  assert.match(own.log.mock.calls[0].arguments[0], /app:own a$/);
  assert.deepEqual(transport.records, []);
});

test('undo puts everything back', () => {
  const before = { ...createDebug };
  captureDebug(createDebug, createLogger())();
  assert.deepEqual({ ...createDebug }, before);
});

test('bad arguments are named', () => {
  assert.throws(
    () => captureDebug(debug, createLogger()),
    /its first argument must be the export of the debug package/,
  );
  assert.throws(() => captureDebug(createDebug), /its second argument must be a logger, got undefined/);
  assert.throws(() => captureDebug(createDebug, createLogger(), { level: 'loud' }), /level must be .*, got "loud"/);
});
