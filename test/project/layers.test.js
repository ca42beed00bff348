// Which folder may import which. docs/architecture.md says what each holds.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ROOT } = require('../support');

const SOURCE = path.join(ROOT, 'src');
const MAY_IMPORT = {
  util: [],
  core: ['util', 'encode', 'formats'],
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

test('no module imports itself by way of others, not even for a type', () => {
  const resolve = (file, name) => {
    const stem = path.join(path.dirname(file), name.replace(/\.js$/, ''));
    return [`${stem}.ts`, `${stem}.tsx`, path.join(stem, 'index.ts')].find((each) => files.includes(each));
  };
  const done = new Set();
  const visit = (file, trail) => {
    assert.ok(!trail.includes(file), [...trail.slice(trail.indexOf(file)), file].join(' -> '));
    if (done.has(file)) return;
    const imported = importsOf(file).filter((name) => name.startsWith('.'));
    for (const next of imported.map((name) => resolve(file, name))) if (next) visit(next, [...trail, file]);
    done.add(file);
  };
  for (const file of files) visit(file, []);
});

test('the core imports nothing of Node, except in files that a browser replaces', () => {
  const isReplaced = (file) => files.includes(file.replace(/\.ts$/, '.browser.ts'));
  const core = files.filter((file) => folderOf(file) === 'core' && !isReplaced(file));
  assert.deepEqual(
    core.filter((file) => importsOf(file).some((name) => name.startsWith('node:'))),
    [],
  );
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
