// Real installs, which fetch from the registry.
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { copyFixtures, pack, run, runSmoke, scratchFolder } = require('../test/package/support');
const { ROOT } = require('../test/support');

const ECOSYSTEM = [
  'typescript@5.9.3',
  '@types/node@20.19.43',
  '@types/express@5.0.6',
  'winston-daily-rotate-file@5.0.0',
  'nest-winston@2.0.0',
  'express-winston@4.2.0',
  '@nestjs/common@11.2.14',
  '@elastic/ecs-winston-format@1.5.3',
];

const folder = scratchFolder();
const packed = pack(folder);

async function projectWith(name, packages) {
  const cwd = path.join(folder, name);
  fs.mkdirSync(cwd);
  fs.writeFileSync(path.join(cwd, 'package.json'), JSON.stringify({ name }));
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...packages], { cwd, timeout: 600_000 });
  return cwd;
}

function smoke(project) {
  copyFixtures('fixtures', project);
  return runSmoke(process.execPath, ['smoke.mjs'], project);
}

test('it installs from npm pack', async () => smoke(await projectWith('from-tarball', [await packed])));

test('it installs from a git URL, and builds itself', async () => {
  const cwd = path.join(folder, 'repository');
  for (const name of ['src', 'scripts', 'package.json', 'package-lock.json', 'tsconfig.json', '.gitignore']) {
    fs.cpSync(path.join(ROOT, name), path.join(cwd, name), { recursive: true });
  }
  const git = (...args) => run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd });
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '-m', 'Add the source');
  await smoke(await projectWith('from-git', [`git+${pathToFileURL(cwd)}`]));
});

test("under the name winston, TypeScript 5 accepts it with winston's ecosystem", async () => {
  const tarball = await packed;
  const cwd = await projectWith('as-winston', [
    '--ignore-scripts',
    `winston@file:${tarball}`,
    `millrace@file:${tarball}`,
    'real-winston@npm:winston@3.19.0',
    ...ECOSYSTEM,
  ]);
  copyFixtures('types', cwd);
  fs.copyFileSync(path.join(__dirname, 'package/ecosystem.ts'), path.join(cwd, 'ecosystem.ts'));
  await run(path.join(cwd, 'node_modules/.bin/tsc'), [], { cwd });
});
