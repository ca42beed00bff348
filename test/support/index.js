const { spawn } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '../..');

/** Options for fast-check: every run tries the same cases. */
const seeded = (numRuns = 200) => ({ seed: 20261220, numRuns });

/** A folder that is removed when test `t` ends. */
function tempFolder(t) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-'));
  t.after(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

const linesOf = (text) => text.split('\n').filter(Boolean);
const recordsOf = (text) => linesOf(text).map((line) => JSON.parse(line));
const readRecords = (file) => recordsOf(fs.readFileSync(file, 'utf8'));
const nextTurn = () => new Promise(setImmediate);

/** Waits for something that another process or thread does. */
async function until(condition, timeout = 15000) {
  const deadline = Date.now() + timeout;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`timed out waiting for ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

/** Starts a command. `child.done` resolves to `{ code, signal, stdout, stderr }`. */
function start(command, args, options = {}) {
  const child = spawn(command, args, { cwd: ROOT, timeout: 60000, killSignal: 'SIGKILL', ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.output = output;
  child.done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...output }));
  });
  return child;
}

/** The source of a program that calls `main(millrace, ...args)`. `main` cannot use variables around it. */
const programOf = (main, ...args) => `(${main})(require(${JSON.stringify(ROOT)}), ...${JSON.stringify(args)})`;

/** Runs `main(millrace, ...args)` in a process of its own. */
const startProgram = (main, ...args) => start(process.execPath, ['-e', programOf(main, ...args)]);
const runProgram = (main, ...args) => startProgram(main, ...args).done;

module.exports = {
  ROOT,
  linesOf,
  nextTurn,
  programOf,
  readRecords,
  recordsOf,
  runProgram,
  seeded,
  start,
  startProgram,
  tempFolder,
  until,
};
