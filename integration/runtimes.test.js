// Needs `npm ci --ignore-scripts --prefix integration/runtimes`.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { before, describe, it } = require('node:test');
const { copyFixtures, pack, run, runSmoke, scratchFolder, unpack } = require('../test/package/support');

const RUNTIMES = {
  'Node 22': ['node-22/bin/node'],
  'Node 24': ['node-24/bin/node'],
  Bun: ['@oven/bun-linux-x64/bin/bun', '--no-install'],
  Deno: ['@deno/linux-x64-glibc/deno', 'run', '--allow-all', '--node-modules-dir=manual'],
};

const folder = scratchFolder();
const project = path.join(folder, 'project');
const env = { HOME: folder, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };

describe('the packed package', () => {
  before(async () => {
    await unpack(await pack(folder), project);
    copyFixtures('fixtures', project);
    fs.writeFileSync(path.join(project, 'package.json'), '{ "name": "project" }');
  });

  for (const [name, [binary, ...args]] of Object.entries(RUNTIMES)) {
    const command = path.join(__dirname, 'runtimes/node_modules', binary);

    it(`runs on ${name}`, () => runSmoke(command, [...args, 'smoke.mjs'], project, env));

    it(`has one state for every kind of import on ${name}`, async () => {
      const { stdout } = await run(command, [...args, 'imports.mjs'], { cwd: project, env });
      assert.equal(stdout, 'required,default,namespace,named\n');
    });
  }
});
