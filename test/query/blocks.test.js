// However a file is cut into chunks or ranges, and in either direction, it gives what parsing it whole gives.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const fc = require('fast-check');
const { seeded, tempFolder } = require('../support');
const { source } = require('../support/source');
const { at, jsonLines, range, read, writeFiles } = require('./support');

const { parseLines } = source('query/parse/parse-lines');
const { BackwardJoiner, ForwardJoiner } = source('query/sources/blocks');
const { converterFor, layoutOf } = source('query/sources/layout');
const { blocksOf, splitAtRecords } = source('query/sources/ranges');

const docker = (log) => JSON.stringify({ log, stream: 'stdout', time: at(0) });
const PIECES = [
  '{"level":"info","message":"é😀"}',
  'level=info msg=pairs',
  `${at(0)} [error]: text`,
  'Error: no room',
  '    at save (é.js:3:9)',
  '{',
  '  {"indented":1}',
  '',
  'a banner',
  'web-1  | error: prefixed',
  'web-1  |     at save',
  `${at(0)} stdout P {"message":\n${at(0)} stdout P "in \n${at(0)} stdout F parts"}`,
  `${at(0)} stdout P {"message":\n${`${at(0)} stderr F between\n`.repeat(3)}${at(0)} stdout F "interleaved"}`,
  `${at(0)} stdout F error: wrapped`,
  `${at(0)} stdout F     at save`,
  `${at(0)} stdout P  \n${at(0)} stdout F    at save`,
  `${docker('warn: in ')}\n${docker('parts\n')}`,
  docker('    at save\n'),
  '{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"severityNumber":9},{"severityNumber":17}]}]}]}',
];
const contentOf = (options) =>
  fc
    .tuple(fc.array(fc.constantFrom(...PIECES), { size: 'max', ...options }), fc.constantFrom('', '\n'))
    .map(([lines, end]) => Buffer.from(lines.join('\n') + end));

const summary = ({ record, isStray, line }) => (isStray ? line : record);
const entriesIn = (block) =>
  block ? parseLines(block.bytes, 0, block.bytes.length).map((e) => [block.offset + e.start, e.index, summary(e)]) : [];
const chunksOf = (bytes, size) =>
  range(0, Math.ceil(bytes.length / size)).map((i) => bytes.subarray(i * size, (i + 1) * size));

test('chunks are joined into whole records, forward and backward', () => {
  const property = fc.property(contentOf({ maxLength: 30 }), fc.integer({ min: 1, max: 300 }), (bytes, size) => {
    const expected = entriesIn({ bytes, offset: 0 });
    const forward = new ForwardJoiner(assert.fail);
    const early = chunksOf(bytes, size).flatMap((chunk) => entriesIn(forward.push(chunk)));
    assert.deepEqual([...early, ...entriesIn(forward.finish())], expected);

    const backward = new BackwardJoiner(assert.fail, bytes.length);
    const late = chunksOf(bytes, size)
      .reverse()
      .flatMap((chunk) => backward.push(chunk));
    assert.deepEqual([...late, ...backward.finish()].reverse().flatMap(entriesIn), expected);
  });
  fc.assert(property, seeded(400));
});

test('ranges hold whole records, and an archive read newest first gives the same records', async (t) => {
  const folder = tempFolder(t);
  const property = fc.asyncProperty(
    contentOf({ maxLength: 60 }),
    fc.integer({ min: 1, max: 900 }),
    async (rest, size) => {
      const bytes = Buffer.concat([Buffer.from('first line\n'), rest]);
      const expected = entriesIn({ bytes, offset: 0 });
      const file = writeFiles(folder, { 'app.log': bytes, 'app.log.gz': bytes });
      const fd = fs.openSync(file, 'r');
      const found = [];
      for (const [start, end] of splitAtRecords(fd, 0, bytes.length, size)) {
        for (const block of blocksOf(fd, start, end, assert.fail, 100)) found.push(...entriesIn(block));
      }
      fs.closeSync(fd);
      assert.deepEqual(found, expected);

      assert.deepEqual(await read(`${file}.gz`, { order: 'desc' }), (await read(`${file}.gz`)).reverse());
    },
  );
  await fc.assert(property, seeded(40));
});

test('an array or indented JSON gives its objects, wherever it is cut', () => {
  const objects = fc.array(fc.record({ value: fc.jsonValue({ maxDepth: 3 }) }), { minLength: 1 });
  const layouts = fc.constantFrom(
    (list) => JSON.stringify(list),
    (list) => `\ufeff${JSON.stringify(list, null, '\t').replaceAll('\n', '\r\n')}`,
    (list) => `[\n${list.map((object) => JSON.stringify(object)).join(',\n')}\n]\n`,
    (list) => list.map((object) => JSON.stringify(object, null, 2)).join('\n'),
  );
  const property = fc.property(objects, layouts, fc.integer({ min: 1, max: 40 }), (list, layOut, size) => {
    const bytes = Buffer.from(layOut(list));
    const convert = converterFor(layoutOf(bytes));
    assert.equal(Buffer.concat(chunksOf(bytes, size).map(convert)).toString(), jsonLines(list));
  });
  fc.assert(property, seeded(200));
});

test('an indented object that was cut short costs only itself', async (t) => {
  const [one, two, three] = ['one', 'two', 'three'].map((message) => JSON.stringify({ message }, null, 2));
  const file = writeFiles(tempFolder(t), { 'app.log': `${one}\nStarting\n${two.slice(0, -2)}\n${three}\n` });
  const warnings = [];
  assert.deepEqual(await read(file, { onWarning: (m) => warnings.push(m) }), [
    { message: 'one' },
    { message: 'three' },
  ]);
  assert.match(warnings.join(), /^2 lines are not log records/);
});
