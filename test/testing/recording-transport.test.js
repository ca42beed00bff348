const assert = require('node:assert/strict');
const { test } = require('node:test');
const { createLogger, format } = require('millrace');
const { RecordingTransport } = require('millrace/testing');

test('records are plain objects, and lines are as formatted', () => {
  const transport = new RecordingTransport({ level: 'debug', format: format.simple() });
  createLogger({ transports: transport }).debug('a', { n: 1 }).silly('off');
  assert.deepEqual(transport.records, [{ level: 'debug', message: 'a', n: 1 }]);
  assert.deepEqual(transport.lines, ['debug: a {"n":1}']);
});

test('a logged Error keeps its message, and its stack and cause can be read', () => {
  for (const chain of [format.json(), format.label({ label: undefined })]) {
    const transport = new RecordingTransport();
    const error = new TypeError('boom', { cause: 'why' });
    createLogger({ format: chain, transports: transport }).error(error);
    const [{ label: _, ...listed }] = transport.records;
    const [{ name, stack, cause }] = transport.records;
    assert.deepEqual(listed, { level: 'error', message: 'boom' });
    assert.deepEqual([name, stack, cause], ['TypeError', error.stack, 'why']);
  }
});

test('the oldest records give way, and clear starts afresh', () => {
  const transport = new RecordingTransport({ capacity: 3 });
  const logger = createLogger({ format: format.printf(({ message }) => message), transports: transport });
  for (const message of 'abcde') logger.info(message);
  assert.deepEqual([transport.lines, transport.overwritten], [['c', 'd', 'e'], 2]);
  transport.clear();
  assert.deepEqual([transport.lines, transport.overwritten], [[], 0]);
  assert.throws(() => new RecordingTransport({ capacity: 0 }), /capacity must be a number of at least 1, got 0/);
});
