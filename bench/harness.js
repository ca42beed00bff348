// What the benchmarks share: a fresh process and folder for each measurement, and medians of rounds run turn about.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { createGunzip } = require('node:zlib');

const ROUNDS = Number(process.env.ROUNDS ?? 5);

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const peakMegabytes = () => process.resourceUsage().maxRSS / 1024;

/** In a measuring process: hands the result to `measure`. */
const report = (result) => fs.writeSync(3, JSON.stringify(result));

/** Runs `script` as a measuring process. With `stdoutFile`, its stdout goes there through a pipe. */
async function measure(script, args, stdoutFile) {
  const command = [process.execPath, script, ...args.map(String)];
  const [program, ...rest] = stdoutFile ? ['sh', '-c', '"$@" | cat > "$0"', stdoutFile, ...command] : command;
  const child = spawn(program, rest, { stdio: ['ignore', 'ignore', 'inherit', 'pipe'] });
  const [chunks] = await Promise.all([child.stdio[3].toArray(), once(child, 'close')]);
  if (chunks.length === 0) throw new Error(`${args.join(' ')} did not finish`);
  return JSON.parse(Buffer.concat(chunks));
}

async function inTempFolder(task) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-bench-'));
  try {
    return await task(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** One object per round, with each name's result. */
async function turnAbout(names, run, rounds = ROUNDS) {
  const results = [];
  for (let round = 0; round < rounds; round++) {
    results.push({});
    for (const name of names) results[round][name] = await inTempFolder((folder) => run(name, folder));
  }
  return results;
}

/** Calls `visit` for each line of each file in a folder. */
async function forEachLine(folder, visit) {
  for (const name of fs.readdirSync(folder).filter((each) => !each.startsWith('.'))) {
    let rest = '';
    const file = fs.createReadStream(path.join(folder, name));
    for await (const chunk of (name.endsWith('.gz') ? file.pipe(createGunzip()) : file).setEncoding('utf8')) {
      const lines = (rest + chunk).split('\n');
      rest = lines.pop();
      for (const line of lines) visit(line);
    }
  }
}

function printRow(cells) {
  console.log(`| ${cells.join(' | ')} |`);
}

function printHead(cells) {
  console.log();
  printRow(cells);
  printRow(cells.map(() => '---'));
}

module.exports = { forEachLine, inTempFolder, measure, median, peakMegabytes, printHead, printRow, report, turnAbout };
