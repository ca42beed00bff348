// `millrace --ui` as a process: its flags, and whom it answers.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { text } = require('node:stream/consumers');
const { test } = require('node:test');
const { gzipSync } = require('node:zlib');
const { ROOT, start, tempFolder, until } = require('../support');

const MAIN = path.join(ROOT, 'lib/cli/main.js');
const millrace = (args, options) => start(process.execPath, [MAIN, ...args], options);

async function explorer(t, args = [], options = {}) {
  const cwd = tempFolder(t);
  fs.writeFileSync(path.join(cwd, 'a.log'), '{"level":"info","message":"visible"}\n');
  fs.writeFileSync(path.join(cwd, 'other.log'), '{"level":"info","message":"not named"}\n');
  const child = millrace(['a.log', '--ui', ...args], { cwd, ...options });
  t.after(() => child.kill());
  await until(() => child.output.stdout.includes('\n'));
  return Object.assign(new URL(child.output.stdout), { cwd });
}

/** Sends the path as it is, where `fetch` would tidy it. */
function request({ port }, target, options = {}) {
  return new Promise((resolve, reject) => {
    const onResponse = async (answer) =>
      resolve({ status: answer.statusCode, headers: answer.headers, body: await text(answer) });
    http
      .request({ host: '127.0.0.1', port, path: target, ...options }, onResponse)
      .on('error', reject)
      .end();
  });
}

test('only a GET with the token, this host and no other origin is answered', async (t) => {
  const url = await explorer(t);
  const statusOf = async (...args) => (await request(url, ...args)).status;
  assert.match(url.href, /^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
  assert.notEqual((await explorer(t)).pathname, url.pathname);
  for (const name of ['', 'page.js', 'api/overview']) {
    const target = url.pathname + name;
    assert.equal(await statusOf(target), 200);
    assert.equal(await statusOf(target, { headers: { host: `localhost:${url.port}` } }), 200);
    assert.equal(await statusOf(target, { headers: { origin: url.origin } }), 200);
    assert.equal(await statusOf(target, { method: 'POST' }), 405);
    for (const prefix of ['/', `/${'0'.repeat(32)}/`, `${url.pathname.slice(0, -2)}/`]) {
      assert.equal(await statusOf(prefix + name), 403);
    }
    for (const host of [`example.test:${url.port}`, '127.0.0.1', `localhost.example.test:${url.port}`]) {
      assert.equal(await statusOf(target, { headers: { host } }), 403);
    }
    for (const origin of ['http://example.test', 'null', 'http://127.0.0.1']) {
      assert.equal(await statusOf(target, { headers: { origin } }), 403);
    }
  }
  const { headers } = await request(url, url.pathname);
  assert.match(headers['content-security-policy'], /^default-src 'none'; script-src 'self';/);
  assert.doesNotMatch(headers['content-security-policy'], /unsafe/);
  assert.equal(headers['referrer-policy'], 'no-referrer');
});

test('it listens on 127.0.0.1 alone', { skip: process.platform !== 'linux' }, async (t) => {
  const port = Number((await explorer(t)).port)
    .toString(16)
    .toUpperCase()
    .padStart(4, '0');
  const tables = ['/proc/net/tcp', '/proc/net/tcp6'].filter(fs.existsSync).map((file) => fs.readFileSync(file, 'utf8'));
  assert.deepEqual(tables.join('').match(new RegExp(`\\w+(?=:${port} \\w+:0000 0A)`, 'g')), ['0100007F']);
});

test('no request leads to a file that was not named', async (t) => {
  const url = await explorer(t);
  const other = path.join(url.cwd, 'other.log');
  const { dev, ino } = fs.statSync(other);
  const ids = [`${dev.toString(36)}_${ino.toString(36)}-0-0`, other, 'other.log-0-0'];
  for (const target of ['other.log', '../other.log', '../cli/main.js', ...ids.map((id) => `api/record?id=${id}`)]) {
    assert.equal((await request(url, url.pathname + target)).status, 404, target);
  }
});

test('flags become the first view', async (t) => {
  const flags = ['-l', 'WARN', '-s', 'a b', '-w', 'x = 1 or y = 2', '-g', 'z', '--since', '1h', '--fields', 'level,x'];
  const url = await explorer(t, [...flags, '-f', '--tz', 'Asia/Tokyo']);
  assert.deepEqual(Object.fromEntries(url.searchParams), {
    where: 'level >= warn and message ~ "a b" and (x = 1 or y = 2)',
    grep: 'z',
    since: '1h',
    column: 'x',
    live: '1',
  });
  assert.deepEqual(JSON.parse((await request(url, `${url.pathname}api/source`)).body), {
    name: 'a.log',
    arguments: ['a.log', '--tz', 'Asia/Tokyo'],
    timeZone: 'Asia/Tokyo',
  });
});

test('a mistake ends the command, even while its pipe is open', async (t) => {
  const { port } = await explorer(t);
  const cases = [
    [['--ui', '--port', port], 1, /port \d+ is in use/],
    [['--ui', 'nowhere.log'], 1, /no such file or folder: nowhere\.log/],
    [['--ui', '--port', '70000'], 2, /--port must be a number from 0 to 65535, got "70000"/],
    [['--port', '80'], 2, /--port needs --ui/],
    [['--ui', '--count'], 2, /--ui cannot be used with --count/],
  ];
  for (const [args, expected, message] of cases) {
    const { code, stdout, stderr } = await millrace(args).done;
    assert.deepEqual([code, stdout], [expected, '']);
    assert.match(stderr, message);
  }
});

test('the browser is opened only on a terminal, and not with BROWSER=none', {
  skip: process.platform !== 'linux',
}, async (t) => {
  const folder = tempFolder(t);
  const opened = path.join(folder, 'opened');
  for (const name of ['xdg-open', 'none']) {
    fs.writeFileSync(path.join(folder, name), `#!/bin/sh\necho "$1" >> '${opened}'\n`, { mode: 0o755 });
  }
  const env = { ...process.env, PATH: `${folder}:${process.env.PATH}`, BROWSER: '' };
  async function onTerminal(BROWSER) {
    const command = `exec '${process.execPath}' '${MAIN}' --ui '${tempFolder(t)}'`;
    const child = start('script', ['-qec', command, '/dev/null'], { env: { ...env, BROWSER } });
    t.after(() => child.stdin.write('\x03') && child.done);
    await until(() => child.output.stdout.includes('Ctrl-C'));
    return /http:\S+/.exec(child.output.stdout)[0];
  }
  await explorer(t, [], { env });
  await onTerminal('none');
  const url = await onTerminal('');
  await until(() => fs.existsSync(opened) && fs.statSync(opened).size > 0);
  assert.equal(fs.readFileSync(opened, 'utf8'), `${url}\n`);
});

test('the page is under 80 kB gzipped, with the licences of what it includes', () => {
  const files = ['index.html', 'page.js', 'page.css'].map((name) => fs.readFileSync(path.join(ROOT, 'lib/ui', name)));
  assert.ok(files.reduce((sum, bytes) => sum + gzipSync(bytes).length, 0) < 80_000);
  assert.match(`${files[1]}`, /^\/\*! Includes preact\..*Copyright.*Includes uplot\..*Copyright/s);
});
