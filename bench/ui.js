// Measures `millrace --ui` on a large log, through the Chromium on PATH.
//   node bench/ui.js                 a generated log of 1 GB
//   SCALE=0.1 node bench/ui.js       a tenth of that
//   LOG=shop.log node bench/ui.js    a log that scripts/sample-log.js has made
// Memory is read from /proc, so it is given only on Linux.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { pipeline } = require('node:stream/promises');
const { gzipSync } = require('node:zlib');
const { launchChromium, startExplorer } = require('../integration/support/explorer');
const { sampleText } = require('../scripts/sample-log');

const PAGE = path.join(__dirname, '../lib/ui');
const rows = [
  ['Step', 'Result'],
  ['---', '---'],
];

const milliseconds = (since) => `${(performance.now() - since).toFixed(0)} ms`;
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;

function writeLog(file, bytes) {
  const fd = fs.openSync(file, 'w');
  let written = 0;
  for (const text of sampleText(Infinity)) {
    written += fs.writeSync(fd, text);
    if (written >= bytes) break;
  }
  fs.closeSync(fd);
  return file;
}

function peakMemory({ pid }) {
  if (process.platform !== 'linux') return 'not measured';
  return megabytes(1024 * /VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
}

/** Does something, and resolves to the overviews that the page then gets for a view with `parameter`, up to the last. */
async function scanAfter(page, parameter, action) {
  const overviews = [];
  const ending = page.waitForResponse(async (response) => {
    const url = new URL(response.url());
    if (!url.pathname.endsWith('/overview') || !parameter(url.searchParams)) return false;
    overviews.push(await response.json());
    return overviews.at(-1).state === 'done';
  });
  await action();
  await ending;
  return overviews;
}

/** Resolves at the first frame that shows it. Playwright's own waits look less and less often. */
const shown = (page, selector, text = '') =>
  page.waitForFunction(([css, part]) => document.querySelector(css)?.textContent.includes(part), [selector, text]);

async function submit(page, where) {
  await page.fill('#where', where);
  await page.press('#where', 'Enter');
}

async function measureOpening(page, log) {
  const began = performance.now();
  const explorer = await startExplorer([log]);
  const overviews = await scanAfter(
    page,
    () => true,
    async () => {
      const opened = performance.now();
      await page.goto(explorer.url, { waitUntil: 'commit' });
      await shown(page, '#row-0 .message');
      const ofPage = `${milliseconds(opened)} of that after opening the URL`;
      rows.push(['from the command to the first records', `${milliseconds(began)}; ${ofPage}`]);
    },
  );
  const { records } = overviews.at(-1);
  const steps = `${records.toLocaleString('en')} records, drawn in ${overviews.length} steps`;
  rows.push(['to the whole histogram', `${milliseconds(began)}; ${steps}`]);
  return { explorer, records };
}

async function measureScrolling(page, records) {
  const began = performance.now();
  await page.keyboard.press('End');
  await shown(page, `#row-${records - 1} .time`, ':00:00');
  rows.push(['a jump to the oldest record', milliseconds(began)]);
  const frames = await page.evaluate(async () => {
    const times = [];
    for (let i = 0; i <= 120; i++) {
      document.querySelector('.scroller').scrollTop -= 60;
      times.push(await new Promise(requestAnimationFrame));
    }
    return times.slice(1).map((time, i) => time - times[i]);
  });
  const [median, slow] = [60, 114].map((rank) => frames.toSorted((a, b) => a - b)[rank].toFixed(0));
  rows.push(['a frame while scrolling, without a GPU', `p50 ${median} ms, p95 ${slow} ms`]);
}

async function measureZoom(page, name) {
  const { x, y, width } = await page.locator('.u-over').boundingBox();
  const before = new URL(page.url()).searchParams.get('since');
  await page.mouse.move(x + 0.4 * width, y + 40);
  await page.mouse.down();
  await page.mouse.move(x + 0.5 * width, y + 40, { steps: 2 });
  const began = performance.now();
  const overviews = await scanAfter(
    page,
    (params) => params.get('since') !== before,
    () => page.mouse.up(),
  );
  rows.push([name, `${milliseconds(began)}, reading ${megabytes(overviews.at(-1).progress.bytesRead)}`]);
  await shown(page, '.status[data-state=done]');
}

async function measureCancelling(page) {
  const where = 'status >= 500';
  await submit(page, 'path ~ cart');
  await shown(page, '#row-0', '/api/cart');
  const began = performance.now();
  const overviews = await scanAfter(
    page,
    (params) => params.get('where') === where,
    async () => {
      await submit(page, where);
      await shown(page, '#row-0', 'status=502');
      rows.push(['a new condition during a scan: first records', milliseconds(began)]);
    },
  );
  assert.deepEqual(overviews.at(-1).fields.fields.find(({ path }) => path === 'status').values.length, 1);
  rows.push(['to its whole histogram', milliseconds(began)]);
}

async function measureFile(browser, log) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  // A browser that has only just been launched is still busy with that.
  await page.waitForTimeout(1500);
  const { explorer, records } = await measureOpening(page, log);
  try {
    await measureScrolling(page, records);
    await measureCancelling(page);
    await submit(page, '');
    await shown(page, '.status', records.toLocaleString('en'));
    await measureZoom(page, 'a zoom to a tenth');
    await measureZoom(page, 'a second zoom');
    rows.push(["the server's peak memory", peakMemory(explorer)]);
  } finally {
    explorer.kill();
    await page.close();
  }
}

async function measurePipe(browser, log) {
  const explorer = await startExplorer([]);
  try {
    const page = await browser.newPage();
    await page.goto(explorer.url);
    const began = performance.now();
    await pipeline(fs.createReadStream(log), explorer.stdin);
    await shown(page, '.status', 'the input has ended');
    rows.push(['the same through a pipe, with the page live', `${milliseconds(began)}; peak ${peakMemory(explorer)}`]);
  } finally {
    explorer.kill();
  }
}

async function main() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-bench-'));
  const browser = await launchChromium();
  try {
    const log = process.env.LOG ?? writeLog(path.join(folder, 'shop.log'), 1e9 * Number(process.env.SCALE ?? 1));
    rows[0][0] = `A log of ${megabytes(fs.statSync(log).size)}`;
    await measureFile(browser, log);
    await measurePipe(browser, log);
    const files = ['index.html', 'page.js', 'page.css', 'icon.svg'];
    const size = files.reduce((sum, file) => sum + gzipSync(fs.readFileSync(path.join(PAGE, file))).length, 0);
    rows.push(['the page, gzipped', `${(size / 1000).toFixed(0)} kB`]);
  } finally {
    console.log(rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n'));
    const machine = `${os.availableParallelism()} x ${os.cpus()[0]?.model}`;
    console.log(`\nNode ${process.version}, Chromium ${browser.version()}, ${machine}`);
    await browser.close();
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

void main();
