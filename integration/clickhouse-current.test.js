// What only a current server has: codecs, TTL, and reading in the order of the primary key.
const assert = require('node:assert/strict');
const { createHash } = require('node:crypto');
const { after, before, describe, test } = require('node:test');
const { createLogger, transports } = require('millrace');
const { clock } = require('../lib/library');
const { loggerOn, only, range } = require('../test/network/support');
const { linesOf } = require('../test/support');
const { Chdb, NEEDS_CHDB } = require('./support/chdb');
const { PATIENT, millrace } = require('./support/clickhouse');
const { STATEMENTS, assertOpensWhole } = require('./support/clickhouse-v1');

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const COUNT = 150_000;

/** A record of an HTTP request, with as much that is random as a real one has. */
function request(n, time) {
  const random = createHash('sha256').update(`${n}`).digest();
  const pick = (at, count) => random.readUInt32LE(at) % count;
  return {
    level: pick(16, 20) === 0 ? 'error' : 'info',
    message: ['request completed', 'cache miss', 'user signed in'][pick(17, 3)],
    timestamp: new Date(time).toISOString(),
    service: 'checkout',
    hostname: `web-${pick(18, 8)}`,
    pid: 4242,
    requestId: random.toString('hex', 0, 16).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
    req: {
      method: pick(19, 4) === 0 ? 'POST' : 'GET',
      url: `/api/orders/${pick(20, 100000)}`,
      ip: `10.0.${random[23]}.${random[24]}`,
      headers: { 'user-agent': 'Mozilla/5.0 (X11; Linux x86_64)' },
    },
    status: pick(16, 20) === 0 ? 500 : 200,
    durationMs: pick(25, 100000) / 100,
    user: { id: pick(28, 100000), plan: ['free', 'pro'][pick(27, 2)] },
  };
}

describe('a current ClickHouse', NEEDS_CHDB, () => {
  const server = new Chdb();
  before(() => server.start());
  after(() => server.stop());

  const transportOn = (options) => new transports.ClickHouse({ url: server.url, ...PATIENT, ...options });
  const open = (t, options) => loggerOn(t, transportOn(options));

  /** Makes log calls as if at another time. */
  function loggedAt(time, log) {
    const { now } = clock;
    clock.now = () => time;
    try {
      log();
    } finally {
      clock.now = now;
    }
  }

  test('a table made by be2782e opens whole', (t) => assertOpensWhole(server, open(t, { table: 'released' })));

  describe('with 30 days of records', () => {
    const now = Date.now();
    before(async () => {
      // A ttl makes daily partitions, and so the most parts for a query to read from.
      const logger = createLogger({ transports: [transportOn({ table: 'month', ttl: 90, batchBytes: 1 << 22 })] });
      for (const n of range(COUNT)) {
        const time = now - Math.round((30 * DAY * (COUNT - n)) / COUNT);
        loggedAt(time, () => logger.log(request(n, time)));
        if (n % 10000 === 9999) await logger.flush();
      }
      await logger.shutdown();
    });

    test('one hour, and the newest ten, each read under 5% of the rows', async (t) => {
      const { logger, transport } = open(t, { table: 'month' });
      const hour = { from: now - 10 * DAY, until: now - 10 * DAY + HOUR, limit: 1000 };
      const flags = ['--since', new Date(hour.from).toISOString(), '--until', new Date(hour.until).toISOString()];
      const command = async (...args) =>
        linesOf((await millrace('--clickhouse', server.url, '--table', 'month', '--json', ...args)).stdout);
      const questions = {
        'one hour': [209, () => logger.query(hour)],
        'one hour, by callback': [209, () => new Promise((done) => transport.query(hour, (_, rows) => done(rows)))],
        'one hour, by the command': [209, () => command(...flags)],
        'one hour, counted': [1, () => command(...flags, '--count')],
        'newest ten': [10, () => logger.query({ limit: 10 })],
        'newest ten, by the command': [10, () => command('--order', 'desc', '--limit', '10')],
        'newest ten errors of all time': [10, () => logger.query({ from: 0, levels: ['error'], limit: 10 })],
      };
      for (const [name, [length, ask]] of Object.entries(questions)) {
        const read = await server.rowsReadBy(async () => assert.equal((await ask()).length, length, name));
        t.diagnostic(`${name}: ${((100 * read) / COUNT).toFixed(1)}% of the rows`);
        assert.ok(read > 0 && read < 0.05 * COUNT, `${name} read ${read} rows`);
      }
    });

    test('partitions outside a time window are skipped', async () => {
      const plan = await server.sql(`EXPLAIN indexes = 1 SELECT record FROM month WHERE time > ${now}`);
      assert.match(plan, /Min-?Max[^/]*Parts: 0\/[1-9]/);
    });

    test('a record takes under half of what it takes in a table made by be2782e', async (t) => {
      await server.sql(STATEMENTS.oneNode[0].replace('released', 'uncompressed'));
      await server.sql('INSERT INTO uncompressed SELECT * FROM month');
      for (const table of ['month', 'uncompressed']) await server.sql(`OPTIMIZE TABLE ${table} FINAL`);
      const sizeOf = async (table) =>
        (await server.sql(`SELECT sum(bytes_on_disk) FROM system.parts WHERE active AND table = '${table}'`)) / COUNT;
      const [size, formerSize] = [await sizeOf('month'), await sizeOf('uncompressed')];
      t.diagnostic(`${size.toFixed()} bytes a record, against ${formerSize.toFixed()}`);
      assert.ok(size < formerSize / 2);
    });
  });

  test('a record that violates a constraint fails alone, also with a LowCardinality column', async (t) => {
    const { logger, counts } = open(t, { table: 'constrained' });
    await logger.info('first').flush();
    await server.sql('ALTER TABLE constrained MODIFY COLUMN level LowCardinality(String)');
    await server.sql("ALTER TABLE constrained ADD CONSTRAINT polite CHECK message != 'rude'");
    await assert.rejects(logger.info('before').info('rude').info('after').flush(), /polite/);
    assert.deepEqual(counts(), only({ written: 3, failed: 1 }));
  });

  test('ttl deletes records by the day of their log call, and none early', async (t) => {
    const { logger, warnings } = open(t, { table: 'expiring', ttl: '7d' });
    loggedAt(Date.now() - 8 * DAY, () => logger.info('expired'));
    loggedAt(Date.now() - 7 * DAY + HOUR, () => logger.info('nearly expired'));
    await logger.info('imported', { timestamp: '2001-01-01T00:00:00Z' }).flush();
    await server.sql('OPTIMIZE TABLE expiring FINAL');
    assert.equal(await server.sql('SELECT message FROM expiring ORDER BY time'), 'imported\nnearly expired');
    assert.deepEqual(warnings, []);
  });

  test('a table with another ttl is left alone, and the warning has the statement that changes it', async (t) => {
    await open(t, { table: 'kept', ttl: 300 }).logger.info('first').flush();
    const shorter = open(t, { table: 'kept', ttl: 30 });
    await shorter.logger.info('second').flush();
    await server.sql(/ttl has no effect.*(ALTER TABLE .*)/.exec(shorter.warnings[0].message)[1]);
    const again = open(t, { table: 'kept', ttl: 30 });
    await again.logger.info('third').flush();
    assert.deepEqual(again.warnings, []);
  });
});
