// The formats as a bundler emits them for a browser.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const vm = require('node:vm');
const esbuild = require('esbuild');
const { ROOT } = require('../support');

const [MESSAGE, SPLAT] = ['message', 'splat'].map(Symbol.for);

function bundle(names) {
  const stdin = { contents: `export { ${names} } from 'millrace/format'`, resolveDir: ROOT };
  const options = { stdin, bundle: true, write: false, globalName: 'exported', logLevel: 'error' };
  return esbuild.buildSync(options).outputFiles[0].text;
}

test('an application that imports json and timestamp gets no other format', () => {
  const code = bundle('json, timestamp');
  const formats = [...code.matchAll(/var (\w+) = class (?:\w+ )?extends BaseFormat/g)].map(([, name]) => name);
  assert.deepEqual(formats.sort(), ['Combined', 'Json', 'Timestamp']);
  assert.doesNotMatch(code, /defineFormat|Redactor|TokenBucket|PrettyPrinter|bgBright/);
});

test('what is inspected has summaries at every depth', () => {
  const { splat, prettyPrint } = vm.compileFunction(`${bundle('splat, prettyPrint')}; return exported`)();
  const toJSON = () => ({ token: 'planted' });
  const error = Object.assign(new Error('e'), { isAxiosError: true, config: { url: '/a?token=planted' }, toJSON });
  const deep = { a: { b: { c: { d: { e: { error } } } } } };
  const summary = { name: 'Error', message: 'e', stack: error.stack, url: '/a?token=[REDACTED]' };
  const text = JSON.stringify({ a: { b: { c: { d: { e: { error: summary } } } } } });
  for (const message of ['%s', '%o', '%O']) assert.equal(splat().transform({ message, [SPLAT]: [deep] }).message, text);
  assert.equal(prettyPrint().transform(deep, {})[MESSAGE], text);
});

test('prettyPrint shows Maps, BigInts and cycles, and %s an object as its toJSON does', () => {
  const { splat, prettyPrint } = vm.compileFunction(`${bundle('splat, prettyPrint')}; return exported`)();
  const loop = {};
  loop.self = loop;
  const line = prettyPrint().transform({ message: 'm', big: 1n, map: new Map([['a', 1]]), loop }, {})[MESSAGE];
  assert.equal(line, '{"message":"m","big":"1","map":{"a":1},"loop":{"self":"[Circular]"}}');
  const values = [{ toJSON: () => 'hidden', toString: () => 'planted' }, [1], Object.create(null), null];
  assert.equal(splat().transform({ message: '%s %s %s %s', [SPLAT]: values }).message, '"hidden" [1] {} null');
});
