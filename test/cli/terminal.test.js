// How the command behaves on a terminal and at the end of a pipe, and the flags that shape its output.
const assert = require('node:assert/strict');
const path = require('node:path');
const { describe, test } = require('node:test');
const { at, jsonLines, numbered, range, writeFiles } = require('../query/support');
const { ROOT, linesOf, start, tempFolder, until } = require('../support');

const BIN = path.join(ROOT, require('../../package.json').bin.millrace);
const { FORCE_COLOR: _force, MILLRACE_PAGER: _pager, ...ENVIRONMENT } = process.env;
const REQUESTS = jsonLines([
  { level: 'info', message: '\x1b[32mserved\x1b[39m', req: { path: '/a', ms: 10 }, timestamp: at(0) },
  { level: 'error', message: 'served late', req: { path: '/a', ms: 25 }, timestamp: at(2) },
  { level: 'audit', message: 'late', req: { path: '/b', ms: 7 }, timestamp: at(4) },
]);
const hasShell = { skip: process.platform === 'win32' };

/** With `columns`, stdout passes for a terminal of that width. */
function begin(t, files, args, { columns, env } = {}) {
  const cwd = tempFolder(t);
  writeFiles(cwd, { 'terminal.cjs': `Object.assign(process.stdout, { isTTY: true, columns: ${columns} });`, ...files });
  const preload = columns ? ['-r', './terminal.cjs'] : [];
  return start(process.execPath, [...preload, BIN, ...args], {
    cwd,
    env: { ...ENVIRONMENT, TZ: 'UTC', NO_COLOR: '1', PAGER: '', ...env },
  });
}

const run = (t, args, options) => begin(t, { 'app.log': REQUESTS }, ['app.log', ...args], options).done;

describe('millrace', { concurrency: 2 }, () => {
  for (const [args, expected] of [
    [['-s', 'served', '-s', 'late', '--count'], '1\n'],
    [['-g', '/B', '--tz', 'asia/tokyo', '--hide', 'req'], '2030-01-31 18:00:04.000 AUDIT late\n'],
    [['--tz', 'Asia/Tokyo', '--since', '2030-01-31 18:00:03', '--count'], '1\n'],
    [['--tail', '2', '--fields', 'req.ms', '--json'], '{"req.ms":25}\n{"req.ms":7}\n'],
    [['-n', '1', '--hide', 'timestamp,req.ms'], 'INFO  served req={"path":"/a"}\n'],
    [['--map', 'message=req.path', '-s', '/b', '--count'], '1\n'],
    [
      ['--group-by', 'req.path', '--measure', 'count,avg(req.ms)'],
      'req.path  count  avg(req.ms)\n/a            2        17.50\n/b            1         7.00\n',
    ],
    [['--group-by', 'req.path', '-n', '1', '--json'], '{"req.path":"/a","count":2}\n'],
    [['-n', '1', '--fields', 'level', '--color', 'always'], '\x1b[32mINFO \x1b[39m\n'],
  ]) {
    test(args.join(' '), async (t) => {
      assert.deepEqual(await run(t, args), { code: 0, signal: null, stdout: expected, stderr: '' });
    });
  }

  for (const [args, status, message] of [
    [['--groupby', 'a'], 2, /no flag --groupby\. Did you mean --group-by\?/],
    [['--from', '1h'], 2, /Did you mean --since\?/],
    [['--tz', 'Europe/Pariss'], 2, /--tz must be .* Did you mean Europe\/Paris\?/],
    [['--map', 'levle=a'], 2, /--map must be .* Did you mean level\?/],
    [['--measure', 'sum'], 2, /--measure must be/],
    [['--group-by', 'a', '--count'], 2, /--group-by cannot be used with --count/],
    [['--group-by', 'req.pth'], 0, /Did you mean "req.path"\?/],
    [['--hide', 'req.pth'], 0, /Did you mean "req.path"\?/],
    [['-l', 'info'], 0, /unknown severity are left out, such as "audit"/],
    [['-n', '1', '-n', '2'], 0, /--limit is given more than once/],
  ]) {
    test(`speaks up at ${args.join(' ')}`, async (t) => {
      const { code, stderr } = await run(t, args);
      assert.match(stderr, message);
      assert.equal(code, status);
    });
  }

  test('--context marks where records are left out, also in a tail', async (t) => {
    for (const more of [[], ['--tail', '2']]) {
      const args = ['app.log', '-w', 'message in (1, 6)', '-C', '1', '--fields', 'message', ...more];
      const { stdout } = await begin(t, { 'app.log': numbered(...range(0, 9)) }, args).done;
      assert.equal(linesOf(stdout).join(' '), '0 1 2 -- 5 6 7');
    }
  });

  test('only a terminal gets the names of merged logs and flattened fields', async (t) => {
    const shown = async (options) => {
      const { stdout } = await begin(t, { 'app.log': REQUESTS, 'worker.log': numbered(1) }, ['.', '-n', '2'], options)
        .done;
      return linesOf(stdout.replaceAll('2030-01-31 09:00:', ''));
    };
    assert.deepEqual(await shown({ columns: 80 }), [
      'app.log    | 00.000 INFO  served req.path=/a req.ms=10',
      'worker.log | 01.000 INFO  1',
    ]);
    assert.deepEqual(await shown(), ['00.000 INFO  served req={"ms":10,"path":"/a"}', '01.000 INFO  1']);
  });

  test('tables fit the width of a terminal', async (t) => {
    const levels = ['fatal', 'error', 'warn', 'info', 'http', 'verbose', 'debug', 'silly'];
    const files = {
      'app.log': jsonLines(levels.map((level) => ({ level, message: 'long '.repeat(30), timestamp: at(0) }))),
    };
    for (const args of [['--stats'], ['--group-by', 'level,message']]) {
      const { stdout } = await begin(t, files, ['app.log', ...args], { columns: 60 }).done;
      assert.equal(Math.max(...linesOf(stdout).map((row) => row.length)), 60);
    }
  });

  test('a terminal gets a pager, but not a pipe, nor with --no-pager', hasShell, async (t) => {
    const env = { PAGER: 'sed s/^/paged:/' };
    const args = ['-n', '1', '--fields', 'req.ms'];
    assert.equal((await run(t, args, { columns: 80, env })).stdout, 'paged:req.ms=10\n');
    assert.equal((await run(t, [...args, '--no-pager'], { columns: 80, env })).stdout, 'req.ms=10\n');
    assert.equal((await run(t, args, { env })).stdout, 'req.ms=10\n');
    assert.equal((await run(t, args, { columns: 80, env: { PAGER: undefined, PATH: '/none' } })).stdout, 'req.ms=10\n');
    const { code, stderr } = await run(t, args, { columns: 80, env: { PAGER: 'no-such-pager' } });
    assert.deepEqual([code, /could not be run/.test(stderr)], [1, true]);
  });

  test('leaving the pager ends the command', hasShell, async (t) => {
    const files = { 'app.log': numbered(...range(0, 30_000)) };
    const { code, stdout, stderr } = await begin(t, files, ['app.log'], { columns: 80, env: { PAGER: 'head -1' } })
      .done;
    assert.deepEqual([code, linesOf(stdout).length, stderr], [0, 1, '']);
  });

  test('at the end of a pipe it outlives the first Ctrl-C, but not the second', hasShell, async (t) => {
    const child = begin(t, {}, ['--json']);
    child.stdin.write(numbered(1));
    await until(() => child.output.stdout === numbered(1));
    child.kill('SIGINT');
    for (const n of [2, 3]) {
      child.stdin.write(numbered(n));
      await until(() => child.output.stdout.endsWith(numbered(n)));
    }
    child.kill('SIGINT');
    assert.equal((await child.done).signal, 'SIGINT');
  });
});
