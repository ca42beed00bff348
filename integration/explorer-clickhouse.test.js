// `millrace --ui --clickhouse`, with a real server and the Chromium on PATH.
const assert = require('node:assert/strict');
const { after, before, test } = require('node:test');
const { createLogger, transports } = require('..');
const { sampleRecords } = require('../scripts/sample-log');
const { Cluster, PATIENT, WRITER } = require('./support/clickhouse');
const { ExplorerPage } = require('./support/explorer-page');
const { launchChromium, startExplorer } = require('./support/explorer');

/** One record long before the others puts all of those into one bar. */
const OLDEST = { level: 'info', message: 'long ago', timestamp: '2025-01-01T00:00:00.000Z' };
const RECORDS = [OLDEST, ...sampleRecords(8)].reverse();
const cluster = new Cluster();
let browser;
let logger;
let explorer;

before(async () => {
  [browser] = await Promise.all([launchChromium(), cluster.start()]);
  const url = cluster.nodes[0].urlFor(`${WRITER.name}:${encodeURIComponent(WRITER.password)}`);
  logger = createLogger({ level: 'debug', transports: new transports.ClickHouse({ url, ...PATIENT }) });
  for (const record of RECORDS.toReversed()) logger.log({ ...record });
  await logger.flush();
  explorer = await startExplorer(['--clickhouse', url, '--tz', 'UTC']);
});

after(async () => {
  explorer?.kill();
  logger?.close();
  await Promise.all([browser?.close(), cluster.stop()]);
});

test('a table is listed to its end, filtered and opened, and the page never sees the password', async (t) => {
  const ui = await ExplorerPage.open(t, browser, explorer.url);
  const { page } = ui;
  await ui.counts(RECORDS.length);
  await ui.showsRow(0, RECORDS[0].timestamp.slice(11, 23));
  await page.keyboard.press('End');
  await ui.showsRow(RECORDS.length - 1, 'long ago');
  await ui.showsRow(RECORDS.length - 20, RECORDS.at(-20).timestamp.slice(11, 23));

  await ui.submit('service = checkout');
  await ui.level('info').click();
  await ui.counts(RECORDS.filter(({ service, level }) => service === 'checkout' && level !== 'info').length);
  await ui.level('warn').click();
  await page.getByRole('option', { name: 'payment failed' }).first().click();
  await page.getByText('Error: connect ETIMEDOUT').waitFor();
  await ui.button('Records around it').click();
  await page.locator(`#row-${RECORDS.findIndex(({ error }) => error)}[data-around=true]`).waitFor();

  const status = page.getByRole('region', { name: 'status' });
  await status.getByRole('button', { name: 'Count all' }).click();
  await status.getByText(`${RECORDS.filter(({ status }) => status === 404).length}`, { exact: true }).waitFor();
  const command = await page.getAttribute('#copy', 'title');
  assert.equal(command, `millrace --clickhouse ${cluster.nodes[0].url}/ --table logs --tz UTC --order desc`);
});

test('a table is followed, and the page says when its server has gone', async (t) => {
  await assert.rejects(startExplorer(['--clickhouse', cluster.nodes[0].url, '--table', 'nothing']), /has no table/);
  const ui = await ExplorerPage.open(t, browser, `${explorer.url}?live=1&where=exists(fresh)`);
  await ui.page.getByText('No records match').waitFor();
  logger.info('with a time', { fresh: 1, timestamp: new Date().toISOString() });
  logger.info('without one', { fresh: 2 });
  await ui.counts(2);
  for (const name of ['with a time', 'without one']) await ui.page.getByRole('option', { name }).waitFor();
  await cluster.nodes[0].kill();
  await ui.page.getByText('The search failed').waitFor();
});
