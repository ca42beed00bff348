const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const zlib = require('node:zlib');
const fc = require('fast-check');
const { readLogs } = require('millrace');
const { seeded, tempFolder, until } = require('../support');
const { T0, at, jsonLines, numbered, numbersOf, range, read, writeFiles } = require('./support');

async function assertBothOrders(paths, expected) {
  assert.deepEqual(numbersOf(await read(paths)), expected);
  assert.deepEqual(numbersOf(await read(paths, { order: 'desc' })), expected.toReversed());
}

test("other loggers' records answer to level, message and time", async (t) => {
  const lines = [
    `{"level":50,"time":${T0},"msg":"wanted pino"}`,
    `{"name":"app","level":50,"msg":"wanted bunyan","time":"${at(0)}","v":0}`,
    `{"level":"error","ts":${T0 / 1000},"msg":"wanted zap"}`,
    `{"@fields":{"level":"error"},"@message":"wanted logstash","@timestamp":"${at(0)}"}`,
    `{"@timestamp":"${at(0)}","log.level":"ERROR","message":"wanted ecs"}`,
    `{"@timestamp":"${at(0)}","log":{"level":"error"},"message":"wanted nested ecs"}`,
    `{"level":"\\u001b[31merror\\u001b[39m","message":"wanted coloured","timestamp":"${at(0)}"}`,
    `time=${at(0)} level=error msg="wanted \\"logfmt\\""`,
    `{"levelname": "ERROR", "message": "wanted python", "asctime": "${at(0)}", "loss": NaN}`,
    `web-1  | {"level":"error","message":"wanted compose","timestamp":"${at(0)}"}`,
    `[pod/web/app] ${at(0)} {"level":"error","message":"wanted kubectl"}`,
  ];
  const others = lines.flatMap((line) => [line.replace('wanted', 'other'), line.replace(/error|(?<=:)50/i, '30')]);
  const file = writeFiles(tempFolder(t), { 'app.log': [...lines, ...others].join('\n') });
  const found = await read(file, { levels: ['error'], search: 'WANTED', from: T0, until: T0, fields: ['message'] });
  assert.equal(found.length, lines.length);
  assert.deepEqual(found[7], { message: 'wanted "logfmt"' });
  assert.deepEqual(await read(file, { limit: 1 }), [JSON.parse(lines[0])]);
});

test('logfmt is read after the prefix of docker compose or kubectl', async (t) => {
  const prefixes = ['web-1  | ', '\x1b[36mweb-1  |\x1b[0m ', '\x1b[36mweb_1 | \x1b[0m', '[pod/web/app] '];
  const timed = [`web-1  | ${at(0)} `, `[pod/web/app] ${at(0)} `, `${at(0)} `];
  const lines = [...prefixes, ...timed].map((prefix) => `${prefix}level=error msg=x a=1`);
  const strays = ['web-1  | listening with level=error', 'web-1  | PORT=80'];
  const file = writeFiles(tempFolder(t), { 'app.log': [...lines, ...strays].join('\n') });
  const record = { level: 'error', msg: 'x', a: 1 };
  assert.deepEqual(await read(file), Array(lines.length).fill(record));
  assert.deepEqual(await read(file, { from: T0, until: T0 }), Array(timed.length).fill(record));
});

test('integers beyond 2^53 are read as text', async (t) => {
  const lines = [
    '{"id":1234567890123456789,"in":[{"id":-9007199254740993}],"s":"\\":1234567890123456789","time":1896080400000000001}',
    '{"id":1234567890123456788,"safe":9007199254740991,"real":1e21,"small":0.12345678901234567}',
  ];
  const file = writeFiles(tempFolder(t), { 'app.log': lines.join('\n') });
  const id = '1234567890123456789';
  const first = { id, in: [{ id: '-9007199254740993' }], s: `":${id}`, time: '1896080400000000001' };
  assert.deepEqual(await read(file, { where: `id = ${id}`, from: T0, until: T0 }), [first]);
  assert.deepEqual(await read(file, { where: `id != ${id} and id > 5` }), [
    { ...JSON.parse(lines[1]), id: '1234567890123456788' },
  ]);
});

test('encodings and line ends make no difference', async (t) => {
  const records = range(0, 3000).map((n) => ({ message: `${n}`, text: 'é😀\u0a0a' }));
  const text = jsonLines(records);
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  const files = {
    'bom.log': `\ufeff${text}`,
    'crlf.log': text.replaceAll('\n', '\r\n\r\n'),
    'cr.log': text.replaceAll('\n', '\r'),
    'array.json': JSON.stringify(records),
    'indented.json.gz': JSON.stringify(records, null, 2),
    'unended.log': text.trimEnd(),
    'holed.log': '\0'.repeat(100) + text,
    'le.log': utf16,
    'be.log': Buffer.from(utf16).swap16(),
    'unmarked.log': utf16.subarray(2),
    'zipped.log.gz': utf16,
  };
  const folder = tempFolder(t);
  writeFiles(folder, files);
  for (const name of Object.keys(files)) {
    assert.deepEqual(await read(path.join(folder, name)), records, name);
    assert.deepEqual(await read(path.join(folder, name), { order: 'desc' }), records.toReversed(), name);
  }
});

test('lines that are not records are mentioned once', async (t) => {
  const content = `Starting\nPORT=80\n${numbered(1)}\n[1]\nsaved {"id":7}\n${numbered(2)}{"level":"in`;
  const file = writeFiles(tempFolder(t), { 'app.log': content });
  const warnings = [];
  assert.deepEqual(numbersOf(await read(file, { levels: ['info'], onWarning: (m) => warnings.push(m) })), [1, 2]);
  assert.deepEqual(warnings, [`5 lines are not log records, the first in ${file}`]);
});

test('a time that cannot be read is mentioned when it keeps a record out', async (t) => {
  const file = writeFiles(tempFolder(t), { 'app.log': jsonLines([{ message: '1', timestamp: '01/02/2030' }]) });
  const warnings = [];
  assert.deepEqual(await read(file, { from: T0, onWarning: (m) => warnings.push(m) }), []);
  assert.match(warnings.join(), /time cannot be read, such as "01\/02\/2030"/);
});

test('a line over 64 MiB is skipped with a warning', async (t) => {
  const file = writeFiles(tempFolder(t), { 'app.log': `${numbered(1)}{"message":"` });
  fs.truncateSync(file, 65 << 20);
  fs.appendFileSync(file, `"}\n${numbered(2)}`);
  for (const order of ['asc', 'desc']) {
    const warnings = [];
    assert.deepEqual(numbersOf(await read(file, { order, onWarning: (m) => warnings.push(m) })).sort(), [1, 2]);
    assert.match(warnings.join(), /^skipped a line of \d+ bytes in .*app\.log/);
  }
});

test('a cut archive gives what it has, and other archives are refused', async (t) => {
  const folder = tempFolder(t);
  const file = path.join(folder, 'app.log.gz');
  fs.writeFileSync(file, zlib.gzipSync(numbered(...range(0, 2000))).subarray(0, -8));
  const warnings = [];
  assert.equal((await read(file, { onWarning: (m) => warnings.push(m) })).length, 2000);
  assert.match(warnings[0], /app\.log\.gz is damaged/);
  await assert.rejects(read(writeFiles(folder, { 'a.zst': Buffer.from('28b52ffd00', 'hex') })), /a\.zst is a zstd/);
});

for (const [kind, names] of Object.entries({
  numbered: ['app.log', 'app1.log', 'app2.log'],
  'numbered and zipped': ['app.log.gz', 'app1.log.gz', 'app2.log'],
  pruned: ['app9.log', 'app10.log', 'app11.log'],
  tailable: ['app2.log', 'app1.log', 'app.log'],
  'tailable and zipped': ['app2.log.gz', 'app1.log.gz', 'app.log'],
  logrotate: ['app.log.10.gz', 'app.log.2', 'app.log'],
  'logrotate with dates': ['app.log-20300130.gz', 'app.log-20300131', 'app.log'],
  daily: ['app-2030-01-30.log.gz', 'app-2030-01-31.log', 'app-2030-01-31.1.log'],
  hourly: ['app-2030-01-31-09.log', 'app-2030-01-31-09.1.log', 'app-2030-01-31-10.log'],
})) {
  test(`${kind} files are read in the order of writing`, async (t) => {
    const folder = tempFolder(t);
    const contents = [numbered(1, 5), numbered(3, 2), numbered(6, 4)];
    writeFiles(folder, Object.fromEntries(names.map((name, i) => [name, contents[i]]).reverse()));
    writeFiles(folder, { '.app.log.lock': numbered(9), 'notes.md': numbered(9) });
    await assertBothOrders(path.join(folder, 'app.log'), [1, 5, 3, 2, 6, 4]);
    if (kind === 'pruned') return;
    await assertBothOrders(folder, [1, 5, 3, 2, 6, 4]);
    await assertBothOrders(names.map((name) => path.join(folder, name)).sort(), [1, 5, 3, 2, 6, 4]);
  });
}

test('different logs are merged by time, and none is read twice', async (t) => {
  const folder = tempFolder(t);
  const file = writeFiles(folder, {
    'app.log': numbered(1, 5),
    'app.log.gz': numbered(1, 5),
    'app8080.log': numbered(2, 6),
    'worker1.log': numbered(3, 8),
    'worker2.log': numbered(4, 7),
  });
  fs.symlinkSync(file, path.join(folder, 'current.log'));
  await assertBothOrders([folder, file], range(1, 9));
  await assertBothOrders(file, [1, 5]);
  await assertBothOrders(path.join(folder, 'worker1.log'), [3, 8]);
  await assert.rejects(read(path.join(folder, 'nope.log')), { code: 'ENOENT', message: /nope\.log/ });
});

test('files that are rotated and pruned during a read are read as they were', async (t) => {
  const folder = tempFolder(t);
  const file = writeFiles(folder, { 'app.log': numbered(3), 'app.log.1': numbered(2), 'app.log.2': numbered(1) });
  const found = [];
  for await (const record of readLogs(file)) {
    if (found.push(record) > 1) continue;
    fs.renameSync(file, `${file}.1`);
    fs.rmSync(`${file}.2`);
    fs.writeFileSync(file, numbered(4));
  }
  assert.deepEqual(numbersOf(found), [1, 2, 3]);
});

test('a file that is truncated during a read is mentioned', async (t) => {
  const file = writeFiles(tempFolder(t), { 'app.log': numbered(2), 'app.log.1': numbered(1) });
  const warnings = [];
  for await (const _ of readLogs(file, { onWarning: (m) => warnings.push(m) })) fs.truncateSync(file);
  assert.deepEqual(warnings, [`${file} was truncated while it was read: records may be missing`]);
});

test('an archive too large to turn round in memory is still read newest first', async (t) => {
  const records = range(0, 6000).map((n) => ({ message: `${n}`, padding: 'x'.repeat(1000) }));
  const file = writeFiles(tempFolder(t), { 'app.log.gz': jsonLines(records) });
  assert.deepEqual(numbersOf(await read(file, { order: 'desc' })), range(0, 6000).reverse());
  assert.deepEqual(numbersOf(await read(file, { order: 'desc', start: 100, limit: 2 })), [5899, 5898]);
});

test('the newest records cost the same number of reads in a file of any size', async (t) => {
  const file = writeFiles(tempFolder(t), { 'app.log': '\n' });
  fs.truncateSync(file, 1 << 30);
  fs.appendFileSync(file, `\n${numbered(...range(0, 100))}`);
  const reads = t.mock.method(fs, 'read');
  assert.deepEqual(numbersOf(await read(file, { order: 'desc', limit: 2 })), [99, 98]);
  assert.ok(reads.mock.callCount() <= 2);
});

test('leaving the loop closes the files', { skip: !fs.existsSync('/proc/self/fd') }, async (t) => {
  const folder = tempFolder(t);
  writeFiles(folder, { 'a.log': numbered(...range(0, 20_000)), 'b.log.gz': numbered(...range(0, 20_000)) });
  const countOpen = () => fs.readdirSync('/proc/self/fd').length;
  const before = countOpen();
  for await (const _ of readLogs(folder)) break;
  await until(() => countOpen() <= before);
});

test('any page, in either order, is a slice of the matches, whatever the times and line lengths', async (t) => {
  const folder = tempFolder(t);
  const row = fc.record({ second: fc.nat(9), size: fc.constantFrom(0, 10, 30_000, 65_480, 140_000) });
  const paging = fc.record({ from: fc.nat(9), start: fc.nat(4), limit: fc.nat(12), isDesc: fc.boolean() });
  const property = fc.asyncProperty(
    fc.array(row),
    fc.nat(10),
    paging,
    async (rows, cut, { from, start, limit, isDesc }) => {
      const records = rows.map(({ second, size }, n) => ({ n, timestamp: at(second), padding: 'é'.repeat(size / 2) }));
      writeFiles(folder, {
        'app.log.1.gz': jsonLines(records.slice(0, cut)),
        'app.log': jsonLines(records.slice(cut)),
      });
      const matches = records.filter(({ timestamp }) => timestamp >= at(from));
      const found = await read(folder, { from: at(from), start, limit, order: isDesc ? 'desc' : 'asc' });
      assert.deepEqual(found, (isDesc ? matches.reverse() : matches).slice(start, start + limit));
    },
  );
  await fc.assert(property, seeded(60));
});
