const assert = require('node:assert/strict');
const { once } = require('node:events');
const path = require('node:path');
const { test } = require('node:test');
const { promisify } = require('node:util');
const { createLogger, format, transports } = require('millrace');
const { source } = require('../support/source');
const { queryTransports } = source('query/transports');
const { clock } = require('../../lib/library');
const { tempFolder } = require('../support');
const { jsonLines, numbersOf, range, writeFiles } = require('./support');

const ago = (seconds) => new Date(Date.now() - seconds * 1000).toISOString();
const recordOf = (n) => ({ level: n % 10 === 0 ? 'error' : 'info', message: `${n}`, timestamp: ago(1000 - n) });

function loggerWith(t, ...list) {
  const logger = createLogger({ format: format.combine(format.timestamp(), format.json()), transports: list });
  t.after(() => logger.shutdown());
  return logger;
}

const fileWith = (t, records) =>
  new transports.File({ filename: writeFiles(tempFolder(t), { 'app.log': jsonLines(records) }) });

test('it flushes, and gives the newest 50 across rotated files', async (t) => {
  const filename = path.join(tempFolder(t), 'app.log');
  const logger = loggerWith(t, new transports.File({ filename, maxsize: 1000, zippedArchive: true }));
  for (const n of range(0, 80)) logger.info(`${n}`, { req: { n } });
  assert.deepEqual(numbersOf(await logger.query()), range(30, 80).reverse());
  const options = {
    search: /^1\d$/g,
    where: 'req.n > 11',
    fields: ['req.n', 'absent'],
    start: 1,
    limit: 2,
    order: 'ascending',
  };
  assert.deepEqual(await logger.query(options), [{ 'req.n': 13 }, { 'req.n': 14 }]);
  await logger.shutdown();
});

test('records with no time pass only the default window', async (t) => {
  const file = fileWith(t, [{ message: '1', timestamp: ago(90_000) }, { message: '2' }, recordOf(3)]);
  const logger = loggerWith(t, file);
  assert.deepEqual(numbersOf(await logger.query()), [3, 2]);
  assert.deepEqual(numbersOf(await file.query()), [3, 2]);
  assert.deepEqual(numbersOf(await logger.query({ from: '2 days ago' })), [3, 1]);
});

test('a file keeps the order of writing when its clock went back', async (t) => {
  const logger = loggerWith(t, fileWith(t, [3, 1, 2].map(recordOf)));
  assert.deepEqual(numbersOf(await logger.query({ order: 'asc' })), [3, 1, 2]);
});

const stored = range(0, 200).map(recordOf);
const inOrder = (order) => (order === 'desc' ? stored.toReversed() : stored);
for (const [kind, query] of Object.entries({
  'ignores every option': async () => stored,
  'only orders and pages': async ({ order, start, limit }) => inOrder(order).slice(start, start + limit),
  'only limits': ({ limit }) => stored.slice(0, limit),
  'calls back with lines': ({ order, rows }, callback) =>
    callback(
      null,
      inOrder(order)
        .slice(0, rows)
        .map((r) => JSON.stringify(r)),
    ),
})) {
  test(`results are merged and paged rightly with a transport that ${kind}`, async (t) => {
    const logger = loggerWith(t, { log() {}, query }, fileWith(t, [{ ...recordOf(175), level: 'error' }]));
    assert.deepEqual(numbersOf(await logger.query({ levels: ['error'], start: 1, limit: 3 })), [180, 175, 170]);
    assert.deepEqual(await logger.query({ limit: 1, fields: ['message'] }), [{ message: '199' }]);
  });
}

test('a custom transport gets the options that the manual lists', async (t) => {
  const query = t.mock.fn(async () => []);
  const [from, until] = [new Date(ago(9)), new Date(ago(1))];
  const shared = { search: 'Disk', where: 'a = 1', own: true };
  await loggerWith(t, { log() {}, query }).query({
    from: +from,
    until,
    level: 'warn',
    fields: ['a'],
    start: 5,
    ...shared,
  });
  const expected = { from, until, levels: ['warn'], start: 0, limit: 55, rows: 55, order: 'desc', ...shared };
  assert.deepEqual(query.mock.calls[0].arguments[0], expected);
});

test('a failing transport is left out with a warning, unless no other answers', async (t) => {
  const failing = () => ({ name: 'db', log() {}, query: () => Promise.reject(new Error('down')) });
  await assert.rejects(loggerWith(t, failing()).query(), /down/);
  const warned = once(process, 'warning');
  assert.equal((await loggerWith(t, failing(), fileWith(t, [recordOf(1)])).query()).length, 1);
  assert.match((await warned)[0].message, /db is left out of the results: down/);
});

test('a transport that never answers is left out after 30 seconds, but a slow File is waited for', async (t) => {
  const { after } = clock;
  const timers = t.mock.method(clock, 'after', (ms, task, keepAlive) => {
    if (ms !== 30_000) return after(ms, task, keepAlive);
    queueMicrotask(task);
    return () => {};
  });
  const stuck = { name: 'db', log() {}, query: () => new Promise(() => {}) };
  const logger = loggerWith(t, stuck, fileWith(t, [recordOf(1)]));
  const warned = once(process, 'warning');
  assert.deepEqual(numbersOf(await logger.query()), [1]);
  assert.match((await warned)[0].message, /db is left out of the results: no answer within 30000 ms/);
  const { db, file } = await promisify(logger.query).call(logger);
  assert.deepEqual([db.message, numbersOf(file)], ['no answer within 30000 ms', [1]]);
  timers.mock.restore();
});

test('a failing flush does not stop a query', async () => {
  const asked = { transports: [{ query: () => [recordOf(1)] }], flush: () => Promise.reject(new Error('full')) };
  assert.equal((await queryTransports(asked)).length, 1);
});

test("a callback gets winston's shape and defaults", async (t) => {
  const error = new Error('down');
  const logger = loggerWith(
    t,
    fileWith(t, stored),
    { name: 'broken', log() {}, query: (_options, callback) => callback(error) },
    {
      name: 'custom',
      log() {},
      formatQuery: (query) => query.text,
      query: async (options) => [options.query],
      formatResults: (results, shape) => ({ shape, results }),
    },
  );
  const query = promisify(logger.query).bind(logger);
  assert.deepEqual(numbersOf((await query()).file), range(190, 200).reverse());
  const results = await query({ rows: 2, level: 'error', query: { text: 'x' }, format: 'short' });
  assert.deepEqual(results, {
    file: [stored[190], stored[180]],
    broken: error,
    custom: { shape: 'short', results: ['x'] },
  });
});
