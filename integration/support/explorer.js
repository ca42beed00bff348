// Starts `millrace --ui` and the Chromium on PATH. The tests, the benchmark and the README's screenshot use it.
const fs = require('node:fs');
const path = require('node:path');
const { chromium } = require('playwright-core');
const { ROOT, start, until } = require('../../test/support');

/** They keep Chromium from calling home. */
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

function launchChromium() {
  const candidates = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, 'chromium'));
  const executablePath = candidates.find(fs.existsSync);
  if (!executablePath) throw new Error('chromium is not on PATH');
  return chromium.launch({ executablePath, args: QUIET, ignoreDefaultArgs: ['--hide-scrollbars'] });
}

/** Resolves to the child process once it has printed its `url`. */
async function startExplorer(args, options = {}) {
  const command = [path.join(ROOT, 'lib/cli/main.js'), '--ui', ...args];
  const child = start(process.execPath, command, { timeout: 300_000, ...options });
  await until(() => child.output.stdout.includes('\n') || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error((await child.done).stderr);
  return Object.assign(child, { url: child.output.stdout.trim() });
}

module.exports = { launchChromium, startExplorer };
