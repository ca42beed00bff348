// The browser build in the Chromium on PATH, loaded as it is shipped: no bundler, no polyfill.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { after, before, test } = require('node:test');
const { chromium } = require('playwright-core');
const { ROOT } = require('../test/support');

const BUNDLE = path.join(ROOT, 'lib/browser/bundle');
const imports = { millrace: '/index.mjs', 'millrace/format': '/format.mjs', 'millrace/debug': '/debug.mjs' };
const PAGE = `<!doctype html><link rel="icon" href="data:,"><script type="importmap">${JSON.stringify({ imports })}</script>`;
const APP = "export function logHere(logger) {\n  logger.info('here');\n}";

const server = http.createServer((request, response) => {
  const name = path.basename(request.url);
  response.setHeader('content-type', name ? 'text/javascript' : 'text/html');
  response.end(name === '' ? PAGE : name === 'app.js' ? APP : fs.readFileSync(path.join(BUNDLE, name)));
});
let browser;

before(async () => {
  const candidates = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, 'chromium'));
  const executablePath = candidates.find(fs.existsSync) ?? assert.fail('chromium is not on PATH');
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  browser = await chromium.launch({ executablePath, args });
  await once(server.listen(0, '127.0.0.1'), 'listening');
});

after(async () => {
  await browser?.close();
  server.close();
});

/** Runs `main` in a new page. Gives its result, and what the page printed as `[method, ...arguments]`. */
async function inPage(main, { hash = '', argument } = {}) {
  const page = await browser.newPage();
  const messages = [];
  page.on('console', (message) => messages.push(message));
  await page.goto(`http://127.0.0.1:${server.address().port}/${hash}`);
  const result = await page.evaluate(main, argument);
  const read = (message) => Promise.all([message.type(), ...message.args().map((handle) => handle.jsonValue())]);
  const printed = await Promise.all(messages.map(read));
  await page.close();
  return { result, printed };
}

test('a logger prints through the console', async () => {
  const { printed } = await inPage(async () => {
    const { createLogger, transports } = await import('millrace');
    const { combine, json, redact, splat } = await import('millrace/format');
    const format = combine(splat(), redact({ keys: ['password'] }), json());
    const logger = createLogger({ format, transports: new transports.Console() }).child({ page: 1 });
    logger.info('took %d ms for %j', 3, { password: 'secret' }).debug('off');
    logger.warn('odd', { seen: new Set([1n]) });
    logger.error('failed', { error: new TypeError('boom') });
  });
  const [info, warn, error] = printed.map(([, line]) => JSON.parse(line));
  assert.deepEqual(
    printed.map(([method]) => method),
    ['log', 'warning', 'error'],
  );
  assert.deepEqual(info, { level: 'info', message: 'took 3 ms for {"password":"[REDACTED]"}', page: 1 });
  assert.deepEqual(warn.seen, ['1']);
  assert.match(error.error.stack, /^TypeError: boom\n/);
});

test('getLogger follows init, and caller names the line', async () => {
  const { printed } = await inPage(async () => {
    const { default: millrace, getLogger } = await import('millrace');
    const { logHere } = await import('/app.js');
    const { caller, json } = millrace.format;
    const log = getLogger('library');
    const logger = millrace.init(
      millrace.createLogger({ format: caller().chain(json()), transports: new millrace.transports.Console() }),
    );
    logHere(log);
    logHere(logger);
  });
  const records = printed.map(([, line]) => JSON.parse(line));
  assert.deepEqual(
    records.map(({ logger, caller }) => [logger, path.basename(caller)]),
    [
      ['library', 'app.js:2'],
      [undefined, 'app.js:2'],
    ],
  );
});

const SWITCHES = {
  'the URL': { hash: '#tab=2&debug=app:*,-app:http' },
  'localStorage.debug': { argument: { storage: { debug: 'app:db' } } },
  'localStorage.env': { argument: { storage: { env: 'app:db' } } },
  'window.name': { argument: { name: 'debug=app:db' } },
};

async function useDebug({ storage, name = '' } = {}) {
  Object.assign(localStorage, storage);
  window.name = name;
  const { default: debug } = await import('millrace/debug');
  for (const namespace of ['app:db', 'app:http', 'other']) debug(namespace)('took %d ms', 3);
}

for (const [name, setting] of Object.entries(SWITCHES)) {
  test(`debug is switched on by ${name}`, async () => {
    const { printed } = await inPage(useDebug, setting);
    assert.equal(printed.length, 1);
    assert.match(printed[0].join('|'), /^log\|%c%s%c %s\|color:rgb\(\d+,\d+,\d+\)\|app:db\|\|took 3 ms$/);
  });
}

test('debug is off otherwise', async () => {
  assert.deepEqual((await inPage(useDebug)).printed, []);
});
