const assert = require('node:assert/strict');
const { after, before, describe, test } = require('node:test');
const { inspect } = require('node:util');
const { format, transports } = require('millrace');
const { source } = require('../test/support/source');
const { countClickHouse, searchClickHouse } = source('transports/network/clickhouse/search');
const { parseQuery } = source('query/query');
const { loggerOn, only, range } = require('../test/network/support');
const { until } = require('../test/support');
const { Cluster, INSERTER, PATIENT, REPLICAS, SHARDS, WRITER, millrace } = require('./support/clickhouse');

const EVERYTHING = { limit: Infinity, order: 'asc' };

describe('ClickHouse without ZooKeeper', () => {
  const cluster = new Cluster();
  before(() => cluster.start());
  after(() => cluster.stop());

  const onOneNode = (t, options, loggerOptions) =>
    loggerOn(t, new transports.ClickHouse({ url: cluster.nodes[0].url, ...PATIENT, ...options }), loggerOptions);
  const onCluster = (t, options, loggerOptions) =>
    onOneNode(t, { cluster: SHARDS, nodes: [cluster.nodes[1].url], ...options }, loggerOptions);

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

  test('a ttl that the server cannot apply gets a warning, and the records are stored', async (t) => {
    const { logger, warnings, counts } = onOneNode(t, { table: 'ageless', ttl: '30d' });
    await logger.info('kept').flush();
    assert.match(warnings[0].message, /ttl has no effect: .* older than ClickHouse 20/);
    assert.deepEqual(counts(), only({ written: 1 }));
  });

  test('the records of a user who may not create wait until someone else has made the table', async (t) => {
    const limited = onOneNode(t, { url: cluster.nodes[0].urlFor(INSERTER), table: 'granted', flushTimeout: 20 });
    await assert.rejects(limited.logger.info('early').flush(), /`granted` is missing and could not be created/);
    const { logger } = onOneNode(t, { table: 'granted' });
    await logger.info('late').flush();
    await until(() => limited.counts().written === 1, 60000);
    assert.deepEqual(await logger.query({ fields: ['message'] }), [{ message: 'late' }, { message: 'early' }]);
  });

  test('records that were stored many times show once, on every page', async (t) => {
    const [node] = cluster.nodes;
    const { logger } = onOneNode(t, { table: 'repeated' });
    for (const n of range(30)) logger.info('same', { n: n % 10 });
    await logger.flush();
    await node.sql('SYSTEM STOP MERGES');
    t.after(() => node.sql('SYSTEM START MERGES'));
    for (const _ of range(3)) await node.sql('INSERT INTO repeated SELECT * FROM repeated');
    assert.ok((await node.sql('SELECT count() FROM repeated')) >= 120);

    const numbers = async (options) => (await logger.query(options)).map(({ n }) => n);
    assert.deepEqual(await numbers({ limit: 4 }), [9, 8, 7, 6]);
    assert.deepEqual(await numbers({ start: 8, limit: 4, order: 'asc' }), [8, 9, 0, 1]);
    assert.deepEqual(await numbers({ where: 'n = 3' }), [3, 3, 3]);
    assert.equal(await countClickHouse({ url: node.url, table: 'repeated' }, parseQuery()), 30);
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

  test('records wait while a column has a type that makes the server misread them', async (t) => {
    const retype = (type) => cluster.nodes[0].sql(`ALTER TABLE retyped MODIFY COLUMN level ${type}`);
    const { logger, warnings, counts } = onOneNode(t, { table: 'retyped', batchInterval: 0 });
    await logger.info('before').flush();
    await retype('Nullable(String)');
    logger.info('after');
    await until(() => warnings.length > 0 || counts().failed > 0, 60000);
    assert.deepEqual(counts(), only({ written: 1, queued: 1 }));
    assert.match(warnings[0].message, /column level .* has the type Nullable\(String\); millrace needs String/);
    await retype('String');
    await logger.flush();
    assert.deepEqual(await logger.query({ fields: ['message'] }), [{ message: 'after' }, { message: 'before' }]);
  });

  test('a list that is too long for one statement is still answered', async (t) => {
    const { logger } = onOneNode(t, { table: 'listed' });
    const ids = range(8000).map((n) => `request-${n}`.padEnd(36, 'x'));
    await logger
      .info('listed', { id: ids.at(-1) })
      .info('other', { id: 'other' })
      .flush();
    const where = `id in (${ids.join(', ')})`;
    assert.deepEqual(await logger.query({ where, fields: ['message'] }), [{ message: 'listed' }]);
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

  test('replicas get plain tables, and a warning that those may split the records', async (t) => {
    const { logger, warnings } = onCluster(t, { table: 'plain', cluster: REPLICAS });
    await logger.info('alone').flush();
    assert.match(warnings[0].message, /`plain_local` .* is not replicated.* unless its internal_replication is false/);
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
