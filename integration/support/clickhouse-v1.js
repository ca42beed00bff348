// Tables as commit be2782e made them. The fixture has the statements and the rows that it sent, and the file that it
// wrote of the same records.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { linesOf } = require('../../test/support');
const { source } = require('../../test/support/source');

const { parseExactJson } = source('query/parse/exact-json');

const FIXTURE = path.join(__dirname, '../fixtures/clickhouse-v1');
const STATEMENTS = require('../fixtures/clickhouse-v1/statements.json');

const RECORDS = linesOf(fs.readFileSync(path.join(FIXTURE, 'records.jsonl'), 'utf8')).map(parseExactJson);

async function insertRows(node, table) {
  const query = new URLSearchParams({ query: STATEMENTS.insert.replace('released', table) });
  const body = fs.readFileSync(path.join(FIXTURE, 'rows.bin'));
  const response = await fetch(`${node.url}/?${query}`, { method: 'POST', body });
  assert.equal(response.status, 200, await response.text());
}

/** Makes and fills the table `released`, and checks that a logger on it reads all of it and can add to it. */
async function assertOpensWhole(node, { logger, warnings }) {
  for (const statement of STATEMENTS.oneNode) await node.sql(statement);
  await insertRows(node, 'released');
  const definition = await node.sql('SHOW CREATE TABLE released');
  const everything = { from: 0, until: new Date(8e12), limit: Infinity, order: 'asc' };
  // With a callback, records that have no time are kept.
  const read = () =>
    new Promise((done) => logger.transports[0].query(everything, (error, rows) => done(error ?? rows)));
  assert.deepEqual(await read(), RECORDS);
  assert.deepEqual(
    await logger.query({ ...everything, levels: ['warn'] }),
    RECORDS.filter(({ level }) => level === 'warn'),
  );

  const added = { level: 'info', message: 'added', timestamp: '2100-01-01T00:00:00.000Z' };
  await logger.log({ ...added }).flush();
  assert.deepEqual(await read(), [...RECORDS, added]);
  assert.equal(await node.sql('SHOW CREATE TABLE released'), definition);
  assert.deepEqual(warnings, []);
}

module.exports = { RECORDS, STATEMENTS, assertOpensWhole, insertRows };
