// `millrace --ui` in the Chromium on PATH, used as a person would use it.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const os = require('node:os');
const path = require('node:path');
const { after, before, test } = require('node:test');
const { sampleRecords, sampleText } = require('../scripts/sample-log');
const { ROOT, recordsOf, start, tempFolder, until } = require('../test/support');
const { ExplorerPage } = require('./support/explorer-page');
const { launchChromium, startExplorer } = require('./support/explorer');

const RECORDS = [...sampleRecords()].reverse();
const SLOW_CONDITION = 'timestamp not matches "(.*)(.*)(.*)[#%]"';
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-'));
const matching = (test) => RECORDS.filter(test).length;
const line = (record) => `${JSON.stringify({ level: 'info', timestamp: new Date(), ...record })}\n`;
let browser;
let shop;

before(async () => {
  fs.writeFileSync(path.join(folder, 'shop.log'), [...sampleText()].join(''));
  [browser, shop] = await Promise.all([launchChromium(), startExplorer(['shop.log', '--tz', 'UTC'], { cwd: folder })]);
});

after(async () => {
  shop?.kill();
  await browser?.close();
  fs.rmSync(folder, { recursive: true });
});

const openShop = (t, params, options) =>
  ExplorerPage.open(t, browser, `${shop.url}?${new URLSearchParams(params)}`, options);

/** Explores a file with this content, or a pipe if there is none. */
async function openLog(t, content) {
  const file = path.join(tempFolder(t), 'a.log');
  if (content !== undefined) fs.writeFileSync(file, content);
  const explorer = await startExplorer(content === undefined ? [] : [file]);
  t.after(() => explorer.kill());
  return { file, explorer, ui: await ExplorerPage.open(t, browser, explorer.url) };
}

test('from the spike in the histogram to the failing request, its cause and what was around it', async (t) => {
  const ui = await openShop(t);
  const { page } = ui;
  await ui.counts(RECORDS.length);
  await ui.drag(38.25 / 60, 41.75 / 60);
  await ui.counts(matching(({ timestamp }) => timestamp >= '2026-03-12T09:38' && timestamp < '2026-03-12T09:42'));
  assert.deepEqual(ui.params(), { since: '2026-03-12T09:38:00Z', until: '2026-03-12T09:41:59.999Z' });
  await ui.level('error').click({ modifiers: ['Shift'] });
  await page.waitForFunction(() => !document.querySelector('.row[data-tone=info]'));
  await page.getByRole('option', { name: 'payment failed' }).first().click();
  await page.getByText('Error: connect ETIMEDOUT').waitFor();
  assert.deepEqual(await page.locator('.error h3').allTextContents(), ['error', 'Caused by']);
  assert.equal(await page.locator('.error li[data-own=true]').count(), 4);

  const index = RECORDS.findIndex(({ error, timestamp }) => error && timestamp < '2026-03-12T09:42');
  await ui.button('Same requestId').click();
  await ui.counts(4);
  assert.equal(await page.inputValue('#where'), `requestId = ${ui.params().where.slice(12)}`);
  assert.match(ui.params().where, new RegExp(RECORDS[index].requestId));
  await ui.button('Records around it').click();
  await ui.counts(RECORDS.length);
  await ui.showsRow(index + 1, RECORDS[index + 1].requestId);
  assert.equal(await page.getAttribute('[data-around=true]', 'id'), `row-${index}`);

  await page.reload();
  await ui.showsRow(index, 'payment failed');
  await page.getByText('Error: connect ETIMEDOUT').waitFor();
  await page.goBack();
  await ui.counts(4);
});

test('the query box completes, points at a mistake, and takes plain words as text to find', async (t) => {
  const ui = await openShop(t);
  const { page } = ui;
  const { keyboard } = page;
  await ui.counts(RECORDS.length);
  await keyboard.press('/');
  await keyboard.type('serv');
  await keyboard.press('Tab');
  await keyboard.type('= ca');
  assert.deepEqual(await page.locator('.suggestions span').allTextContents(), ['cart', 'catalog']);
  for (const key of ['ArrowDown', 'Enter', 'Enter']) await keyboard.press(key);
  await ui.counts(matching(({ service }) => service === 'cart'));

  await ui.submit('status >= 500 and = 3');
  assert.equal(await page.textContent('.mistake'), 'Column 19 Expected a field name but found "=".');
  assert.equal(await page.textContent('.underlay span'), 'status >= 500 and ');
  assert.equal(ui.params().where, 'service = cart');

  await ui.submit('stauts = 502');
  await page.getByText('No records match').waitFor();
  await page.getByText('Did you mean "status"?').waitFor();
  await ui.submit('Provider Is');
  await ui.counts(matching(({ attempt }) => attempt));
  assert.deepEqual(ui.params(), { grep: 'Provider Is' });
  await page.locator('mark', { hasText: 'provider is' }).first().waitFor();
});

test('values filter and become columns, and the copied command prints the same records', async (t) => {
  const ui = await openShop(t, { where: 'status = 404 or status = 502', hide: 'error' });
  const { page } = ui;
  let wanted = RECORDS.filter(({ status }) => status === 404);
  await ui.counts(wanted.length);
  const durations = wanted.map(({ durationMs }) => durationMs).sort((a, b) => a - b);
  const figures = await page.getByRole('region', { name: 'durationMs' }).locator('dd').allTextContents();
  for (const [i, share] of [0.5, 0.99].entries()) {
    assert.ok(Math.abs(figures[i + 1] / durations[Math.ceil(share * durations.length) - 1] - 1) <= 0.01, `${figures}`);
  }
  await page.getByTitle('Only method = GET').click();
  wanted = wanted.filter(({ method }) => method === 'GET');
  await ui.counts(wanted.length);
  await page.click('#row-0');
  await ui.chooseForValue('durationMs', 'Show as a column');
  await ui.chooseForValue('service', 'Only this value');
  await ui.counts(wanted.length);
  await ui.chooseForValue('path', 'All but this value');
  wanted = wanted.filter((record) => record.path !== wanted[0].path);
  await ui.counts(wanted.length);
  await page.locator('#row-0 > span', { hasText: new RegExp(`^${wanted[0].durationMs}$`) }).waitFor();

  await ui.button('Copy as a command').click();
  await page.getByText('Copied').waitFor();
  const command = await page.evaluate(() => navigator.clipboard.readText());
  const script = `millrace() { '${process.execPath}' '${ROOT}/lib/cli/main.js' "$@"; }; ${command} --json`;
  assert.deepEqual(
    recordsOf((await start('sh', ['-c', script], { cwd: folder }).done).stdout),
    wanted.map(({ timestamp, level, message, durationMs }) => ({ timestamp, level, message, durationMs })),
  );
});

test('a field is counted in all matches on request, and a time range is read in the zone of --tz', async (t) => {
  const ui = await openShop(t, {}, { timezoneId: 'Asia/Tokyo' });
  const { page } = ui;
  await ui.counts(RECORDS.length);
  await page.getByText('in a sample of').waitFor();
  const status = page.getByRole('region', { name: 'status' });
  await status.getByRole('button', { name: 'Count all' }).click();
  await status.getByText(matching(({ status }) => status === 502).toLocaleString('en'), { exact: true }).waitFor();
  await page.click('#time');
  await page.getByLabel('Until').fill('2026-03-12 09:10');
  await page.keyboard.press('Enter');
  await ui.counts(matching(({ timestamp }) => timestamp <= '2026-03-12T09:10:00.000Z'));
  await ui.showsRow(0, 'Mar 12 09:09:59');
  await page.goto(`${shop.url}?since=soon`);
  await page.getByText('"soon" is not a time').waitFor();
  await ui.button('Search all time').click();
  await ui.counts(RECORDS.length);
});

test('the list reaches any of two million records, and the wheel moves it row by row', async (t) => {
  const count = 2_000_000;
  const { ui } = await openLog(t, Array.from({ length: count }, (_, n) => `{"message":"n${n}"}\n`).join(''));
  const { page } = ui;
  await ui.counts(count);
  await page.keyboard.press('End');
  await ui.showsRow(count - 1, 'n0');
  await page.locator('.scroller').evaluate((element) => element.scrollTo(0, element.scrollHeight / 2));
  await until(async () => Math.abs((await ui.firstRowInSight()) - count / 2) < 1000);
  const middle = await ui.firstRowInSight();
  await ui.showsRow(middle, `n${count - 1 - middle}`);
  await page.mouse.move(700, 500);
  for (const step of [1, 2, 3]) {
    await page.mouse.wheel(0, 10 * 26);
    await until(async () => (await ui.firstRowInSight()) === middle + 10 * step);
  }
  assert.ok((await page.locator('.row').count()) < 100);
  await page.keyboard.press('Home');
  await ui.showsRow(0, `n${count - 1}`);
});

test('a slow scan shows its progress, can be stopped, and gives way to a new query', async (t) => {
  const ui = await openShop(t, { where: SLOW_CONDITION });
  const { page } = ui;
  await ui.showsRow(0, RECORDS[0].requestId);
  await page.getByText(/Scanning, \d+% of 13.2 MB/).waitFor();
  await ui.button('Stop').click();
  await page.getByText(/The search was stopped at \d+%/).waitFor();
  await ui.button('Go on').click();
  await page.getByRole('progressbar').waitFor();
  await ui.submit('status = 502');
  await ui.counts(matching(({ status }) => status === 502));
});

test('a search goes on when a request for the one before it reaches the server late', async (t) => {
  const ui = await openShop(t, { where: 'status = 502' });
  const { page } = ui;
  // The answer to a request that the page has cancelled has no body.
  const stateIn = async (answer) => (await answer.json().catch(() => ({}))).state;
  const answerWith = (state) =>
    page.waitForResponse(async (answer) => /overview/.test(answer.url()) && (await stateIn(answer)) === state);
  const earlier = await answerWith('done');
  await ui.submit(SLOW_CONDITION);
  await answerWith('scanning');
  const interrupted = answerWith('stopped');
  await Promise.all([interrupted.then(() => answerWith('scanning')), page.request.get(earlier.url())]);
  assert.equal(await page.getByText('The search was stopped').count(), 0);
  await page.getByText(/Scanning, \d+% of 13.2 MB/).waitFor();
});

test('a pipe is live, pauses away from the top, and says when it ends and when the server does', async (t) => {
  const { ui, explorer } = await openLog(t);
  const { page } = ui;
  await page.getByText('Waiting for records').waitFor();
  for (let n = 0; n < 200; n++) explorer.stdin.write(line({ message: `early ${n}` }));
  await ui.showsRow(0, 'early 199');
  await page.mouse.move(700, 500);
  await page.mouse.wheel(0, 20 * 26);
  await ui.button('Paused. Back to live').waitFor();
  await page.waitForResponse(/overview.*action=&/);
  explorer.stdin.end(`${line({ message: 'late' })}Segmentation fault\n`);
  await page.getByText('the input has ended').waitFor();
  await ui.counts(200);
  await ui.showsRow(20, 'early 179');
  await ui.button('Paused. Back to live').click();
  await ui.showsRow(0, 'Segmentation fault');
  await ui.showsRow(1, 'late');
  await page.getByRole('button', { name: 'Live', pressed: false, disabled: true }).waitFor();
  explorer.kill();
  await page.getByText('Cut off').waitFor();
});

test('a pipe says when it drops its oldest records', async (t) => {
  const { ui, explorer } = await openLog(t);
  const lines = line({ message: 'm', padding: 'x'.repeat(10_000) }).repeat(100);
  for (let i = 0; i < 260; i++) if (!explorer.stdin.write(lines)) await once(explorer.stdin, 'drain');
  await ui.page.getByText(/The oldest 16(\.\d)? MB of the input were dropped/).waitFor();
});

test('a file is followed through rotation', async (t) => {
  const { ui, file } = await openLog(t, '');
  await ui.page.getByText('These logs are empty').waitFor();
  await ui.page.keyboard.press('l');
  fs.appendFileSync(file, line({ message: 'first' }));
  await ui.showsRow(0, 'first');
  fs.renameSync(file, `${file}.1`);
  fs.writeFileSync(file, line({ message: 'second' }));
  await ui.showsRow(0, 'second');
  await ui.counts(2);
});

test('it works by keyboard, in the dark, in a narrow window', async (t) => {
  const ui = await openShop(t, {}, { colorScheme: 'dark', viewport: { width: 390, height: 760 } });
  const { page } = ui;
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await ui.counts(RECORDS.length);
  await ui.showsRow(1, RECORDS[1].message);
  const spills = (element) => element.scrollWidth > element.clientWidth;
  for (const part of ['.app', '.toolbar', '.scroller']) assert.equal(await page.locator(part).evaluate(spills), false);
  await press('ArrowDown', 'j', 'Enter');
  await page.locator('.record').getByText(RECORDS[1].timestamp).waitFor();
  await press('ArrowDown');
  await page.locator('.record').getByText(RECORDS[2].timestamp).waitFor();
  await press('Escape', '+');
  await ui.counts(matching(({ timestamp }) => timestamp >= '2026-03-12T09:15' && timestamp < '2026-03-12T09:45'));
  await press(']');
  await ui.counts(matching(({ timestamp }) => timestamp >= '2026-03-12T09:30'));
  await press('t', 'Enter');
  await ui.counts(RECORDS.length);
  await press('s', '?');
  await page.getByRole('dialog', { name: 'Keys and conditions' }).waitFor();
  await press('Escape');
  await page.getByRole('complementary', { name: 'Fields' }).waitFor();
  assert.equal(await background(), 'rgb(15, 18, 24)');
  await ui.button('Light or dark').click();
  assert.equal(await background(), 'rgb(255, 255, 255)');
});

test('log text stays text', async (t) => {
  const markup = '<img src="x" class="planted"><script>document.title = "ran"</script>';
  const record = { level: markup, message: markup, [markup]: markup, error: { stack: `${markup}\n  at ${markup}` } };
  const { ui } = await openLog(t, `${markup}\n${line(record)}`);
  const { page } = ui;
  await ui.showsRow(1, markup);
  await page.click('#row-0');
  await page.locator('.record h2', { hasText: markup }).waitFor();
  await ui.chooseForValue(markup, 'Show as a column');
  await ui.chooseForValue(markup, 'Only this value');
  await page.locator('#row-1').waitFor({ state: 'detached' });
  await ui.counts(1);
  assert.equal(await page.locator('body :is(.planted, script)').count(), 0);
});

test('control codes are spelt out, and lines that a filter skips are counted', async (t) => {
  const { ui } = await openLog(t, `!!! boom\n${line({ message: 'a\u202eb', note: 'one\ntwo' })}`);
  const { page } = ui;
  await ui.showsRow(0, 'a\\u202eb');
  await page.getByText('and 1 other line').waitFor();
  await ui.button(/^note$/).click();
  assert.equal(await page.textContent('[aria-label=note] .common-value span'), 'one\\ntwo');
  await ui.submit('boom');
  await page.getByText('1 other line not searched').waitFor();
});

test('the page can load nothing from elsewhere, and another site can neither read nor frame it', async (t) => {
  const asked = [];
  const site = http.createServer((request, response) => asked.push(request.url) && response.end('<!doctype html>'));
  await once(site.listen(0, '127.0.0.1'), 'listening');
  t.after(() => site.close().closeAllConnections());
  const origin = `http://127.0.0.1:${site.address().port}`;
  const page = await browser.newPage();
  t.after(() => page.close());
  const outcomeOfFetch = (url) =>
    fetch(url).then(
      () => 'read',
      () => 'refused',
    );

  await page.goto(shop.url);
  assert.equal(await page.evaluate(outcomeOfFetch, origin), 'refused');
  await assert.rejects(
    page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<b>')),
    /TrustedHTML/,
  );
  assert.deepEqual(asked, []);
  assert.equal((await page.goto(new URL(shop.url).origin)).status(), 403);

  await page.goto(origin);
  assert.equal(await page.evaluate(outcomeOfFetch, `${shop.url}api/overview`), 'refused');
  await page.setContent(`<iframe src="${shop.url}"></iframe>`);
  assert.notEqual(page.frames()[1].url(), shop.url);
});
