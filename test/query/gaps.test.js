// What a query says when it leaves records out for want of something, and the options that choose and shape them.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { aggregateLogs, readLogs } = require('millrace');
const { tempFolder } = require('../support');
const { at, jsonLines, numbered, numbersOf, range, read, writeFiles } = require('./support');

const ODD = jsonLines(
  range(0, 3).map((n) => ({ sev: 'error', at: at(n), text: 'disk full', took: '90ms', wait: n, req: { status: 500 } })),
);

async function warned(t, options, content = ODD) {
  const warnings = [];
  const records = await read(writeFiles(tempFolder(t), { 'app.log': content }), {
    ...options,
    onWarning: (text) => warnings.push(text),
  });
  return { count: records.length, warnings };
}

for (const [options, expected] of [
  [{ levels: ['error'] }, /no level was found.* fields sev, at, text, took, wait, req\.status\..*--map level=FIELD/],
  [{ where: 'level >= warn' }, /no level was found/],
  [{ from: at(0) }, /no time was found.*--map time=FIELD/],
  [{ search: 'disk' }, /no message was found/],
  [{ where: 'req.stauts = 500' }, /"req.stauts". Did you mean "req.status"\?/],
  [{ where: 'status = 500' }, /"status". Did you mean "req.status"\?/],
  [{ where: 'exists(txet)' }, /Did you mean "text"\?/],
  [{ where: 'region = eu' }, /"region". Their fields include sev, at/],
  [{ where: 'took > 50' }, /no value of took is a number: one is "90ms". Give a unit/],
  [{ where: 'wait > 1s' }, /wait has numbers with no unit/],
]) {
  test(`${JSON.stringify(options)} says once why it finds nothing`, async (t) => {
    const { count, warnings } = await warned(t, options);
    assert.deepEqual([count, warnings.length], [0, 1]);
    assert.match(warnings[0], expected);
  });
}

test('a time that cannot be read is quoted, also if it is a number or is mapped', async (t) => {
  for (const record of [{ timestamp: 20300131 }, { time: 20300131090000 }, { at: '01/02/2030' }]) {
    const [[time, value]] = Object.entries(record);
    const { count, warnings } = await warned(t, { from: at(0), map: { time } }, jsonLines([record]));
    assert.deepEqual([count, warnings.length], [0, 1]);
    assert.ok(warnings[0].includes(`their time cannot be read, such as "${value}"`), warnings[0]);
  }
});

test('an ordering on level mentions a level that it cannot rank', async (t) => {
  const content = jsonLines([{ level: 'error' }, { level: 'ERROR+2' }]);
  for (const where of ['level >= warn', 'level = debug or level > warn']) {
    const { count, warnings } = await warned(t, { where }, content);
    assert.deepEqual([count, warnings.length], [1, 1]);
    assert.match(warnings[0], /unknown severity are left out, such as "error\+2"/);
  }
  const named = await warned(t, { where: 'level >= warn or level = "error+2"' }, content);
  assert.deepEqual(named, { count: 2, warnings: [] });
});

test('a level or a time in a form that the log does not have gets a warning', async (t) => {
  const content = jsonLines([{ level: 'error', time: Date.parse(at(0)) }]);
  for (const [where, expected] of [
    ['level >= 40', /no value of level is a number: one is "error"/],
    ['level = 50', /no value of level is a number/],
    ['level = eror', /Did you mean level = error\?/],
    ['time > 2030-01-01', /compares text, not times. Use --since/],
  ]) {
    const { count, warnings } = await warned(t, { where }, content);
    assert.deepEqual([count, warnings.length], [0, 1], where);
    assert.match(warnings[0], expected);
  }
  assert.deepEqual(await warned(t, { where: 'level >= 40' }, jsonLines([{ level: 50 }])), { count: 1, warnings: [] });
});

test('map mends all three', async (t) => {
  const map = { level: 'sev', time: 'at', message: 'text' };
  assert.deepEqual(await warned(t, { levels: ['error'], from: at(1), search: 'disk', map }), {
    count: 2,
    warnings: [],
  });
});

test('nothing is said of records that fail anyway, of a question about absence, or of an empty log', async (t) => {
  for (const options of [{ levels: ['error'], where: 'wait > 9' }, { where: 'exists(level) or exists(error)' }]) {
    assert.deepEqual(await warned(t, options), { count: 0, warnings: [] });
  }
  assert.deepEqual(await warned(t, { where: 'a = 1' }, ''), { count: 0, warnings: [] });
});

test('tail and context', async (t) => {
  const file = writeFiles(tempFolder(t), {
    'app.log': numbered(...range(5, 20)),
    'app.log.1.gz': numbered(...range(0, 5)),
  });
  const where = 'message in (5, 7, 15)';
  for (const [options, expected] of [
    [{ tail: 3 }, [17, 18, 19]],
    [{ tail: 0 }, []],
    [{ where, tail: 2 }, [7, 15]],
    [{ where, context: 1 }, [4, 5, 6, 7, 8, 14, 15, 16]],
    [{ where, context: 2, start: 1, limit: 1 }, [5, 6, 7, 8, 9]],
    [{ where, context: 1, tail: 1 }, [14, 15, 16]],
    [{ where, context: 1, order: 'desc', limit: 1 }, [16, 15, 14]],
  ]) {
    assert.deepEqual(numbersOf(await read(file, options)), expected, JSON.stringify(options));
  }
  assert.throws(() => readLogs(file, { tail: 1, limit: 1 }), /tail must be left out/);
});

test('grep looks in values at any depth, and hide leaves fields out', async (t) => {
  const records = [
    { msg: 'a', req: { tags: ['Blue'], id: 1 } },
    { msg: 'b', blue: 1 },
  ];
  const file = writeFiles(tempFolder(t), { 'app.log': jsonLines(records) });
  assert.deepEqual(await read(file, { grep: 'BLUE', hide: ['message', 'req.tags', 'nothing.here'] }), [
    { req: { id: 1 } },
  ]);
});

test('an ordering that looks numeric and compares text gets a warning', async (t) => {
  const file = writeFiles(tempFolder(t), { 'app.log': 'msg=sent a=900KB\n' });
  const warningsOf = async (where) => {
    const warnings = [];
    await read(file, { where, onWarning: (text) => warnings.push(text) });
    return warnings.join();
  };
  for (const where of ['a > 2MB', 'a <= 50%', 'a < 1.9.0', 'a > .5', 'a > 1e3', 'a > +5', 'a > "500"'])
    assert.match(await warningsOf(where), /compares text/);
  for (const where of ['a = 2MB', 'a > 2030-01-31', 'a < m', 'a > 01234', 'a > 9007199254740993'])
    assert.equal(await warningsOf(where), '');
});

const MIXED = jsonLines([
  {
    level: 'WARNING',
    timestamp: at(0),
    status: 503,
    method: 'GET',
    tags: ['eu', 7],
    ok: 'true',
    ms: 10,
    wait: 5,
    size: 1,
  },
  { level: 'info', message: 'disk full', ms: '900ms', wait: '-', size: '1,200', tookMs: 1 },
  { level: 'info', tookMs: '1,5 s' },
]);

for (const [where, expected] of [
  ['level = warn', /does not match "warning"\. .* level in \(warn, warning\)/],
  ['method = get', /does not match "GET"\. = is case-sensitive/],
  ['method in (get, put)', /case-sensitive/],
  ['status = 5xx', /no wildcards/],
  ['method = G*', /no wildcards/],
  ['status = 500,503', /status in \(500,503\)/],
  ['tags = eu', /does not look inside arrays/],
  ['tags = 7', /does not look inside arrays/],
  ['ok = true', /write ok = "true"/],
  ['timestamp = 2030-01-31', /--since/],
  ['method ~ "get|put"', /use matches/],
  ['method ~ "^g.*t$"', /use matches/],
  ['ms > 100', /some values of ms .* one is "900ms"\. Give a unit/],
  ['size > 100', /some values of size .* one is "1,200"$/],
  ['tookMs > 1s', /some values of tookMs .* one is "1,5 s"$/],
]) {
  test(`${where} says why it misses a record that it nearly matches`, async (t) => {
    const { count, warnings } = await warned(t, { where }, MIXED);
    assert.deepEqual([count, warnings.length], [0, 1]);
    assert.match(warnings[0], expected);
  });
}

test('a condition that is plainly false, or true beside a false one, gets no warning', async (t) => {
  const misses = ['level = error', 'status = 4xx', 'tags = us', 'ok = false', 'wait > 9', 'method ~ "put|post"'];
  for (const where of [
    ...misses,
    'method in (GET, get) and status = 200',
    'level >= warn and status = 200',
    'method != get and status = 200',
  ]) {
    assert.deepEqual(await warned(t, { where }, MIXED), { count: 0, warnings: [] }, where);
  }
});

test('a value that looks like a pattern gets no warning if a record matches it as written', async (t) => {
  const records = [
    { accept: 'text/html', sql: 'SELECT id FROM t', size: 1, status: 503 },
    { accept: '*/*', sql: 'SELECT * FROM t', size: '1,200', status: 200 },
  ];
  for (const content of [jsonLines(records), jsonLines([...records].reverse())]) {
    for (const where of ['accept = "*/*"', 'sql ~ "select * from"', 'size = "1,200"']) {
      assert.deepEqual(await warned(t, { where }, content), { count: 1, warnings: [] }, where);
    }
    const { warnings } = await warned(t, { where: 'status in ("200", 5xx)' }, content);
    assert.match(warnings.join(), /does not match "503"\. = has no wildcards/);
  }
});

const REQUESTS = jsonLines([
  { level: 'fatal', message: 'refused', user: 'bob', status: 200, ms: 5, req: { id: 1, host: 'db' } },
  { level: 'panic', message: 'timeout', user: 'Bob', status: 503, ms: '900ms', size: '1,200' },
  { level: 'info', message: 'a|b', user: 'al', status: 200, size: 1 },
]);

for (const [options, count] of [
  [{ where: 'user = bob and status = 200' }, 1],
  [{ where: 'user = bob', levels: ['fatal'] }, 1],
  [{ where: 'user = bob', search: 'refused' }, 1],
  [{ where: 'user != bob and status = 200' }, 1],
  [{ where: 'user = bob or status = 503' }, 2],
  [{ where: 'level = fatal' }, 1],
  [{ where: 'ms > 1 and status = 200' }, 1],
  [{ where: 'ms > 1 or status = 503' }, 2],
  [{ where: 'exists(err.message) or exists(account.id)' }, 0],
  [{ where: 'message !~ "a|b"' }, 2],
  [{ search: 'a|b' }, 1],
  [{ grep: 'a|b' }, 1],
  [{ grep: 'nothing|here' }, 0],
]) {
  test(`${JSON.stringify(options)} is right, and gets no warning`, async (t) => {
    assert.deepEqual(await warned(t, options, REQUESTS), { count, warnings: [] });
  });
}

for (const [options, count, ...expected] of [
  [{ where: 'user = bob' }, 1, /"Bob". = is case-sensitive/],
  [{ where: 'user = AL and status = 404' }, 0, /"al". = is case-sensitive/],
  [{ where: 'user = AL and status = 2xx' }, 0, /case-sensitive/, /no wildcards/],
  [{ where: 'user != AL' }, 3, /"al". = is case-sensitive/],
  [{ where: 'status != 5xx' }, 3, /no wildcards/],
  [{ where: 'message !~ "refused|timeout"' }, 3, /use matches/],
  [{ where: 'level = emerg' }, 0, /level in \(emerg, fatal\)/],
  [{ where: 'ms > 100 and size > 100' }, 0, /some values of ms/],
  [{ where: 'ms > 100 and not ms > 1000' }, 0, /some values of ms/],
  [{ where: 'ms > "100"' }, 2, /ms > "100" compares text.* Leave out the quotes/],
  [{ where: 'exists(host)' }, 0, /Did you mean "req.host"/],
  [{ where: 'exists(res.status)' }, 0, /Did you mean "status"/],
  [{ search: 'refused|timeout' }, 0, /on message does not match "refused".* use matches/],
  [{ grep: 'db|cache' }, 0, /"db\|cache" looks like a pattern.* use matches/],
]) {
  test(`${JSON.stringify(options)} is probably not what was meant, and gets a warning`, async (t) => {
    const answer = await warned(t, options, REQUESTS);
    assert.equal(answer.count, count);
    for (const pattern of expected) assert.match(answer.warnings.join('\n'), pattern);
  });
}

test("a field called message that hides pino's msg gets a warning, if that would match", async (t) => {
  const content = jsonLines([{ level: 50, time: 1.8e12, message: 'ENOSPC', msg: 'disk full' }, { msg: 'disk low' }]);
  for (const options of [{ search: 'full' }, { search: /full/ }, { where: 'message = "disk full"' }]) {
    const { count, warnings } = await warned(t, options, content);
    assert.equal(count, 0);
    assert.match(warnings.join(), /both message and msg.*--map message=msg/);
    assert.deepEqual(await warned(t, { ...options, map: { message: 'msg' } }, content), { count: 1, warnings: [] });
  }
  assert.deepEqual(await warned(t, { search: 'ENOSPC' }, content), { count: 1, warnings: [] });
  for (const options of [
    { search: 'low', where: 'exists(time)' },
    { search: 'full', where: 'time = 1' },
    { where: 'message = null' },
  ])
    assert.deepEqual(await warned(t, options, content), { count: 0, warnings: [] });
});

test('a number for a level gets a warning where only some records have names', async (t) => {
  const { count, warnings } = await warned(t, { where: 'level >= 50' }, jsonLines([{ level: 50 }, { level: 'error' }]));
  assert.equal(count, 1);
  assert.match(warnings.join(), /some values of level cannot be compared by size: one is "error"/);
});

test("Python's name for a level counts before its number, which is not pino's", async (t) => {
  const content = jsonLines([{ level: 40, levelname: 'ERROR', message: 'failed' }]);
  assert.deepEqual(await warned(t, { levels: ['error'] }, content), { count: 1, warnings: [] });
});

function processWarnings(t) {
  const { mock } = t.mock.method(process, 'emitWarning', () => {});
  return () => mock.calls.map((call) => call.arguments[0]);
}

test('a warning to the process has no control characters from the log', async (t) => {
  const warnings = processWarnings(t);
  const file = writeFiles(tempFolder(t), { 'app.log': jsonLines([{ a: 'x\x9b2J\u202e', 'b\x1b[2J': 1 }]) });
  for (const where of ['a = x*', 'region = eu']) await read(file, { where, onWarning: undefined });
  assert.equal(warnings().length, 2);
  for (const text of warnings()) assert.match(text, /^[ -~]+$/);
});

test('the process hears once of a measure that leaves values out, however the log grows', async (t) => {
  const warnings = processWarnings(t);
  for (const count of [1, 2, 3]) {
    const content = jsonLines([{ ms: 'slow' }, ...range(0, count).map((ms) => ({ ms }))]);
    await aggregateLogs(writeFiles(tempFolder(t), { 'app.log': content }), { measures: ['avg(ms)'] });
  }
  assert.equal(warnings().length, 1);
});
