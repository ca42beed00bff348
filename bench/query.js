// Measures the `millrace` command beside jq and pino-pretty, in one run, and checks what each of them prints.
//   node bench/query.js              1,000,000 lines, and files of 1 MB and 1 GB
//   SCALE=0.01 node bench/query.js   a hundredth of the lines and of the large file
// After `npm install --no-save @duckdb/node-api`, conditions and groups are measured beside DuckDB too.
// RUNS (default 3) is how many times each command is timed. The median counts.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const SCALE = Number(process.env.SCALE ?? 1);
const RUNS = Number(process.env.RUNS ?? 3);
const LINES = Math.ceil(1_000_000 * SCALE);
const MILLRACE = path.join(__dirname, '../lib/cli/main.js');
const PINO_PRETTY = path.join(path.dirname(require.resolve('pino-pretty')), 'bin.js');

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-bench-'));
const outputFile = path.join(folder, 'output');
const memoryProbe = path.join(folder, 'memory-probe.js');

/** Preloaded into the measured process. On Linux `maxRSS` would count this script's memory too. */
function reportPeakMemory() {
  const fs = require('node:fs');
  process.on('exit', () => {
    const status = process.platform === 'linux' ? fs.readFileSync('/proc/self/status', 'utf8') : '';
    fs.writeSync(3, /VmHWM:\s*(\d+)/.exec(status)?.[1] ?? `${process.resourceUsage().maxRSS}`);
  });
}

const MESSAGES = ['request completed', 'cache miss for key', 'user signed in', 'database query finished', 'job queued'];

/** One record in 20 is an error, and two are warnings. */
function recordAt(n) {
  return {
    durationMs: (n * 37) % 900,
    level: n % 20 === 7 ? 'error' : n % 10 === 3 ? 'warn' : 'info',
    message: MESSAGES[n % MESSAGES.length],
    n,
    req: { method: 'GET', url: `/api/v1/orders/${(n * 7919) % 100_000}` },
    service: 'checkout',
    status: n % 20 === 7 ? 500 : 200,
    timestamp: new Date(Date.UTC(2030, 0, 1) + n * 10).toISOString(),
  };
}

/** The same record under the names that pino-pretty knows. */
function asPino({ level, message, timestamp, ...fields }) {
  return { level: { info: 30, warn: 40, error: 50 }[level], time: Date.parse(timestamp), ...fields, msg: message };
}

function writeLog(name, { lines = Infinity, bytes = Infinity, shape = (record) => record }) {
  const log = { file: path.join(folder, name), lines: 0, bytes: 0, errors: 0 };
  const fd = fs.openSync(log.file, 'w');
  while (log.lines < lines && log.bytes < bytes) {
    let text = '';
    while (text.length < 1e6 && log.lines < lines && log.bytes + text.length < bytes) {
      const record = recordAt(log.lines++);
      if (record.level === 'error') log.errors++;
      text += `${JSON.stringify(shape(record))}\n`;
    }
    fs.writeFileSync(fd, text);
    log.bytes += text.length;
  }
  fs.fsyncSync(fd);
  fs.closeSync(fd);
  return log;
}

const node = (...args) => [process.execPath, '--require', memoryProbe, ...args];

function runOnce({ command: [program, ...args], input, check }) {
  const stdio = [input ? fs.openSync(input, 'r') : 'ignore', fs.openSync(outputFile, 'w'), 'inherit', 'pipe'];
  const started = performance.now();
  const { error, status, output } = spawnSync(program, args, { stdio, env: { ...process.env, FORCE_COLOR: '0' } });
  const ms = performance.now() - started;
  for (const fd of stdio) if (typeof fd === 'number') fs.closeSync(fd);
  assert.ifError(error);
  assert.equal(status, 0, `${program} failed`);
  check(fs.readFileSync(outputFile));
  return { ms, megabytes: (Number(output[3]) * 1024) / 1e6 };
}

/** The commands take turns, so that a busy moment on the machine falls on all alike. */
function measure(...contenders) {
  const rounds = Array.from({ length: RUNS }, () => contenders.map(runOnce));
  return contenders.map((_, i) => ({
    ms: rounds.map((round) => round[i].ms).sort((a, b) => a - b)[RUNS >> 1],
    megabytes: Math.max(...rounds.map((round) => round[i].megabytes)),
  }));
}

const printsNumber = (expected) => (output) => assert.equal(`${output}`, `${expected}\n`);

const printsLines = (expected) => (output) => {
  let count = 0;
  for (let at = output.indexOf('\n'); at >= 0; at = output.indexOf('\n', at + 1)) count++;
  assert.equal(count, expected);
};

const countErrors = (log) => ({
  command: node(MILLRACE, log.file, '--level', 'error', '--count'),
  check: printsNumber(log.errors),
});

const newest50 = (log) => ({
  command: node(MILLRACE, log.file, '--order', 'desc', '-n', '50', '--json'),
  check(output) {
    const expected = Array.from({ length: 50 }, (_, i) => `${JSON.stringify(recordAt(log.lines - 1 - i))}\n`);
    assert.equal(`${output}`, expected.join(''));
  },
});

function compareCounting() {
  const log = writeLog('count.log', { lines: LINES });
  // Of jq's ways to count, this is among the quickest: it prints no record.
  const program = 'reduce (inputs | select(.level == "error")) as $record (0; . + 1)';
  return measure(countErrors(log), { command: ['jq', '-n', program, log.file], check: printsNumber(log.errors) });
}

function comparePretty() {
  const { file: input } = writeLog('pino.log', { lines: LINES, shape: asPino });
  const check = printsLines(LINES);
  return measure(
    { command: node(MILLRACE), input, check },
    { command: node(PINO_PRETTY, '--singleLine', '--no-colorize'), input, check },
  );
}

const DUCKDB = `require(process.argv[1]).DuckDBInstance.create()
  .then((database) => database.connect())
  .then((connection) => connection.runAndReadAll(process.argv[2]))
  .then((result) => console.log(result.getRowsJS().map((row) => row.slice(0, 2).join(' ')).sort().join('\\n')))`;

function findDuckDb() {
  try {
    return require.resolve('@duckdb/node-api');
  } catch {
    return undefined;
  }
}

/** Each task's name, our figures and DuckDB's, if it is installed. Both must give the answer that is worked out here. */
function compareQuestions() {
  const { file, lines } = writeLog('questions.log', { lines: LINES });
  const countOf = (isMatch) => {
    let count = 0;
    for (let n = 0; n < lines; n++) if (isMatch(recordAt(n))) count++;
    return count;
  };
  const ids = Array.from({ length: 200 }, (_, i) => i * 1999);
  const tasks = [
    {
      name: 'a numeric condition',
      flags: ['-w', 'durationMs > 800 and req.method = GET', '--count'],
      sql: "select count(*) from logs where durationMs > 800 and req.method = 'GET'",
      answer: `${countOf(({ durationMs }) => durationMs > 800)}`,
    },
    {
      name: 'one of 200 ids',
      flags: ['-w', `n in (${ids})`, '--count'],
      sql: `select count(*) from logs where n in (${ids})`,
      answer: `${ids.filter((n) => n < lines).length}`,
    },
    {
      name: 'count and p99 by message',
      flags: ['--group-by', 'message', '--measure', 'count,p99(durationMs)', '--json'],
      sql: 'select message, count(*), quantile_disc(durationMs, 0.99) from logs group by 1',
      answer: MESSAGES.map((text) => `${text} ${countOf(({ message }) => message === text)}`)
        .sort()
        .join('\n'),
    },
  ];
  const firstTwo = (line) => (line[0] === '{' ? Object.values(JSON.parse(line)).slice(0, 2).join(' ') : line);
  const duckDb = findDuckDb();
  return tasks.map(({ name, flags, sql, answer }) => {
    const check = (output) => assert.equal(`${output}`.trim().split('\n').map(firstTwo).sort().join('\n'), answer);
    const commands = [node(MILLRACE, file, ...flags)];
    if (duckDb) commands.push(node('-e', DUCKDB, duckDb, sql.replace('from logs', `from read_ndjson('${file}')`)));
    return [name, ...measure(...commands.map((command) => ({ command, check })))];
  });
}

function main() {
  fs.writeFileSync(memoryProbe, `(${reportPeakMemory})()`);
  const [count, jq] = compareCounting();
  const [pretty, pinoPretty] = comparePretty();
  const questions = compareQuestions();
  const large = writeLog('large.log', { bytes: Math.max(1e6, 1e9 * SCALE) });
  const [newestOfLarge, newestOfSmall] = measure(newest50(large), newest50(writeLog('small.log', { bytes: 1e6 })));
  const [scan] = measure(countErrors(large));

  const lines = `${LINES.toLocaleString('en')} lines`;
  const size = `${Math.round(large.bytes / 1e6).toLocaleString('en')} MB`;
  const time = ({ ms }) => `${ms.toFixed(0)} ms`;
  const ratio = (a, b) => `${(a.ms / b.ms).toFixed(1)}x`;
  const row = (task, ours, ...cells) => [task, time(ours), ...cells, `${ours.megabytes.toFixed(0)} MB`];
  const rows = [
    ['Task', 'millrace', 'Beside', 'Ratio', 'Target', 'Peak memory (target: under 150 MB)'],
    Array(6).fill('---'),
    row(`\`--level error --count\`, ${lines}`, count, `jq: ${time(jq)}`, `${ratio(jq, count)} as fast`, '10x or more'),
    ...questions.map(([name, ours, duckDb]) =>
      duckDb
        ? row(`${name}, ${lines}`, ours, `DuckDB: ${time(duckDb)}`, `${ratio(duckDb, ours)} as fast`, '0.8x or more')
        : row(`${name}, ${lines}`, ours, '', '', ''),
    ),
    row(
      `pretty output, ${lines}`,
      pretty,
      `pino-pretty: ${time(pinoPretty)}`,
      `${ratio(pinoPretty, pretty)} as fast`,
      '3x or more',
    ),
    row(
      `newest 50 of ${size}`,
      newestOfLarge,
      `of 1 MB: ${time(newestOfSmall)}`,
      `${ratio(newestOfLarge, newestOfSmall)} as long`,
      '2x or less',
    ),
    row(`\`--level error --count\`, ${size}`, scan, '', '', ''),
  ];
  console.log(rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n'));
  const jqVersion = `${spawnSync('jq', ['--version']).stdout}`.trim();
  console.log(`\nNode ${process.version}, ${jqVersion}, ${os.availableParallelism()} x ${os.cpus()[0]?.model}`);
}

try {
  main();
} finally {
  fs.rmSync(folder, { recursive: true, force: true });
}
