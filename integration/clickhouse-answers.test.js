// A file and a table get the same records and the same questions, and have to give the same answers.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { after, before, describe, test } = require('node:test');
const fc = require('fast-check');
const { createLogger, transports } = require('millrace');
const { loggerOn, range } = require('../test/network/support');
const { seeded } = require('../test/support');
const { source } = require('../test/support/source');
const { Chdb, NEEDS_CHDB } = require('./support/chdb');
const { Cluster, PATIENT, READER, SHARDS, millrace } = require('./support/clickhouse');
const { GREPS, PATTERNS, START, aggregation, query, sampleRecords } = require('./support/clickhouse-cases');

const { MOST_GROUPS, parseAggregation } = source('query/aggregate/aggregation');
const { Groups } = source('query/aggregate/groups');
const { parseQuery } = source('query/query');
const { Report } = source('query/report');
const { tallyMatches } = source('query/run');
const { filterOf } = source('transports/network/clickhouse/conditions');
const { aggregateClickHouse } = source('transports/network/clickhouse/search');

// Random queries name missing fields all the time.
process.removeAllListeners('warning');
const ignore = () => {};

/** Some orderings on `level` and `timestamp` are refused before any engine sees them. */
function isAllowed(options) {
  try {
    return Boolean(parseQuery(options));
  } catch (error) {
    if (/well-known level|--since/.test(error.message)) return false;
    throw error;
  }
}

/** Sums depend on the order of adding, so they may differ in their last digits, and in how they overflow. */
function assertSameRows(actual, expected, { groupBy, measures }) {
  const byGroup = (rows) =>
    new Map(rows.map((row) => [JSON.stringify([...groupBy, '@bucket'].map((key) => row[key])), row]));
  const found = byGroup(actual);
  assert.equal(actual.length, expected.length);
  for (const [group, row] of byGroup(expected)) {
    for (const { name, kind } of measures) {
      const [a, b] = [found.get(group)?.[name], row[name]];
      const isRounded =
        (kind === 'sum' || kind === 'avg') && a !== null && Math.abs(a - b) <= 1e-12 * (1 + Math.abs(b));
      const overflows = [a, b].every((value) => typeof value === 'number' && !Number.isFinite(value));
      assert.ok(a === b || isRounded || overflows, `${name} of ${group} is ${a}, and ${b} in the file`);
    }
  }
}

/** `start` resolves to the transport's options, and the URL to ask. */
function compareWithFile(start) {
  let folder, filename, options, url, file, table;

  before(async () => {
    ({ options, url } = await start());
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-'));
    filename = path.join(folder, 'logs');
    [file, table] = [
      new transports.File({ filename }),
      new transports.ClickHouse({ ...options, ...PATIENT, batchCount: 70 }),
    ].map((transport) => createLogger({ level: 'debug', transports: [transport] }));
    for (const record of sampleRecords(300, seeded().seed)) for (const logger of [file, table]) logger.log(record);
    await Promise.all([file.flush(), table.flush()]);
  });
  after(async () => {
    await Promise.all([file.shutdown(), table.shutdown()]);
    fs.rmSync(folder, { recursive: true });
  });

  /** Resolves to whether anything matched. */
  async function agree(question) {
    const expected = await file.query(question);
    assert.deepEqual(await table.query(question), expected, JSON.stringify(question));
    return expected.length > 0;
  }

  test('for random queries', async () => {
    let answered = 0;
    const agreeAndCount = async (question) => {
      answered += await agree(question);
    };
    await fc.assert(fc.asyncProperty(query.filter(isAllowed), agreeAndCount), seeded(250));
    assert.ok(answered > 75, `only ${answered} queries had matches`);
  });

  test('for grep, patterns, orderings of levels and a map', async () => {
    const all = { from: 0, limit: Infinity };
    for (const grep of GREPS) await agree({ ...all, grep });
    let inSql = 0;
    for (const pattern of PATTERNS) {
      const where = `a matches ${pattern} or message matches ${pattern}`;
      assert.ok(await agree({ ...all, where }), `nothing matches ${pattern}`);
      inSql += filterOf(parseQuery({ where })).isExact;
    }
    assert.equal(inSql, PATTERNS.length - 3, 'all but lookaround and backreferences run as SQL');
    for (const where of ['level >= warn', 'level < info']) assert.ok(await agree({ ...all, where }));
    assert.ok(await agree({ ...all, map: { message: 'a', level: 'b' }, search: 'e', fields: ['message', 'level'] }));
  });

  test('for random aggregations, with and without buckets of time', async () => {
    const bucket = fc.option(fc.record({ widthMs: fc.integer({ min: 1, max: 700 }), offsetMs: fc.integer() }), {
      nil: undefined,
      freq: 2,
    });
    const agreeOnRows = async (question, { groupBy, measures }, bucket) => {
      const asked = { ...parseAggregation(groupBy, measures, 'measures'), bucket };
      const parsed = parseQuery({ ...question, start: 0, limit: Infinity });
      const groups = new Groups(asked);
      await tallyMatches([{ name: 'file', paths: () => [filename] }], parsed, new Report(ignore), [groups]);
      assertSameRows(await aggregateClickHouse({ url }, parsed, asked, ignore), groups.rows(parsed, ignore), asked);
    };
    const questions = fc.oneof(fc.constant({}), query.filter(isAllowed));
    await fc.assert(fc.asyncProperty(questions, aggregation, bucket, agreeOnRows), seeded(150));
  });

  const until = new Date(START + 500).toISOString();
  for (const [flags, warning = /^$/, warningForFile = warning] of [
    [['--json']],
    [['--json', '--where', 'status >= 200 or a ~ "É"', '--limit', '7']],
    [['--json', '--level', 'warn', '--search', "it's"]],
    [['--json', '--tail', '5', '--grep', 'É', '--until', until]],
    [['--tail', '3', '--hide', 'a,b']],
    [['--count', '--where', 'exists(a.b)']],
    [['--count', '--limit', '5']],
    [['--stats', '--json']],
    [['--group-by', 'level,a', '--start', '2', '--limit', '9']],
    [
      ['--json', '--group-by', 'level', '--measure', 'p50(a),count(b),distinct(status),min(took_s)'],
      /^$/,
      /^millrace: a is measured over .*\nmillrace: took_s is measured over .*\n$/,
    ],
    [['--json', '--group-by', 'level', '--where', 'message matches "^(?!a)"']],
    [['--measure', 'count,avg(a)', '--where', 'status = nothing']],
    [['--count', '--where', 'stauts = 500'], /Did you mean "status"/],
    [['--json', '--tail', '2', '--where', 'stauts != 500'], /Did you mean "status"/],
    [['--group-by', 'levle'], /Did you mean "level"/],
    [['--measure', 'max(timestamp)'], /no value of timestamp is a number/],
  ]) {
    test(`for millrace ${flags.join(' ')}`, async () => {
      const [fromTable, fromFile] = await Promise.all([
        millrace('--clickhouse', url, ...flags),
        millrace(filename, ...flags),
      ]);
      assert.notEqual(fromFile.stdout, '', fromFile.stderr);
      assert.deepEqual([fromTable.code, fromTable.stdout], [fromFile.code, fromFile.stdout], fromTable.stderr);
      assert.match(fromTable.stderr, warning);
      assert.match(fromFile.stderr, warningForFile);
    });
  }

  const open = (t, name, loggerOptions) =>
    loggerOn(t, new transports.ClickHouse({ ...options, ...PATIENT, table: name }), loggerOptions).logger;

  test('and says when it leaves out records that have no time, or a level of unknown severity', async (t) => {
    const logger = open(t, 'gaps', { levels: { error: 0, audit: 1 }, level: 'audit' });
    await logger.error('no time').audit('no rank').flush();
    const warningFor = async (...flags) => (await millrace('--clickhouse', url, '--table', 'gaps', ...flags)).stderr;
    assert.match(await warningFor('--since', '1h'), /records in gaps are left out because no time was found/);
    assert.match(await warningFor('--level', 'error'), /unknown severity are left out, such as "audit"/);
    assert.match(await warningFor('--where', 'level >= warn'), /unknown severity are left out, such as "audit"/);
  });

  test('and percentiles are exact, and of too many groups the largest are kept', async (t) => {
    const logger = open(t, 'many');
    for (const n of range(MOST_GROUPS + 1000, 1)) logger.info('', { n });
    await logger.flush();
    const warnings = [];
    const ask = (groupBy, measures, question) =>
      aggregateClickHouse({ url, table: 'many' }, parseQuery(question), parseAggregation(groupBy, measures), (text) =>
        warnings.push(text),
      );
    assert.deepEqual(await ask([], ['p90(n)', 'p99.9(n)'], { where: 'n <= 1000' }), [
      { 'p90(n)': 900, 'p99.9(n)': 999 },
    ]);
    assert.deepEqual(await ask(['n'], ['max(n)'], { limit: 1 }), [{ n: 101000, 'max(n)': 101000 }]);
    assert.match(warnings.join(), /^there are too many groups/);
  });
}

describe('two shards of ClickHouse 18.16 answer as a file does', () => {
  const cluster = new Cluster();
  compareWithFile(async () => {
    await cluster.start();
    const [first, second] = cluster.nodes;
    return { options: { url: first.url, cluster: SHARDS, nodes: [second.url] }, url: second.urlFor(READER) };
  });
  after(() => cluster.stop());
});

describe('a current ClickHouse answers as a file does', NEEDS_CHDB, () => {
  const server = new Chdb();
  compareWithFile(async () => {
    await server.start();
    return { options: { url: server.url }, url: server.url };
  });
  after(() => server.stop());
});
