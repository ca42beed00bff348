// The byte reader and the threads are shortcuts. These tests hold that they give what parsing each line gives.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { test } = require('node:test');
const esbuild = require('esbuild');
const fc = require('fast-check');
const { source } = require('../support/source');
const { parseAggregation } = source('query/aggregate/aggregation');
const { Groups } = source('query/aggregate/groups');
const { Stats } = source('query/aggregate/stats');
const { compileMatcher } = source('query/filter/matcher');
const { parseLines } = source('query/parse/parse-lines');
const { parseQuery } = source('query/query');
const { Report } = source('query/report');
const { BlockScanner } = source('query/scan/block-scanner');
const { ScanWorker } = source('query/scan/scan-worker');
const { Scanner } = source('query/scanner');
const { ROOT, seeded, tempFolder } = require('../support');
const { T0, at, jsonLines } = require('./support');

const LONG = '1234567890123456789';
const among = (...values) => fc.constantFrom(...values);
const quoted = (...texts) => among(...texts.map((text) => JSON.stringify(text)));
const moment = fc.integer({ min: -3, max: 3 }).chain((n) => among(T0 + n, T0 + n * 500, T0 + n * 3_600_000));
const iso = (time) => new Date(time).toISOString();

// Values are JSON source, so that one value can be spelled in several ways.
const levelValue = fc.oneof(
  quoted('error', 'ERROR', 'info', 'Warn', ' error ', '\x1b[31merror\x1b[39m', '50', ''),
  among('50', '30', '5e1', '55', '3', '300', 'null', '"\\u0065rror"'),
);
const textValue = fc.oneof(
  quoted('Disk full', 'a/b', 'say "hi"', '\u212aey', 'h\u0130', 'café', 'x\ny', '1000', '"level":"error"'),
  among('"a\\/b"', '"\\u0044isk"', '1e3', '1e999', 'NaN', 'true', 'null', '{"disk": [1, 2]}', '{"level":"error"}'),
  among(LONG, `[${LONG}]`, '-0', '1.50', '0.000000012', '-12.5', '0.1234567890123456789', '1E+2', '123456789012345'),
  among('{}', '[]', '{"disk":{"size":7,"size":8}}', '{ "disk" : 1000 }', '[{"disk":false}, "key"]', '{"":null}'),
  quoted('900ms', '1m30s', '', '\0x', 'long '.repeat(30)),
);
const timeValue = moment.chain((time) =>
  fc.oneof(
    among(`${time}`, `${time / 1000}`, `${time}000`, `${time}000001`, '12'),
    quoted(
      iso(time),
      iso(time).replace('.000', ''),
      iso(time).slice(0, -1),
      iso(time + 7_200_000).replace('Z', '+02:00'),
      'never',
    ),
    quoted(
      ...['-02-30T', '-13-01T'].map((day) => iso(time).replace('-01-31T', day)),
      iso(time).replace(/\d\d\./, '60.'),
    ),
  ),
);
const member = fc
  .oneof(
    fc.tuple(among('level', 'level', 'severity', 'log.level', 'lvl', 'levelname', 'le\\u0076el'), levelValue),
    fc.tuple(
      among('log', '@fields'),
      levelValue.map((value) => `{"level":${value}}`),
    ),
    fc.tuple(among('message', 'msg', '@message', 'a', 'a.disk', '\\u0061'), textValue),
    fc.tuple(among('timestamp', 'time', 'ts', '@timestamp', '@t'), timeValue),
    fc.tuple(
      among('metadata'),
      timeValue.map((value) => `{"timestamp":${value}}`),
    ),
    fc.tuple(among('sev', '@l', 'Level', '__proto__', 'é', ''), levelValue),
  )
  .chain(([key, value]) => among(':', ':', ': ', ' : ').map((colon) => `"${key}"${colon}${value}`));
const json = fc.array(member, { maxLength: 5 }).map((members) => `{${members.join(',')}}`);
const damaged = fc
  .tuple(json, fc.nat(), among('', ...'"\\,:{}[]0.e- \t\0é'), among(0, 1))
  .map(
    ([text, seed, added, removed]) =>
      text.slice(0, seed % text.length) + added + text.slice((seed % text.length) + removed),
  );
const INTERLEAVED = `${iso(T0)} stdout P {"level":"error",\n${iso(T0)} stderr F level=warn a=1000\n${iso(T0)} stdout F "a":"key"}`;
const otherLines = among(
  '2030-01-31 09:00:00 [ERROR]: Disk full {"a":1000}',
  '    at save (store.js:3:9)',
  `{"log":"{\\"level\\":\\"error\\"}\\n","stream":"stdout","time":"${iso(T0)}"}`,
  INTERLEAVED,
  '{"events":[{"ingestionTime":1,"message":"level=error a=1"},{"ingestionTime":1,"message":"level=info a=1000"}]}',
  'level=error msg="Disk full"',
  '',
);
const prefix = among(
  ...[
    'web-1  | ',
    'web-2  |',
    '0|web | ',
    '[pod/web/app] ',
    '\x1b[36mweb |\x1b[0m ',
    `${iso(T0)} `,
    `web | ${iso(T0)} `,
  ],
  ...['INFO | ', 'web |   ', 'wéb | ', 'failed: ', `${iso(T0)} stdout F `, `${iso(T0)} error: `, '  '],
);
const line = fc.oneof(
  { weight: 6, arbitrary: json },
  json.chain((text) => among(`web | ${text}`, `${text}\r`, `${text} `, text + text, text.replaceAll(',"', ', "'))),
  fc.tuple(prefix, fc.oneof(json, json, damaged)).map((parts) => parts.join('')),
  { weight: 2, arbitrary: damaged },
  otherLines,
);

const needle = among(
  'disk',
  'DISK F',
  'a/b',
  '"hi"',
  'key',
  'hi',
  'É',
  '1000',
  'null',
  '[1,2]',
  'true',
  'x\ny',
  '1.5',
  'e-8',
  '568',
  'inf',
  '/',
);
const comparison = fc.oneof(
  fc
    .tuple(
      among('a', 'a.disk', 'message', 'level', 'timestamp'),
      among('=', '!=', '~', '>'),
      fc.oneof(needle.map(JSON.stringify), among('1000', '50', 'error', '"Disk full"', '2030')),
    )
    .filter(([path, operator]) => operator !== '>' || (path !== 'level' && path !== 'timestamp'))
    .map((parts) => parts.join(' ')),
  among('level >= warn', 'level < error', 'level > fatal', 'level > 40'),
  among(`a = ${LONG}`, `a ~ ${LONG}`, 'a > 5', `a ~ '"${LONG}"]'`, `message = ${LONG}`),
  among('a in (1000, key, true)', 'level in (50, Error)', 'a matches "^.i"', 'a > 1s', 'a.disk.size = 8'),
  among('exists(a)', 'exists(a.disk)', 'exists(message)', 'exists(level)', 'a = null', 'a = true'),
);
const where = fc.oneof(
  comparison,
  fc.tuple(comparison, among('and', 'or', 'and not', 'or not'), comparison).map((parts) => parts.join(' ')),
);
const condition = fc.oneof(
  fc.record({ levels: fc.subarray(['error', 'warn', 'info']) }),
  fc.record({ search: needle }),
  fc.record({ grep: needle }),
  fc.record({ map: among({ level: 'sev' }, { message: 'a', time: 'ts' }, { level: 'a.disk' }) }),
  fc.record({ where }),
  fc.record({ from: moment }),
  fc.record({ until: moment }),
);

const options = fc.array(condition, { minLength: 1, maxLength: 2 }).map((parts) => Object.assign({}, ...parts));

const PATHS = ['level', 'message', 'timestamp', 'a', 'a.disk', 'a.disk.size', 'a.', 'log.level', '__proto__', 'é', ''];
const factsOf = (row) => [row.level, row.message, row.time, ...PATHS.map((each) => row.field(each)), row.record];
const parsed = (block, query) => parseLines(block, 0, block.length, query.map);
const matchesOf = (block, query) =>
  parsed(block, query)
    .filter(({ isStray }) => !isStray)
    .filter(compileMatcher(query));
const quietly = () => new Report(() => {});

test('reading fields from bytes gives what parsing every line gives', () => {
  const lines = fc.array(line, { minLength: 30, maxLength: 40 });
  const property = fc.property(lines, among('', '\n'), fc.array(options, { minLength: 8 }), (texts, end, queries) => {
    const block = Buffer.from(texts.join('\n') + end);
    for (const query of [{}, ...queries].map((each) => parseQuery(each))) {
      const report = quietly();
      const found = [];
      new BlockScanner(query, report, false).visit(block, 'test', 0, (row) =>
        found.push([row.offset, ...factsOf(row)]),
      );
      assert.deepEqual(
        found,
        matchesOf(block, query).map((entry) => [entry.start, ...factsOf(entry)]),
      );
      assert.equal(report.strayCount, parsed(block, query).filter(({ isStray }) => isStray).length);
    }
  });
  fc.assert(property, seeded(60));
});

test('skipping lines that are like a rejected one gives what parsing every line gives', () => {
  const key = among('level', 'level', 'lvl', 'log', 'a', 'é.*', '@t');
  const value = fc.oneof(
    levelValue,
    textValue,
    levelValue.map((each) => `{"level":${each},"n":1}`),
  );
  const change = fc.tuple(fc.nat(), value, fc.nat(), among('', '', '', ...'"\\,:{}[]0.e- \t\0\r\né'));
  const members = fc.array(fc.tuple(key, value), { maxLength: 3 });
  const changes = fc.array(change, { minLength: 80, maxLength: 100 });
  const query = parseQuery({ levels: ['error'] });
  let skipped = 0;
  const property = fc.property(members, changes, (more, edits) => {
    const pairs = [...more, ['severity', '"info"']];
    const lineOf = (values) => `{${values.map((each, i) => `"${pairs[i][0]}":${each}`).join(',')}}`;
    const usual = pairs.map((pair) => pair[1]);
    const others = edits.flatMap(([index, other, seed, added]) => {
      const text = lineOf(usual.with(index % usual.length, other));
      return [lineOf(usual), text.slice(0, seed % text.length) + added + text.slice(seed % text.length)];
    });
    const block = Buffer.from([...Array(2100).fill(lineOf(usual)), ...others].join('\n'));
    const report = quietly();
    const scanner = new BlockScanner(query, report, false);
    const accepts = scanner.selector.accepts.bind(scanner.selector);
    scanner.selector.accepts = (row) => {
      skipped--;
      return accepts(row);
    };
    const found = scanner.entries(block, 'test', 0).map(({ offset }) => offset);
    const entries = parsed(block, query);
    const records = entries.filter(({ isStray }) => !isStray);
    skipped += records.length;
    assert.deepEqual(
      found,
      records.filter(compileMatcher(query)).map(({ start }) => start),
    );
    assert.equal(report.strayCount, entries.length - records.length);
  });
  fc.assert(property, seeded(60));
  assert.ok(skipped > 5000, `${skipped} lines were skipped`);
});

test('skipped lines hide no match and no warning, in blocks of any size', () => {
  const usual = (i) => ({ level: i % 30 ? 'info' : 'debug', ms: i < 30_000 ? 'n/a' : i, text: 'x'.repeat(i % 50) });
  const records = Array.from({ length: 60_000 }, (_, i) => usual(i));
  for (const i of [35_000, 59_999]) records[i].level = 'error';
  Object.assign(records[40_000], { text: 'x'.repeat(100_000) });
  Object.assign(records[50_000], { level: null });
  const lines = jsonLines(records).split(/(?<=\n)/);
  for (const linesPerBlock of [60_000, 777]) {
    const warnings = [];
    const report = new Report((text) => warnings.push(text));
    const scanner = new BlockScanner(parseQuery({ levels: ['error'], where: 'ms > 5' }), report, false);
    const found = [];
    for (let i = 0; i < lines.length; i += linesPerBlock) {
      found.push(...scanner.entries(Buffer.from(lines.slice(i, i + linesPerBlock).join('')), 'test', 0));
    }
    report.finish();
    assert.deepEqual(
      found.map(({ record }) => record.ms),
      [35_000, 59_999],
    );
    assert.match(warnings.join('\n'), /^records in test are left out because no level was found[^\n]*$/);
  }
});

test('a rejected line is not made a pattern that is too large to compile', () => {
  const large = [
    { log: { level: 'info', original: 'x'.repeat(40_000) } },
    { level: 'info', a: Array(15_000).fill([]) },
  ];
  for (const record of large) {
    const usual = Array(1999).fill({ level: 'info' });
    const block = Buffer.from(jsonLines([...usual, record, ...usual, { level: 'error' }]));
    const scanner = new BlockScanner(parseQuery({ levels: ['error'] }), quietly(), false);
    assert.equal(scanner.entries(block, 'test', 0).length, 1);
  }
});

test('keys that are data, deep nesting and bytes that are not UTF-8 are read as when parsed', () => {
  const wide = Object.fromEntries(Array.from({ length: 600 }, (_, i) => [`k${i}`, i]));
  const records = Array.from({ length: 12_000 }, (_, i) => ({
    [`x${i % 200}`]: 1,
    [`y${i}`]: 1,
    a: { [`z${i}`]: 1, disk: i },
  }));
  const deep = `{"a":${'['.repeat(50_000)}${']'.repeat(50_000)},"message":"deep"}\n`;
  const block = Buffer.concat([
    Buffer.from(jsonLines([...records, { ...wide, a: { ...wide, disk: 1 } }, { ['k'.repeat(300)]: 1 }]) + deep),
    Buffer.from('{"message":"caf\xe9","a":{"disk":"\xf0\x9f"}}\n', 'latin1'),
  ]);
  const query = parseQuery();
  const found = [];
  new BlockScanner(query, quietly(), false).visit(block, 'test', 0, (row) =>
    found.push([row.message, row.field('a.disk')]),
  );
  assert.deepEqual(
    found,
    parsed(block, query).map((entry) => [entry.message, entry.field('a.disk')]),
  );
});

test('lines that do not match are not parsed', (t) => {
  const records = Array.from({ length: 100 }, (_, i) => ({
    level: 'info',
    message: 'fine',
    ms: i,
    timestamp: at(-i - 1),
  }));
  records[40] = { level: 'error', message: 'Disk full', ms: 500, timestamp: at(0) };
  const block = Buffer.from(jsonLines(records));
  const parse = t.mock.method(JSON, 'parse');
  for (const given of [
    { levels: ['error'] },
    { search: 'disk' },
    { grep: 'disk' },
    { where: 'ms >= 500' },
    { from: T0 },
  ]) {
    parse.mock.resetCalls();
    assert.equal(new Scanner(parseQuery(given), quietly()).scan(block, 'test').length, 1);
    assert.equal(parse.mock.calls.filter((call) => call.arguments[0].startsWith('{')).length, 1);
  }
});

/** Scans a small file as if it were a large one, on a machine with three cores that each get some of its ranges. */
async function scanInThreads(t, file, query, tallies) {
  if (!globalThis.BUILD) {
    const entryPoints = [path.join(ROOT, 'src/query/scan/worker-main.ts')];
    const { outputFiles } = esbuild.buildSync({ entryPoints, bundle: true, platform: 'node', write: false });
    globalThis.BUILD = { scanThread: outputFiles[0].text };
  }
  let turn = 0;
  t.mock.method(os, 'availableParallelism', () => 3);
  t.mock.getter(ScanWorker.prototype, 'hasRoom', () => turn++ % 5 < 2);
  const ask = t.mock.method(ScanWorker.prototype, 'ask');
  const warnings = [];
  const report = Object.assign(new Report((message) => warnings.push(message)), { bytesRead: 1e9, bytesToRead: 2e9 });
  const scanner = new Scanner(query, report, { tallies, rangeSize: 500 });
  const fd = fs.openSync(file, 'r');
  const entries = [];
  try {
    const part = { fd, path: 'test', start: 0, end: fs.fstatSync(fd).size };
    for await (const batch of scanner.scanFile(part, query.order)) entries.push(...batch);
    await scanner.collect();
    assert.ok(ask.mock.calls.filter((call) => call.arguments[0] !== 'collect').length > 1, 'workers had a share');
  } finally {
    scanner.close();
    fs.closeSync(fd);
    t.mock.restoreAll();
  }
  report.finish();
  return { entries, report, warnings };
}

test('threads give the matches, tallies and strays that parsing every line gives', async (t) => {
  const file = path.join(tempFolder(t), 'app.log');
  // Ranges are cut by looking one line back, so interleaved streams are only where no cut falls.
  const lines = fc.sample(line, seeded(1500)).filter((text) => text !== INTERLEAVED);
  const block = Buffer.from([INTERLEAVED, ...lines].join('\n'));
  fs.writeFileSync(file, block);
  const placed = (entries, key) => entries.map((entry) => [entry[key], entry.record]);
  for (const given of [{ levels: ['error', 'warn'] }, { where: 'a != 1', order: 'desc' }, { grep: 'disk', from: T0 }]) {
    const query = parseQuery(given);
    const expected = matchesOf(block, query);
    const { entries, report } = await scanInThreads(t, file, query);
    assert.deepEqual(
      placed(entries, 'offset'),
      placed(query.order === 'asc' ? expected : expected.toReversed(), 'start'),
    );
    assert.equal(report.strayCount, parsed(block, query).filter(({ isStray }) => isStray).length);
  }

  const aggregation = parseAggregation(['level', 'a.disk'], ['count', 'max(a)', 'p90(a)', 'distinct(message)'], '');
  const [shared, alone] = [0, 1].map(() => [new Groups(aggregation), new Stats()]);
  const query = parseQuery({ from: T0 - 1e8, until: T0 + 1e8 });
  await scanInThreads(t, file, query, shared);
  for (const entry of matchesOf(block, query)) for (const tally of alone) tally.add(entry);
  const [fromThreads, fromOne] = [shared, alone].map(([groups]) => {
    const warnings = [];
    return { rows: groups.rows(query, (text) => warnings.push(text)), warnings };
  });
  assert.deepEqual(fromThreads, fromOne);
  assert.match(fromOne.warnings.join('\n'), /^a is measured over \d+ of its \d+ values.*$/);
  assert.deepEqual(shared[1].summary(), alone[1].summary());
});

test('a field that any thread has seen is not missing, and each warning comes once', async (t) => {
  const file = path.join(tempFolder(t), 'app.log');
  const names = Array.from({ length: 20 }, (_, i) => `rare${i}`);
  fs.writeFileSync(file, jsonLines(names.flatMap((name) => [...Array(40).fill({ status: 200 }), { [name]: 1 }])));
  const where = [...names, 'stauts', 'level'].map((name) => `${name} = x`).join(' or ');
  const { warnings } = await scanInThreads(t, file, parseQuery({ where }));
  assert.equal(warnings.length, 2);
  assert.match(warnings[0], /no level was found/);
  assert.match(warnings[1], /"stauts". Did you mean "status"/);
});

test('a match in one thread withdraws the warning about a pattern that another thread has prepared', () => {
  const query = parseQuery({ where: 'accept = "*/*"' });
  const warningsAfter = (values) => {
    const warnings = [];
    const report = new Report((text) => warnings.push(text));
    const { census } = new BlockScanner(query, report, false).selector;
    for (const accept of values) {
      const thread = new BlockScanner(query, quietly(), false);
      thread.entries(Buffer.from(JSON.stringify({ accept })), 'test', 0);
      census.merge(structuredClone(thread.selector.census.news()));
    }
    report.finish();
    return warnings;
  };
  assert.match(warningsAfter(['text/html']).join(), /no wildcards/);
  assert.deepEqual(warningsAfter(['text/html', '*/*', 'text/css']), []);
});
