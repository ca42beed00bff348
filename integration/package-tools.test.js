// Bundlers and the editor's view of the types. Needs `npm ci --ignore-scripts --prefix integration/package`.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const { before, describe, it } = require('node:test');
const { pathToFileURL } = require('node:url');
const { promisify } = require('node:util');
const millrace = require('millrace');
const { copyFixtures, link, pack, runSmoke, scratchFolder, unpack } = require('../test/package/support');

const tools = path.join(__dirname, 'package');
const requireTool = createRequire(path.join(tools, 'package.json'));
const folder = scratchFolder();
const project = path.join(folder, 'project');
const entry = path.join(project, 'smoke.mjs');
const runAlone = (file) => runSmoke(process.execPath, [file], path.dirname(file));

describe('the packed package', () => {
  before(async () => {
    await unpack(await pack(folder), project);
    link(project, ['@types/node']);
    copyFixtures('fixtures', project);
    fs.writeFileSync(path.join(project, 'package.json'), '{ "name": "project" }');
  });

  for (const [format, filename] of Object.entries({ cjs: 'app.cjs', es: 'app.mjs' })) {
    for (const vite of ['vite-6', 'vite-7']) {
      it(`runs bundled by ${vite} as ${format}, away from node_modules`, async () => {
        const { build } = await import(pathToFileURL(path.join(tools, 'node_modules', vite, 'dist/node/index.js')));
        const outDir = path.join(folder, `${vite}-${format}`);
        const rollupOptions = { output: { format, entryFileNames: filename } };
        const config = { root: project, configFile: false, logLevel: 'error', ssr: { noExternal: true } };
        await build({ ...config, build: { ssr: entry, outDir, rollupOptions } });
        await runAlone(path.join(outDir, filename));
      });
    }

    it(`runs bundled by webpack as ${format}, away from node_modules`, async () => {
      const isModule = format === 'es';
      const output = { path: path.join(folder, `webpack-${format}`), filename, module: isModule };
      const config = { mode: 'production', target: 'node20', context: project, optimization: { minimize: false } };
      const experiments = { outputModule: isModule };
      const stats = await promisify(requireTool('webpack'))({ ...config, entry, output, experiments });
      const { errors, warnings } = stats.toJson({ all: false, errors: true, warnings: true });
      assert.deepEqual([...errors, ...warnings], []);
      await runAlone(path.join(output.path, filename));
    });
  }

  it("has hover text for createLogger, the logger's methods, and every format and transport", () => {
    const ts = requireTool('typescript');
    const methods = 'log isLevelEnabled isDebugEnabled getHighestLogLevel child add remove clear configure close flush';
    const more = 'ready shutdown stats startTimer profile query stream pipe on once';
    const calls = [
      'millrace.createLogger()',
      'millrace.format((info) => info)',
      'millrace.info()',
      'new millrace.Transport()',
      'new millrace.Container()',
      ...[...Object.keys(millrace.config.npm.levels), 'crit'].map((name) => `logger.${name}()`),
      ...`${methods} ${more}`.split(' ').map((name) => `logger.${name}()`),
      ...Object.keys(millrace.format).map((name) => `millrace.format.${name}()`),
      ...Object.keys(millrace.format).map((name) => `formats.${name}()`),
      ...Object.keys(millrace.transports).map((name) => `new millrace.transports.${name}()`),
    ];
    const file = path.join(project, 'hover.ts');
    const imports = "import * as millrace from 'millrace';\nimport * as formats from 'millrace/format';";
    const text = `${imports}\ndeclare const logger: millrace.Logger;\n${calls.join(';\n')}`;
    fs.writeFileSync(file, text);
    const service = ts.createLanguageService({
      ...ts.sys,
      useCaseSensitiveFileNames: () => true,
      getCompilationSettings: () => ({ module: ts.ModuleKind.Node16, strict: true }),
      getCurrentDirectory: () => project,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      getScriptFileNames: () => [file],
      getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(ts.sys.readFile(name) ?? ''),
      getScriptVersion: () => '1',
    });
    const hoverOf = (call) => service.getQuickInfoAtPosition(file, text.indexOf(call) + call.indexOf('(') - 1);
    assert.deepEqual(
      calls.filter((call) => !hoverOf(call)?.documentation?.length),
      [],
    );
  });
});
