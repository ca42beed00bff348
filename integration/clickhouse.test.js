const assert = require('node:assert/strict');
const path = require('node:path');
const { after, before, describe, test } = require('node:test');
const { inspect } = require('node:util');
const fc = require('fast-check');
const { createLogger, format, transports } = require('millrace');
const { source } = require('../test/support/source');
const { countClickHouse, searchClickHouse } = source('transports/network/clickhouse/search');
const { parseQuery } = source('query/query');
const { loggerOn, only, range } = require('../test/network/support');
const { recordsOf, seeded, start, tempFolder, until } = require('../test/support');
const { CLUSTER, Cluster, WRITER } = require('./support/clickhouse');
const { query, sampleRecords } = require('./support/clickhouse-cases');

const PATIENT = { timeout: 60000, flushTimeout: 20000, maxRetryDelay: 200, closeTimeout: 50 };
const EVERYTHING = { limit: Infinity, order: 'asc' };

/** Some orderings on `level` and `timestamp` are refused before any engine sees them. */
function isAllowed(options) {
  try {
    return Boolean(parseQuery(options));
  } catch (error) {
    if (/well-known level|--since/.test(error.message)) return false;
    throw error;
  }
}

const millrace = (...args) => start(process.execPath, ['lib/cli/main.js', ...args]).done;

describe('ClickHouse', () => {
  const cluster = new Cluster();
  before(() => cluster.start());
  after(() => cluster.stop());

  const onOneNode = (t, options, loggerOptions) =>
    loggerOn(t, new transports.ClickHouse({ url: cluster.nodes[0].url, ...PATIENT, ...options }), loggerOptions);
  const onCluster = (t, options, loggerOptions) =>
    onOneNode(t, { cluster: CLUSTER, nodes: [cluster.nodes[1].url], ...options }, loggerOptions);

  test('a file and a cluster with the same records give the same answers', async (t) => {
    const filename = path.join(tempFolder(t), 'app.log');
    const file = createLogger({ level: 'debug', transports: [new transports.File({ filename })] });
    const { logger } = onCluster(t, { table: 'same', batchCount: 70 }, { level: 'debug' });
    t.after(() => file.shutdown());
    for (const record of sampleRecords(300, seeded().seed)) for (const each of [file, logger]) each.log(record);
    await Promise.all([file.flush(), logger.flush()]);
    for (const node of cluster.nodes) assert.ok((await node.sql('SELECT count() FROM same_local')) > 50);

    let answered = 0;
    const agree = async (options) => {
      const expected = await file.query(options);
      assert.deepEqual(await logger.query(options), expected);
      if (expected.length > 0) answered++;
    };
    await fc.assert(fc.asyncProperty(query.filter(isAllowed), agree), seeded(500));
    for (const where of ['level >= warn', 'level < info', 'not level > fatal']) await agree({ from: 0, where });
    assert.ok(answered > 150, `only ${answered} queries had matches`);

    const { url } = cluster.nodes[1];
    for (const flags of [
      ['--json'],
      ['--json', '--where', 'status >= 200 or a ~ "É"', '--limit', '7'],
      ['--json', '--level', 'warn', '--search', "it's"],
      ['--count', '--where', 'exists(a.b)'],
      ['--count', '--limit', '5'],
    ]) {
      const [fromCluster, fromFile] = await Promise.all([
        millrace('--clickhouse', url, '--table', 'same', ...flags),
        millrace(filename, ...flags),
      ]);
      assert.equal(fromCluster.code, 0, fromCluster.stderr);
      assert.notEqual(fromFile.stdout, '');
      assert.deepEqual(recordsOf(fromCluster.stdout), recordsOf(fromFile.stdout), flags.join(' '));
    }
  });

  test('it creates the table "logs", and keeps records whole whatever the format', async (t) => {
    const { logger, transport } = onOneNode(t, {}, { format: format.simple() });
    assert.deepEqual(await logger.query(), []);
    logger.info('first', { user: { id: 7 } });
    logger.error('second');
    const records = [
      { level: 'error', message: 'second' },
      { level: 'info', message: 'first', user: { id: 7 } },
    ];
    await logger.flush();
    assert.deepEqual(await logger.query(), records);
    assert.deepEqual(await logger.query({ from: 0 }), [], 'as in a file, a record with no time is in no window');
    assert.deepEqual(await new Promise((done) => transport.query({ limit: 1 }, (_, rows) => done(rows))), [records[0]]);
    assert.equal(await cluster.nodes[0].sql('SELECT count() FROM logs'), '2');
  });

  test('an integer beyond 2^53 is found by its digits, and comes back as text', async (t) => {
    const { logger } = onOneNode(t, { table: 'long' }, { format: format.printf(({ message }) => message) });
    logger.info('{"id":1234567890123456789}').info('{"id":1234567890123456788}');
    await logger.flush();
    assert.deepEqual(await logger.query({ where: 'id = 1234567890123456789' }), [{ id: '1234567890123456789' }]);
  });

  test('other loggers’ names for level, message and time are understood', async (t) => {
    const lineFormat = format.combine(format.timestamp(), format.logstash());
    const { logger } = onOneNode(t, { table: 'default.stash' }, { format: lineFormat });
    logger.warn('Low disk');
    await logger.flush();
    const options = { from: '1h', levels: ['warn'], search: 'low', where: 'exists(timestamp)', fields: ['message'] };
    assert.deepEqual(await logger.query(options), [{ message: 'Low disk' }]);
  });

  test('a table that an earlier release made with schema version 1 is written and read', async (t) => {
    await cluster.nodes[0].sql(`CREATE TABLE first_version (
      date Date, time Int64, timed UInt8, writer String, sequence UInt64, level String, message String,
      message_lower String, record String, paths Array(String), types Array(String), texts Array(String),
      texts_lower Array(String), numbers Array(Float64), millrace_schema UInt8 DEFAULT 1
    ) ENGINE = ReplacingMergeTree PARTITION BY toYYYYMM(date) ORDER BY (time, writer, sequence)`);
    await cluster.nodes[0].sql(`INSERT INTO first_version VALUES ('2024-01-01', 1704067200000, 0, 'w', 0, 'info', 'É', 'é',
      '{"level":"info","message":"É","n":1}', ['level', 'message', 'n'], ['string', 'string', 'number'],
      ['info', 'É', '1'], ['', 'é', ''], [nan, nan, 1], 1)`);
    const { logger } = onOneNode(t, { table: 'first_version' });
    logger.info('é too', { n: 2 });
    await logger.flush();
    const found = await logger.query({ search: 'é', where: 'n >= 1', fields: ['n'], order: 'asc' });
    assert.deepEqual(found, [{ n: 1 }, { n: 2 }]);
  });

  test('a table of an unknown version, or of someone else, is refused and the records wait', async (t) => {
    const [node] = cluster.nodes;
    await node.sql('CREATE TABLE future (millrace_schema UInt8 DEFAULT 2) ENGINE = Memory');
    await node.sql('CREATE TABLE foreign (id UInt8) ENGINE = Memory');
    const search = (table) => countClickHouse({ url: node.url, table }, parseQuery());
    await assert.rejects(search('future'), /has schema version 2; this release of millrace uses version 1/);
    await assert.rejects(search('foreign'), /not a log table/);
    await assert.rejects(search('absent'), /has no table `absent`/);

    const { logger, counts } = onOneNode(t, { table: 'future', flushTimeout: 20, batchInterval: 0 });
    logger.info('patient');
    await assert.rejects(logger.flush(), /schema version 2/);
    await node.sql('DROP TABLE future');
    await until(() => counts().written === 1, 60000);
  });

  test('a dropped table is made again', async (t) => {
    const { logger } = onOneNode(t, { table: 'dropped' });
    logger.info('before');
    await logger.flush();
    await cluster.nodes[0].sql('DROP TABLE dropped');
    logger.info('after');
    await logger.flush();
    assert.deepEqual(await logger.query({ fields: ['message'] }), [{ message: 'after' }]);
  });

  test('a user and password in the URL are used, and a wrong one is final and not shown', async (t) => {
    const urlWith = (password) =>
      cluster.nodes[0].url.replace('//', `//${WRITER.name}:${encodeURIComponent(password)}@`);
    const right = onOneNode(t, { url: urlWith(WRITER.password), table: 'guarded' });
    right.logger.info('in');
    await right.logger.flush();

    const wrong = onOneNode(t, { url: urlWith('not-the-password'), table: 'guarded' });
    wrong.logger.info('out');
    await assert.rejects(wrong.logger.flush(), /answered with status/);
    assert.deepEqual(wrong.counts(), only({ failed: 1 }));
    const { code, stderr } = await millrace('--clickhouse', urlWith('not-the-password'), '--table', 'guarded');
    assert.notEqual(code, 0);
    assert.doesNotMatch(inspect([wrong.errors, wrong.warnings, wrong.transport, stderr]), /not-the-password|writer/);
  });

  test('without Keeper or `nodes`, the error says what a shard lacks', async (t) => {
    const { logger } = onCluster(t, { table: 'half', nodes: [], flushTimeout: 20 });
    logger.info('waiting');
    await assert.rejects(logger.flush(), /every shard needs its table/);
  });

  test('a shard that is killed and restarted loses nothing, and repeats do not show', async (t) => {
    const { logger, warnings, counts } = onCluster(t, { table: 'shaken', batchCount: 500 });
    const log = (from) => {
      for (const n of range(5000, from)) logger.info('step', { n });
    };
    log(0);
    await logger.flush();
    await cluster.nodes[1].kill();
    log(5000);
    await until(() => warnings.length > 0, 60000);
    await cluster.nodes[1].start();
    await logger.flush();
    assert.deepEqual(counts(), only({ written: 10000 }));

    const source = { url: cluster.nodes[0].url, table: 'shaken' };
    const found = [];
    for await (const batch of searchClickHouse(source, parseQuery(EVERYTHING))) {
      for (const { record } of batch) found.push(record.n);
    }
    assert.deepEqual(found, range(10000));
    assert.equal(await countClickHouse(source, parseQuery({ start: 10 })), 9990);
    assert.equal(await countClickHouse(source, parseQuery({ search: /^st/, where: 'n < 40' })), 40);
  });
});
