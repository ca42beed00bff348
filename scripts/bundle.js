// The build's second step, after tsc: the parts of lib/ that have to be single files.
const fs = require('node:fs');
const esbuild = require('esbuild');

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

bundleWriterThread();
