// `logFetch` behind the real server of each runtime. Needs `npm ci --ignore-scripts --prefix integration/runtimes`.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const http = require('node:http');
const { createRequire } = require('node:module');
const path = require('node:path');
const { after, before, describe, it } = require('node:test');
const esbuild = require('esbuild');
const { pack, scratchFolder, unpack } = require('../test/package/support');
const { linesOf, start, until } = require('../test/support');

const RUNTIMES = path.join(__dirname, 'runtimes');
const folder = scratchFolder();
const project = path.join(folder, 'project');
const env = { HOME: folder, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };

const recordsIn = (text) =>
  linesOf(text.slice(0, text.lastIndexOf('\n') + 1))
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));

async function startServer(binary, ...args) {
  const child = start(path.join(RUNTIMES, 'node_modules', binary), [...args, 'service.mjs'], { cwd: project, env });
  const output = () => child.output.stdout + child.output.stderr;
  await until(() => recordsIn(output()).length > 0 || child.exitCode !== null);
  assert.equal(child.exitCode, null, output());
  return { origin: `http://127.0.0.1:${recordsIn(output())[0].port}`, output, stop: () => child.kill() && child.done };
}

/** Bundles with wrangler's export conditions. */
async function startWorker(contents, compatibilityDate, ...compatibilityFlags) {
  const { outputFiles } = await esbuild.build({
    stdin: { contents, resolveDir: project },
    conditions: ['workerd', 'worker', 'browser'],
    format: 'esm',
    bundle: true,
    write: false,
  });
  const { Miniflare } = createRequire(path.join(RUNTIMES, 'package.json'))('miniflare');
  let text = '';
  const worker = new Miniflare({
    modules: [{ type: 'ESModule', path: 'worker.mjs', contents: outputFiles[0].text }],
    compatibilityDate,
    compatibilityFlags,
    host: '127.0.0.1',
    // Otherwise miniflare downloads sample data for `request.cf`.
    cf: false,
    handleStructuredLogs({ message }) {
      text += `${message}\n`;
    },
  });
  return { origin: (await worker.ready).origin, output: () => text, stop: () => worker.dispose() };
}

const startWorkerd = (...settings) => startWorker("export { worker as default } from './service.mjs'", ...settings);

const SERVERS = {
  Bun: { start: () => startServer('@oven/bun-linux-x64/bin/bun', '--no-install'), seesAborts: true },
  Deno: {
    start: () => startServer('@deno/linux-x64-glibc/deno', 'run', '--allow-all', '--node-modules-dir=manual'),
    seesAborts: true,
  },
  'workerd with nodejs_compat': { start: () => startWorkerd('2026-04-01', 'nodejs_compat') },
  'workerd with an old nodejs_compat': {
    start: () => startWorkerd('2023-06-01', 'nodejs_compat'),
    hidesRequests: true,
  },
  'workerd with nodejs_als': { start: () => startWorkerd('2026-04-01', 'nodejs_als') },
  'workerd without Node modules': { start: () => startWorkerd('2026-04-01'), lacksContext: true },
};

before(async () => {
  await unpack(await pack(folder), project);
  fs.copyFileSync(path.join(RUNTIMES, 'service.mjs'), path.join(project, 'service.mjs'));
  fs.writeFileSync(path.join(project, 'package.json'), '{ "name": "project" }');
});

it("the manual's Worker gets every record to a transport that takes its time", async (t) => {
  const manual = fs.readFileSync(path.join(__dirname, '../docs/deployment.md'), 'utf8');
  const [example] = /^const handle = logFetch[^`]+/m.exec(manual);
  const setUp = `
    import { createLogger } from 'millrace';
    import { logFetch } from 'millrace/http';
    const log = (info) => scheduler.wait(30).then(() => console.log(info[Symbol.for('message')]));
    const logger = createLogger({ transports: [{ log }] });
    const handler = () => new Response('ok');`;
  const worker = await startWorker(setUp + example, '2026-04-01');
  t.after(() => worker.stop());
  for (let count = 1; count <= 3; count++) {
    assert.equal(await (await fetch(worker.origin)).text(), 'ok');
    await until(() => recordsIn(worker.output()).length === count, 5000);
  }
});

for (const [name, runtime] of Object.entries(SERVERS)) {
  describe(`logFetch on ${name}`, () => {
    let server;
    before(async () => {
      server = await runtime.start();
    });
    after(() => server?.stop());

    const get = (url, id) =>
      fetch(server.origin + url, { headers: { 'x-request-id': id, authorization: 'planted' }, redirect: 'manual' });
    async function recordWhen(fields) {
      const matches = (record) => Object.entries(fields).every(([key, value]) => record[key] === value);
      await until(() => recordsIn(server.output()).some(matches), 5000).catch(() => assert.fail(server.output()));
      return recordsIn(server.output()).find(matches);
    }

    it('logs a request, answers with its id, and shows no credential', async () => {
      const response = await get('/a?token=planted', 'first');
      assert.deepEqual([await response.text(), response.headers.get('x-request-id')], ['ok', 'first']);
      const { durationMs, ...record } = await recordWhen({ requestId: 'first', message: 'request completed' });
      const expected = { level: 'info', message: 'request completed', method: 'GET', path: '/a', status: 200 };
      assert.deepEqual(record, { ...expected, requestId: 'first' });
      assert.ok(durationMs >= 0);
      // With a date before September 2024, a Request has no tag to be recognised by, and is written as `{}`.
      const { request } = await recordWhen({ requestId: 'first', message: 'own' });
      if (runtime.hidesRequests) assert.deepEqual(request, {});
      else assert.equal(request.method, 'GET');
      assert.doesNotMatch(server.output(), /planted/);
    });

    it(`gives a record after an await ${runtime.lacksContext ? 'no' : "its own request's"} id`, async () => {
      await Promise.all([get('/?ms=80', 'slow'), get('/?ms=20', 'quick')]);
      for (const sent of ['slow', 'quick']) {
        assert.equal((await recordWhen({ sent })).requestId, runtime.lacksContext ? undefined : sent);
      }
    });

    it('makes an id in place of a bad one, and adds it to a read-only response', async () => {
      const response = await get('/redirect', 'not usable');
      const { requestId } = await recordWhen({ status: 307 });
      assert.match(requestId, /^[\da-f-]{36}$/);
      assert.deepEqual([response.status, response.headers.get('x-request-id')], [307, requestId]);
    });

    it('logs a throw', async () => {
      assert.equal((await get('/throw', 'thrower')).status, 500);
      const { level, status, error } = await recordWhen({ requestId: 'thrower' });
      assert.deepEqual([level, status, error.message], ['error', 500, 'broken']);
    });

    if (!runtime.seesAborts) return;
    it('logs a client that leaves, and no other request as aborted', async () => {
      const request = http.get(`${server.origin}/hang`).on('error', () => {});
      await recordWhen({ message: 'hanging' });
      request.destroy();
      const { path: abortedPath, status } = await recordWhen({ aborted: true });
      assert.deepEqual([abortedPath, status], ['/hang', 499]);
    });
  });
}
