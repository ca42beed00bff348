const assert = require('node:assert/strict');
const { after, before, describe, test } = require('node:test');
const { transports } = require('millrace');
const { loggerOn, only, range } = require('../test/network/support');
const { linesOf, until } = require('../test/support');
const { Cluster, INSERTER, PATIENT, READER, REPLICAS, SHARDS, millrace } = require('./support/clickhouse');
const { RECORDS, STATEMENTS, assertOpensWhole, insertRows } = require('./support/clickhouse-v1');

describe('ClickHouse with ZooKeeper', () => {
  const cluster = new Cluster();
  before(() => cluster.start({ withZooKeeper: true }));
  after(() => cluster.stop());

  const open = (t, options) =>
    loggerOn(t, new transports.ClickHouse({ url: cluster.nodes[0].url, cluster: REPLICAS, ...PATIENT, ...options }));
  const onEach = (sql) => Promise.all(cluster.nodes.map((node) => node.sql(sql)));
  const enginesOf = (table) => onEach(`SELECT engine FROM system.tables WHERE name = '${table}'`);
  const statementsQueued = async () =>
    Number(await cluster.nodes[0].sql("SELECT count() FROM system.zookeeper WHERE path = '/clickhouse/ddl'"));

  async function untilEachHas(count, table) {
    const hasAll = (counts) => counts.every((each) => Number(each) === count);
    await until(() => onEach(`SELECT count() FROM ${table} FINAL`).then(hasAll, () => false), 120000);
  }

  test('shards get plain tables ON CLUSTER, and a share each', async (t) => {
    const { logger, warnings } = open(t, { table: 'sharded', cluster: SHARDS });
    for (const n of range(200)) logger.info('step', { n });
    await logger.flush();
    assert.deepEqual(await enginesOf('sharded_local'), ['ReplacingMergeTree', 'ReplacingMergeTree']);
    for (const count of await onEach('SELECT count() FROM sharded_local')) assert.ok(count > 50 && count < 150);
    assert.deepEqual(await onEach('SELECT count() FROM sharded'), ['200', '200']);
    assert.deepEqual(warnings, []);
  });

  test('replicas each have every record, whichever node took it, also if a macro names the cluster', async (t) => {
    const writers = cluster.nodes.map(({ url }) => open(t, { url, table: 'copied', cluster: '{cluster}' }));
    for (const n of range(150)) writers[n < 100 ? 0 : 1].logger.info('step', { n });
    await Promise.all(writers.map(({ logger }) => logger.flush()));
    assert.deepEqual(await enginesOf('copied_local'), Array(2).fill('ReplicatedReplacingMergeTree'));
    await untilEachHas(150, 'copied_local');
    for (const node of cluster.nodes) {
      const { stdout, stderr } = await millrace('--clickhouse', node.urlFor(READER), '--table', 'copied', '--count');
      assert.deepEqual([stdout, stderr], ['150\n', '']);
    }
  });

  test('a table made by be2782e opens whole', (t) =>
    assertOpensWhole(cluster.nodes[0], open(t, { table: 'released', cluster: undefined })));

  /** Runs the statements in a warning as it says, around a new record. */
  async function followSteps(t, warning, table) {
    const [rename, ...rest] = warning.match(/(?:RENAME|INSERT|DROP) [^;]+/g);
    await onEach(rename);
    const { logger, warnings } = open(t, { table });
    await logger.info('mended').flush();
    assert.doesNotMatch(warnings.join(), /To mend it/);
    for (const statement of rest) await onEach(statement);
  }

  test('the unreplicated tables that be2782e made on replicas are reported, with steps that mend them', async (t) => {
    const table = 'released_cluster';
    for (const statement of STATEMENTS.onCluster) await cluster.nodes[0].sql(statement);
    await insertRows(cluster.nodes[1], `${table}_local`);
    const { logger, warnings, counts } = open(t, { table });
    await logger.info('split').flush();
    await logger.info('split again').flush();
    assert.deepEqual(counts(), only({ written: 2 }));
    assert.equal(warnings.length, 1);
    assert.match(warnings[0].message, /`released_cluster_local` .* is not replicated, but the cluster "replicas" has/);
    const { stderr } = await millrace('--clickhouse', cluster.nodes[1].urlFor(READER), '--table', table, '--count');
    assert.match(stderr, /queries miss the rest\. To mend it/);

    await followSteps(t, warnings[0].message, table);
    await untilEachHas(RECORDS.length + 3, `${table}_local`);
  });

  test('so are tables that were made without the cluster option', async (t) => {
    for (const { url } of cluster.nodes)
      await open(t, { url, table: 'lone', cluster: undefined }).logger.info('own').flush();
    const { logger, warnings } = open(t, { table: 'lone' });
    await logger.info('own too').flush();
    assert.match(warnings[0].message, /`lone` .* is not Distributed over the cluster "replicas"/);
    await followSteps(t, warnings[0].message, 'lone');
    await untilEachHas(4, 'lone_local');
  });

  for (const [victim, role] of ['takes the inserts', 'copies them'].entries()) {
    test(`100,000 records are on both replicas after a kill of the one that ${role}`, async (t) => {
      const table = `killed_${victim}`;
      const { logger, warnings, counts } = open(t, { table, batchCount: 2000 });
      const log = (from) => {
        for (const n of range(50000, from)) logger.info('step', { n });
      };
      log(0);
      await until(() => counts().written >= 10000, 60000);
      assert.ok(counts().queued > 0, 'inserts are under way');
      await cluster.nodes[victim].kill();
      log(50000);
      await until(() => warnings.length > 0 || counts().written > 60000, 60000);
      await cluster.nodes[victim].start();
      await logger.flush();
      assert.deepEqual(counts(), only({ written: 100000 }));

      await untilEachHas(100000, `${table}_local`);
      const stored = await onEach(`SELECT numbers[indexOf(paths, 'n')] AS n FROM ${table}_local FINAL ORDER BY n`);
      for (const numbers of stored) assert.deepEqual(linesOf(numbers).map(Number), range(100000));
    });
  }

  test('an outage of a shard sends no statement, and keeps the records of a user who may not create', async (t) => {
    await open(t, { table: 'steady', cluster: SHARDS }).logger.info('first').flush();
    const queued = await statementsQueued();
    await cluster.nodes[1].kill();
    const urls = [cluster.nodes[0].url, cluster.nodes[0].urlFor(INSERTER)];
    const writers = urls.map((url) => open(t, { url, table: 'steady', cluster: SHARDS, batchInterval: 0 }));
    for (const { logger } of writers) for (const n of range(50)) logger.info('step', { n });
    await until(() => writers.every(({ warnings }) => warnings.length >= 4), 60000);
    await cluster.nodes[1].start();
    for (const { logger, counts } of writers) {
      await logger.flush();
      assert.deepEqual(counts(), only({ written: 50 }));
    }
    assert.equal(await statementsQueued(), queued);
    await untilEachHas(101, 'steady');
  });

  test('a replica that is down at the first record holds nothing up, and catches up later', async (t) => {
    const queued = await statementsQueued();
    await cluster.nodes[1].kill();
    const { logger } = open(t, { table: 'late', timeout: 6000 });
    await logger.info('first').flush();
    assert.equal(await statementsQueued(), queued + 2);
    await cluster.nodes[1].start();
    await untilEachHas(1, 'late_local');
  });
});
