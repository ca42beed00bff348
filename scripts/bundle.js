// The build's second step, after tsc: the parts of lib/ that tsc cannot make.
const fs = require('node:fs');
const esbuild = require('esbuild');
const { bundleForBrowsers } = require('./browser');
const { bundleCore } = require('./core');

/** The writer thread as a string, which an application's bundler carries along like any other module. */
async function bundleWriterThread() {
  const { outputFiles } = await esbuild.build({
    entryPoints: ['src/transports/file/thread-main.ts'],
    bundle: true,
    platform: 'node',
    target: 'node20',
    write: false,
  });
  const source = `module.exports = ${JSON.stringify(outputFiles[0].text)};\n`;
  fs.writeFileSync('lib/transports/file/thread-source.js', source);
}

/** The command is a process of its own and shares no state, so it is one file with just what it needs. */
function bundleCommand() {
  return esbuild.build({
    entryPoints: ['src/cli/main.ts'],
    outfile: 'lib/cli/main.js',
    allowOverwrite: true,
    bundle: true,
    platform: 'node',
    target: 'node20',
    packages: 'external',
    external: ['../../package.json', '../transports/network/clickhouse/search'],
  });
}

/** `import { x }` finds a CommonJS module's names by reading its text, where they may not be spelled out. */
function spellOutExports(file) {
  const source = fs.readFileSync(file, 'utf8');
  const line = `0 && (module.exports = { ${Object.keys(require(`../${file}`)).join(', ')} });\n`;
  if (!source.endsWith(line)) fs.appendFileSync(file, line);
}

async function main() {
  await bundleCore();
  ['lib/api.js', 'lib/debug/index.js', 'lib/winston/config.js', 'lib/winston/transports.js'].forEach(spellOutExports);
  await Promise.all([bundleWriterThread(), bundleCommand(), bundleForBrowsers()]);
}

main();
