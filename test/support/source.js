// Loads a module of src/ by itself, for tests of what the package does not export. Its state, such as the clock, is
// not that of the built package.
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');

const tsconfigRaw = require('../../tsconfig.json');

require.extensions['.ts'] = (module, file) => {
  const options = { loader: 'ts', format: 'cjs', target: 'node20', sourcefile: file, sourcemap: 'inline', tsconfigRaw };
  module._compile(esbuild.transformSync(fs.readFileSync(file, 'utf8'), options).code, file);
};

/** `source('util/queue')` gives the exports of src/util/queue.ts. */
const source = (name) => require(path.join(__dirname, '../../src', `${name}.ts`));

module.exports = { source };
