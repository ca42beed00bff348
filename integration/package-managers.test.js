// The overrides in docs/moving-from-winston.md. Needs `npm ci --ignore-scripts --prefix integration/package`.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { pack, run, scratchFolder } = require('../test/package/support');
const { ROOT } = require('../test/support');
const { version } = require('../package.json');

const folder = scratchFolder();
const packed = pack(folder);
const tool = (name) => path.join(__dirname, 'package/node_modules/.bin', name);
const manual = fs.readFileSync(path.join(ROOT, 'docs/moving-from-winston.md'), 'utf8');

const MANAGERS = {
  npm: { command: 'npm', flags: ['--no-audit', '--no-fund'], check: ['ls', 'winston'] },
  pnpm: { command: tool('pnpm'), flags: ['--store-dir', path.join(folder, 'store')], check: ['why', 'winston'] },
  yarn: { command: tool('yarn'), flags: ['--cache-folder', path.join(folder, 'cache')], check: ['why', 'winston'] },
};

/** A package that pins winston exactly, which installing under that name does not reach. */
async function packPinned(cwd) {
  fs.mkdirSync(path.join(cwd, 'package'), { recursive: true });
  const manifest = { name: 'pinned', version: '1.0.0', dependencies: { winston: '3.19.0' } };
  fs.writeFileSync(path.join(cwd, 'package/package.json'), JSON.stringify(manifest));
  fs.writeFileSync(path.join(cwd, 'package/index.js'), "module.exports = require('winston');");
  await run('tar', ['-czf', 'pinned.tgz', 'package'], { cwd });
}

for (const [name, { command, flags, check }] of Object.entries(MANAGERS)) {
  test(`with ${name}, the documented override leaves no real winston in the tree`, async () => {
    const cwd = path.join(folder, name);
    await packPinned(cwd);
    fs.copyFileSync(await packed, path.join(cwd, `millrace-${version}.tgz`));
    const [, override, documented] = new RegExp(`^\\| ${name} \\| \`(.*?)\` \\| \`(.*?)\``, 'm').exec(manual);
    assert.equal(documented, [name, ...check].join(' '));
    const dependencies = { winston: `file:millrace-${version}.tgz`, pinned: 'file:pinned.tgz' };
    const manifest = { name: 'app', private: true, dependencies, ...JSON.parse(`{${override}}`) };
    fs.writeFileSync(path.join(cwd, 'package.json'), JSON.stringify(manifest));
    // Yarn has a default registry of its own.
    const registry = (await run('npm', ['config', 'get', 'registry'])).stdout.trim();
    await run(command, ['install', '--ignore-scripts', '--registry', registry, ...flags], { cwd, timeout: 600_000 });

    const program = "[require('winston').version, require('pinned') === require('winston')].join()";
    assert.equal((await run(process.execPath, ['-p', program], { cwd })).stdout, `${version},true\n`);
    const { stdout } = await run(command, check, { cwd });
    assert.ok(stdout.includes(version) && !/winston[@ ]3\.19/.test(stdout), stdout);
  });
}
