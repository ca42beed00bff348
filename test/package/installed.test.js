const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { before, describe, it } = require('node:test');
const esbuild = require('esbuild');
const { linesOf, recordsOf } = require('../support');
const { copyFixtures, link, pack, run, runSmoke, runTool, scratchFolder, unpack } = require('./support');

const folder = scratchFolder();
const project = path.join(folder, 'project');
const node = (...args) => run(process.execPath, args, { cwd: project });

describe('the packed package', { concurrency: 2 }, () => {
  let tarball;

  before(async () => {
    tarball = await pack(folder);
    for (const name of ['millrace', 'second-copy', 'winston']) await unpack(tarball, project, name);
    link(project, ['vitest', 'logform', 'winston-transport', '@types/node']);
    link(project, ['winston'], 'real-');
    copyFixtures('fixtures', project);
    copyFixtures('types', project);
    fs.writeFileSync(path.join(project, 'package.json'), '{ "name": "project" }');
  });

  it('is clean by publint', async () => {
    const { publint } = await import('publint');
    const { messages } = await publint({ pack: { tarball: new Uint8Array(fs.readFileSync(tarball)).buffer } });
    assert.deepEqual(messages, []);
  });

  it('is clean by arethetypeswrong', async () => {
    const { stdout } = await runTool('attw', [tarball, '--no-definitely-typed'], project);
    assert.match(stdout, /No problems found/);
  });

  it('has source maps that lead to the source in the package', async () => {
    const lib = path.join(project, 'node_modules/millrace/lib');
    const maps = fs.readdirSync(lib, { recursive: true }).filter((file) => file.endsWith('.map'));
    assert.ok(maps.includes('library.js.map'));
    for (const map of maps) {
      const { sources } = JSON.parse(fs.readFileSync(path.join(lib, map), 'utf8'));
      for (const source of sources.filter((name) => !/node_modules|^node-modules:/.test(name))) {
        assert.ok(fs.existsSync(path.join(lib, path.dirname(map), source)), `${map}: ${source}`);
      }
    }
    const program = "try { require('millrace').lazy(1) } catch (error) { console.log(error.stack) }";
    assert.match((await node('--enable-source-maps', '-e', program)).stdout, /millrace.src.core.record.lazy\.ts:\d+/);
  });

  it('has no string that runs on to the next line, which a bundler that indents would change', () => {
    const lib = path.join(project, 'node_modules/millrace/lib');
    const scripts = fs.readdirSync(lib, { recursive: true }).filter((file) => /\.[cm]?js$/.test(file));
    assert.ok(scripts.includes('on-demand.js'));
    assert.deepEqual(
      scripts.filter((file) => fs.readFileSync(path.join(lib, file), 'utf8').includes('\\\n')),
      [],
    );
  });

  it("compiles TypeScript written for winston's types, and infers custom levels", async () => {
    assert.equal((await runTool('tsc', [], project)).stdout, '');
  });

  it('has one state for require, default, namespace and named imports', async () => {
    assert.equal((await node('imports.mjs')).stdout, 'required,default,namespace,named\n');
  });

  it('shares the global logger, its levels and the context with a second copy', async () => {
    const context = { requestId: 1, job: 2 };
    assert.deepEqual(recordsOf((await node('two-copies.cjs')).stdout), [
      { level: 'info', logger: 'library', message: 'before init' },
      { level: 'debug', logger: 'library', message: 'in both contexts', rows: 3, ...context },
      { level: 'warn', message: 'module level', isOneCopy: false, ...context },
    ]);
  });

  it('loads no query engine, network transport, debug module or dependency at start-up', async () => {
    const { stdout } = await node('-p', "require('millrace'), Object.keys(require.cache).join('\\n')");
    const loaded = linesOf(stdout).map((file) => path.relative(path.join(project, 'node_modules/millrace'), file));
    assert.deepEqual(
      loaded.filter((file) => /fecha|^lib.(on-demand|english-dates|debug|testing|browser)/.test(file)),
      [],
    );
  });

  it("has every file of winston's at its path", async () => {
    assert.equal((await node('deep-paths.cjs')).stdout, 'crash,first,second\n');
  });

  it('takes under 4 MB with its dependencies', () => {
    const names = ['millrace', ...Object.keys(require('../../package.json').dependencies)];
    const files = names.flatMap((name) => {
      const root = path.join(project, 'node_modules', name);
      return fs.readdirSync(root, { recursive: true }).map((file) => fs.statSync(path.join(root, file)));
    });
    const bytes = files.filter((file) => file.isFile()).reduce((sum, file) => sum + file.size, 0);
    assert.ok(bytes < 4_000_000, `${bytes} bytes`);
  });

  it('runs', () => runSmoke(process.execPath, ['smoke.mjs'], project));

  it("works in jest, also with jsdom's export conditions", async () => {
    const config = { testMatch: ['**/*.jest.cjs'], transform: {}, cacheDirectory: path.join(folder, 'cache') };
    const { stdout } = await runTool('jest', ['--json', '--runInBand', '--config', JSON.stringify(config)], project);
    assert.equal(JSON.parse(stdout).numPassedTests, 2);
  });

  it('works in vitest', async () => {
    const { stdout } = await runTool('vitest', ['run', '--reporter=json'], project);
    assert.equal(JSON.parse(stdout).numPassedTests, 1);
  });

  for (const format of ['cjs', 'esm']) {
    it(`runs bundled by esbuild as ${format}, away from node_modules`, async () => {
      const outfile = path.join(folder, format, format === 'esm' ? 'app.mjs' : 'app.cjs');
      const entryPoints = [path.join(project, 'smoke.mjs')];
      const options = { bundle: true, minify: true, platform: 'node', logLevel: 'silent' };
      const { warnings } = await esbuild.build({ ...options, entryPoints, outfile, format });
      assert.deepEqual(warnings, []);
      await runSmoke(process.execPath, [outfile], path.dirname(outfile));
    });
  }
});
