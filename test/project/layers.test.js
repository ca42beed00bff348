// The table of folders in docs/architecture.md. The linter holds that there are no cycles.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ROOT } = require('../support');

const SOURCE = path.join(ROOT, 'src');
const MAY_IMPORT = {
  util: [],
  encode: ['util', 'core'],
  formats: ['util', 'core', 'encode'],
  query: ['util', 'core', 'on-demand'],
  transports: ['util', 'core', 'encode', 'formats', 'query', 'on-demand'],
};

const BUNDLED = ['chrono-node', 'preact', 'uplot'];

const files = fs.readdirSync(SOURCE, { recursive: true }).filter((name) => /\.m?tsx?$/.test(name));
const folderOf = (file) => file.split(path.sep)[0];

function importsOf(file) {
  const text = fs.readFileSync(path.join(SOURCE, file), 'utf8').replace(/^\s*(\/\/|\/?\*).*$/gm, '');
  return [...text.matchAll(/(?:from |require\(|import\(|^import )'([^']+)'/gm)].map(([, name]) => name);
}

test('no layer imports from one above it', () => {
  const upward = files
    .filter((file) => folderOf(file) in MAY_IMPORT)
    .flatMap((file) => {
      const allowed = [folderOf(file), ...MAY_IMPORT[folderOf(file)]];
      const local = importsOf(file).filter((name) => name.startsWith('.'));
      return local
        .filter((name) => !allowed.includes(folderOf(path.join(path.dirname(file), name))))
        .map((name) => `${file}: ${name}`);
    });
  assert.deepEqual(upward, []);
});

test('the source imports no package but its declared dependencies and those that the build bundles', () => {
  const packages = new Set(
    files
      .flatMap(importsOf)
      .filter((name) => !/^(\.|#|node:)/.test(name))
      .map((name) => name.split('/')[0]),
  );
  assert.deepEqual(
    [...packages].sort(),
    [...BUNDLED, ...Object.keys(require('../../package.json').dependencies)].sort(),
  );
});
