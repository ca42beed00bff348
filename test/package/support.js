const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { after } = require('node:test');
const { linesOf, ROOT, start } = require('../support');

const manifest = require('../../package.json');

/** A folder that lasts until the tests of this file end. Call it at the top level. */
function scratchFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-')));
  after(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** Runs a command that has to succeed. */
async function run(command, args, options) {
  // With this variable, a child would take itself for one of the test runner's.
  const { NODE_TEST_CONTEXT: _, ...env } = process.env;
  const result = await start(command, args, { env, ...options }).done;
  assert.equal(result.code, 0, `${command} ${args.join(' ')}\n${result.stdout}${result.stderr}`);
  return result;
}

/** Runs the command of a dev dependency. */
const runTool = (name, args, cwd) => run(path.join(ROOT, 'node_modules/.bin', name), args, { cwd });

/** Packs a copy without scripts, since some versions of npm always run `prepare`, and other tests are using lib/. */
async function pack(folder) {
  const copy = path.join(folder, 'source');
  for (const name of ['lib', 'src']) fs.cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });
  fs.copyFileSync(path.join(ROOT, 'LICENSE'), path.join(copy, 'LICENSE'));
  fs.writeFileSync(path.join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const { stdout } = await run('npm', ['pack', '--offline', '--pack-destination', folder], { cwd: copy });
  return path.join(folder, linesOf(stdout).at(-1));
}

/** Makes packages that this project has installed available in another, with `prefix` before their names. */
function link(project, names, prefix = '') {
  for (const name of names) {
    const target = path.join(project, 'node_modules', prefix + name);
    fs.mkdirSync(path.dirname(target), { recursive: true });
    if (!fs.existsSync(target)) fs.symlinkSync(path.join(ROOT, 'node_modules', name), target, 'junction');
  }
}

/** Installs the tarball under a name, without a registry. */
async function unpack(tarball, project, name = 'millrace') {
  const target = path.join(project, 'node_modules', name);
  fs.mkdirSync(target, { recursive: true });
  await run('tar', ['-xzf', tarball, '-C', target, '--strip-components=1']);
  link(project, Object.keys(manifest.dependencies));
}

function copyFixtures(folder, project) {
  fs.cpSync(path.join(__dirname, folder), project, { recursive: true });
}

/** Runs fixtures/smoke.mjs, or a bundle of it, which checks its files itself. Here its stdout is checked. */
async function runSmoke(command, args, cwd, env = {}) {
  const { stdout, stderr } = await run(command, args, { cwd, env: { PATH: process.env.PATH, DEBUG: 'smoke', ...env } });
  assert.match(stderr, /^\[millrace] A logger has no transports.*\n$/);
  assert.deepEqual(linesOf(stdout), [
    'info: before init {"logger":"library"}',
    'warn: after an await {"requestId":7}',
    'info: captured 1',
    'error: last',
    'smoke checked 3 destinations',
  ]);
}

module.exports = { copyFixtures, link, pack, run, runSmoke, runTool, scratchFolder, unpack };
