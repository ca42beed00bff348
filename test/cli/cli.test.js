const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { describe, test } = require('node:test');
const zlib = require('node:zlib');
const { at, jsonLines, numbered, numbersOf, range, writeFiles } = require('../query/support');
const { ROOT, linesOf, recordsOf, runProgram, start, tempFolder, until } = require('../support');

const BIN = path.join(ROOT, require('../../package.json').bin.millrace);
const { FORCE_COLOR: _force, NO_COLOR: _no, ...ENVIRONMENT } = process.env;

const begin = (args, env) => start(process.execPath, [BIN, ...args], { env: { ...ENVIRONMENT, TZ: 'UTC', ...env } });

function run(args, input = '', env = {}) {
  const child = begin(args, env);
  child.stdin.on('error', () => {}).end(input);
  return child.done;
}

const SAMPLE = jsonLines([
  { level: 'info', message: 'started', port: 80, timestamp: at(0) },
  { level: 40, msg: 'slow', req: { url: '/a' }, time: Date.parse(at(60)) },
  { level: 'error', message: 'failed', stack: 'Error: failed\n    at main', status: 503, timestamp: at(120) },
  { level: 'FATAL', message: 'failed', timestamp: at(121) },
]);

describe('millrace', { concurrency: 2 }, () => {
  test('the tail of a pipe keeps the names of --map', async () => {
    const input = jsonLines(range(0, 3).map((n) => ({ sev: 'warn', text: `n${n}` })));
    const { stdout } = await run(['--tail', '2', '--map', 'level=sev,message=text'], input);
    assert.deepEqual(linesOf(stdout), ['WARN  n1', 'WARN  n2']);
  });

  test('prints records for people, and passes other lines through', async () => {
    const { code, stdout, stderr } = await run([], `Welcome\n${SAMPLE}web | {"level":"info","message":"hi"}\n`);
    assert.deepEqual(linesOf(stdout), [
      'Welcome',
      '2030-01-31 09:00:00.000 INFO  started port=80',
      '2030-01-31 09:01:00.000 WARN  slow req={"url":"/a"}',
      '2030-01-31 09:02:00.000 ERROR failed status=503',
      '    Error: failed',
      '        at main',
      '2030-01-31 09:02:01.000 FATAL failed',
      'web | INFO  hi',
    ]);
    assert.deepEqual([code, stderr], [0, 'millrace: 1 line is not a log record, in standard input\n']);
  });

  for (const [args, expected] of [
    [['-l', 'warn', '--count'], '3\n'],
    [['--since', at(60), '--until', at(120), '--count'], '2\n'],
    [['-s', 'FAIL', '-w', 'status >= 500', '-w', 'exists(stack)', '--count'], '1\n'],
    [
      ['--order', 'desc', '--start', '2', '-n', '1', '--fields', 'message,req.url', '--json'],
      '{"message":"slow","req.url":"/a"}\n',
    ],
    [['-l', 'fatal', '--fields', 'level,message'], 'FATAL failed\n'],
    [['--json'], SAMPLE],
  ]) {
    test(args.join(' '), async () => {
      assert.equal((await run(args, zlib.gzipSync(`Welcome\n${SAMPLE}`))).stdout, expected);
    });
  }

  test('merges files and standard input by time', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(4), 'app.log.1.gz': numbered(1, 3) });
    assert.deepEqual(numbersOf(recordsOf((await run([file, '-', '--json'], numbered(2, 5))).stdout)), range(1, 6));
  });

  test('--json keeps long numbers, and converts logfmt', async () => {
    const { stdout } = await run(['--json'], 'web | {"msg":"a",\t"id":12345678901234567890}\nlevel=info n=1 id=007\n');
    assert.equal(stdout, '{"msg":"a", "id":12345678901234567890}\n{"level":"info","n":1,"id":"007"}\n');
  });

  test('no terminal code in the input reaches the output', async () => {
    const code = '\x1b]0;x\x07\x9b\u202e';
    const record = {
      level: code,
      message: code,
      [code]: { [code]: code },
      stack: `${code}\n${code}`,
      timestamp: at(0),
    };
    const input = `${code}\n${code} ${jsonLines([record, record])}`;
    for (const args of [[], ['--json'], ['--stats'], ['--stats', '--json']]) {
      const { stdout } = await run(args, input);
      assert.match(stdout, /\\u001b/);
      assert.doesNotMatch(stdout, /[\x1b\x07\x9b\u202e]/);
    }
  });

  test('FORCE_COLOR colours a pipe', async () => {
    assert.match((await run([], SAMPLE, { FORCE_COLOR: '1' })).stdout, /\x1b\[31mERROR/);
  });

  test('--stats counts by time, level and message', async () => {
    const { stdout } = await run(['--stats'], SAMPLE);
    assert.match(stdout, /^time +fatal +error +warn +info +total\n2030-01-31 09:00:00 +0 +0 +0 +1 +1 {2}░+\n/);
    assert.match(stdout, /\nall +1 +1 +1 +1 +4\n\nmost frequent messages\n2 {2}failed\n/);
  });

  test('--stats stays small for any span and any number of messages', async () => {
    const records = range(0, 48_000).map((n) => ({ message: n % 2 ? 'often' : `${n}`, timestamp: at(n * 1000) }));
    const summary = JSON.parse((await run(['--stats', '--json'], jsonLines(records))).stdout);
    assert.ok(summary.buckets.length <= 30);
    assert.equal(
      summary.buckets.reduce((sum, { total }) => sum + total, 0),
      48_000,
    );
    assert.deepEqual([summary.messages[0], summary.messagesAreExact], [{ message: 'often', count: 24_000 }, false]);
  });

  test('--follow -n begins with the last records and goes on', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(1, 2, 3) });
    const child = begin([file, '-f', '-n', '1', '--json']);
    t.after(() => child.kill());
    await until(() => child.output.stdout === numbered(3));
    fs.renameSync(file, `${file}.1`);
    fs.writeFileSync(file, numbered(4));
    await until(() => child.output.stdout === numbered(3, 4));
  });

  test('--follow -n does not cut a pipe short', async () => {
    assert.equal((await run(['-f', '-n', '1', '--json'], numbered(1, 2, 3))).stdout, numbered(1, 2, 3));
  });

  test('a tail holds only so many lines in a row that are not records, and says so', async (t) => {
    const lines = range(0, 1500).map((n) => `line ${n}`);
    const file = writeFiles(tempFolder(t), { 'app.log': `${numbered(1)}${lines.join('\n')}\n` });
    const { stdout, stderr } = await run([file, '--tail', '1']);
    assert.deepEqual(linesOf(stdout), ['2030-01-31 09:00:01.000 INFO  1', ...lines.slice(500)]);
    assert.match(stderr, /only the last 1000 of the lines/);
  });

  test('ends at its limit although the pipe stays open', async () => {
    const child = begin(['-n', '1', '--json']);
    child.stdin.write(numbered(1, 2));
    assert.deepEqual(await child.done, { code: 0, signal: null, stdout: numbered(1), stderr: '' });
  });

  test('ends quietly when its reader does', async (t) => {
    const child = begin([writeFiles(tempFolder(t), { 'app.log': numbered(...range(0, 50_000)) })]);
    child.stdout.once('data', () => child.stdout.destroy());
    const { code, stderr } = await child.done;
    assert.deepEqual([code, stderr], [0, '']);
  });

  test('--clickhouse asks the server', async (t) => {
    let asked = '';
    const server = http.createServer(async (request, response) => {
      asked += decodeURIComponent(request.url);
      for await (const chunk of request) asked += chunk;
      response.writeHead(404).end('Table events does not exist');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    t.after(() => server.close());
    const { code, stderr } = await run([
      '--clickhouse',
      `http://127.0.0.1:${server.address().port}`,
      '--table',
      'events',
    ]);
    assert.match(asked, /events/);
    assert.match(stderr, /does not exist/);
    assert.equal(code, 1);
  });

  for (const [args, status, message] of [
    [['--nope'], 2, /--nope/],
    [['--since', 'soon'], 2, /--since must be .* got "soon"/],
    [['-l', 'eror'], 2, /--level must be .* got "eror"/],
    [['-n', 'ten'], 2, /--limit must be .* got "ten"/],
    [['-w', 'a >'], 2, /--where: .* column 4/],
    [['-f', '--count'], 2, /--follow cannot be used with --count/],
    [['missing.log'], 1, /no such file or folder: missing\.log/],
  ]) {
    test(`refuses ${args.join(' ')}`, async () => {
      const { code, stdout, stderr } = await run(args);
      assert.deepEqual([code, stdout], [status, '']);
      assert.match(stderr, message);
    });
  }

  test('a long scan shows progress on a terminal, and clears it', async () => {
    const { stderr } = await runProgram((_, root) => {
      const { source } = require(`${root}/test/support/source`);
      const { clock } = source('util/clock');
      const { Terminal } = source('cli/terminal');
      const timers = [];
      clock.after = (_ms, task) => {
        timers.push(task);
        return () => {};
      };
      process.env.TERM = 'xterm';
      process.stderr.isTTY = true;
      const terminal = new Terminal();
      terminal.showProgress({ bytesRead: 5e8, bytesToRead: 2e9 });
      timers[0]();
      terminal.stopProgress();
    }, ROOT);
    assert.equal(stderr, '\r\x1b[K25% of 2000 MB read\r\x1b[K');
  });

  test('--help and --version', async () => {
    assert.match((await run(['--help'])).stdout, /^Usage: millrace.*Examples/s);
    assert.equal((await run(['--version'])).stdout, `${require('../../package.json').version}\n`);
  });
});

test('a long id is found and shown with its own digits', async () => {
  const line = '{"message":"a","id":1234567890123456789}\n';
  const shown = async (...flags) => (await run(['-w', 'id = 1234567890123456789', ...flags], line)).stdout;
  assert.equal(await shown('--json'), line);
  assert.equal(await shown('--json', '--fields', 'id'), '{"id":"1234567890123456789"}\n');
  assert.match(await shown(), /id="?1234567890123456789/);
});

test('the prefix of a logfmt line is shown, but not with --json', async () => {
  const line = 'web-1  | level=error msg=x a=1\n';
  assert.match((await run([], line)).stdout, /^web-1 {2}\| .*ERROR x a=1\n$/);
  assert.equal((await run(['--json'], line)).stdout, '{"level":"error","msg":"x","a":1}\n');
});
