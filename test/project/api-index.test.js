// docs/api-index.md names every export, option and flag of the package, and nothing else.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const millrace = require('millrace');
const { ROOT, start } = require('../support');

const page = fs.readFileSync(path.join(ROOT, 'docs/api-index.md'), 'utf8');
const section = (heading) => page.split(/^## /m).find((text) => text.startsWith(`${heading}\n`));
const namesIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, name]) => name).sort();
const rowsOf = (heading) =>
  section(heading)
    .split('\n')
    .filter((line) => line.startsWith('| '))
    .slice(2)
    .map((line) => line.split('|').slice(1, -1));

/** The members of each interface in the package's types that is named `...Options`, without those that it inherits. */
function declaredOptions() {
  const files = fs.readdirSync(path.join(ROOT, 'lib'), { recursive: true }).filter((name) => name.endsWith('.d.ts'));
  const text = files.map((name) => fs.readFileSync(path.join(ROOT, 'lib', name), 'utf8')).join('\n');
  const found = [...text.matchAll(/^export interface (\w+Options)\b[^{]*\{(?:\}|\n(.*?)^\})/gms)];
  const membersOf = (body) => [...body.matchAll(/^ {4}(\w+)\??[:(]/gm)].map(([, name]) => name).sort();
  return Object.fromEntries(found.map(([, name, body = '']) => [name, membersOf(body)]));
}

test('it has the exports of millrace', () => {
  const accessors = ['exceptions', 'exitOnError', 'level', 'rejections'];
  assert.deepEqual(namesIn(section('millrace')), [...Object.keys(millrace), ...accessors].sort());
});

test('it has every other entry point, with its exports', () => {
  const entries = Object.keys(require('millrace/package.json').exports).filter((name) => /^\.\/\w+$/.test(name));
  const rows = Object.fromEntries(rowsOf('Other entry points').map(([entry, names]) => [namesIn(entry)[0], names]));
  assert.deepEqual(Object.keys(rows).sort(), entries.map((name) => `millrace${name.slice(1)}`).sort());
  delete rows['millrace/browser'];
  for (const [entry, names] of Object.entries(rows))
    assert.deepEqual(namesIn(names), Object.keys(require(entry)).sort());
});

test('it has every transport, and only members that a logger has', () => {
  for (const name of Object.keys(millrace.transports)) assert.ok(page.includes(`[transports.${name}]`), name);
  const logger = millrace.createLogger();
  for (const name of namesIn(section("A logger's members"))) assert.ok(name in logger, name);
});

test('it has every option', () => {
  const { CallbackQueryOptions, ...declared } = declaredOptions();
  const listed = rowsOf('Options').map(([, type, names]) => [namesIn(type)[0], namesIn(names)]);
  assert.deepEqual([Object.fromEntries(listed), CallbackQueryOptions], [declared, []]);
});

test('it has every flag', async () => {
  const { stdout } = await start(process.execPath, ['lib/cli/main.js', '--help']).done;
  const listed = namesIn(section('The command')).filter((name) => name.startsWith('--'));
  assert.deepEqual(listed, [...new Set(stdout.match(/--[a-z-]+/g))].sort());
});
