const assert = require('node:assert/strict');
const { test } = require('node:test');
const { linesOf, recordsOf, start } = require('../support');

async function runExample(name, expectedStderr = '') {
  const { code, stdout, stderr } = await start(process.execPath, [`examples/${name}.js`], { env: {} }).done;
  assert.deepEqual({ code, stderr }, { code: 0, stderr: expectedStderr });
  return stdout;
}

test('express: each record has the id of its own request', async () => {
  const records = recordsOf(await runExample('express'));
  assert.deepEqual(
    records.map(({ requestId, message, userId, status }) => `${requestId} ${message} ${userId ?? status}`).sort(),
    [
      'request-1 request completed 200',
      'request-1 user found 1',
      'request-2 request completed 200',
      'request-2 user found 2',
    ],
  );
});

test("nest: the framework's records and the service's", async () => {
  const records = recordsOf(await runExample('nest'));
  const [placed, failed, completed] = records.slice(-3);
  assert.equal(records[0].context, 'NestFactory');
  assert.deepEqual(placed, {
    level: 'info',
    context: 'OrdersController',
    message: 'order placed',
    orderId: 7,
    requestId: 'request-1',
  });
  assert.deepEqual([completed.path, completed.status, completed.requestId], ['/orders', 201, 'request-1']);
  assert.equal(failed.level, 'error');
  assert.match(failed.stack, /^Error: the mail server is down\n\s+at OrdersController\.place/);
});

test('library', async () => {
  assert.deepEqual(linesOf(await runExample('library')), [
    'debug: miss {"key":"b","known":["a"],"logger":"cache"}',
    'info: cleared {"entries":1,"logger":"cache"}',
  ]);
});

test('custom-transport', async () => {
  assert.deepEqual(linesOf(await runExample('custom-transport')), ['503 /orders', '403 /admin']);
});

test('custom-levels', async () => {
  assert.deepEqual(linesOf(await runExample('custom-levels', 'alarm: disk full\n')), [
    'audit: role granted {"role":"admin","user":"ada"}',
    'note: cache warmed',
  ]);
});
