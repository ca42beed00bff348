const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { createLogger, format, transports } = require('millrace');
const { tempFolder } = require('../support');
const { source } = require('../support/source');
const { T0, at, read, writeFiles } = require('./support');

const { parseLines } = source('query/parse/parse-lines');

const TIME = at(0);
const NANOS = TIME.replace('Z', '000123Z');
const ID = '8f507cfc-0000-4697-b07a-ac58fc914c95';
/** T0 on a clock in a zone that no machine is in. */
const ZONELESS = '2030-01-31 11:07:00,000';
const json = JSON.stringify;
const RECORD = json({ level: 'error', message: 'disk full' });

function parse(text, map) {
  const bytes = Buffer.from([text].flat().join('\n'));
  return parseLines(bytes, 0, bytes.length, map);
}
const recordsOf = (text) => parse(text).map((entry) => (entry.isStray ? entry.line : entry.record));
const docker = (log, stream = 'stdout') => json({ log, stream, time: NANOS });
const journal = (fields) => json({ _PID: '7', __REALTIME_TIMESTAMP: `${T0}000`, ...fields });
const otlp = (...logRecords) => {
  const resource = { attributes: [{ key: 'service.name', value: { stringValue: 'shop' } }] };
  return json({ resourceLogs: [{ resource, scopeLogs: [{ scope: { name: 'db' }, logRecords }] }] });
};

/** Each says: an error, "disk full", at T0. */
const LINES = {
  'printf with brackets': `${TIME} [ERROR]: disk full {"free":0}`,
  'printf with a label': `${TIME} [store] error: disk full`,
  'printf with the time in brackets': `[${TIME}] ERROR: disk full`,
  'printf with the level first': `error: ${TIME}: disk full`,
  'printf with colours': `${TIME} \x1b[31merror\x1b[39m: disk full`,
  'printf with an offset': '2030-01-31 10:00:00 +01:00 error disk full',
  'printf with a label that is a level too': `${TIME} [http] error: disk full`,
  'printf with such a label and brackets': `[${TIME}] [DATA] [ERROR] disk full`,
  simple: `error: disk full {"timestamp":"${TIME}"}`,
  Python: `${TIME} - app.store - ERROR - disk full`,
  "Serilog's text": `${TIME} [ERR] disk full`,
  "Python with the logger's name first": `${TIME} app.store    ERROR    disk full`,
  'journald with that': journal({ PRIORITY: '6', MESSAGE: `${TIME} root ERROR disk full` }),
  columns: `${TIME} | ERROR    | disk full`,
  'text after docker compose': `web-1  | ${TIME} error: disk full`,
  'text after pm2': `0|web  | ${TIME} error: disk full`,
  'JSON after syslog': `${TIME} host web[12]: ${RECORD}`,
  'logfmt after syslog': `${TIME} host web[12]: level=error msg="disk full"`,
  "JSON after pm2's time with an offset": `2030-01-31 14:30 +05:30: ${RECORD}`,
  'JSON after a time of twelve hours': `[2030-01-30 11:00:00 PM -1000] ${RECORD}`,
  "logfmt after pm2's time with an offset": '2030-01-31 14:30:00 +05:30: level=error msg="disk full"',
  "logfmt after a date with a month's name": '31/Jan/2030:10:00:00 +0100 level=error msg="disk full"',
  'logfmt after the text of a Date': '[Thu Jan 31 2030 10:00:00 GMT+0100] level=error msg="disk full"',
  "JSON after a date with a month's name": `Thu, 31 Jan 2030 09:00:00 GMT ${RECORD}`,
  'JSON after a name that is a level too': `[http] ${TIME} ${RECORD}`,
  'logfmt after a name that is a level too': `[http] time=${TIME} level=error msg="disk full"`,
  metadata: json({ level: 'error', message: 'disk full', metadata: { timestamp: TIME } }),
  Grafana: `logger=web t=${TIME} level=error msg="disk full"`,
  'Docker with JSON': docker(`${RECORD}\n`),
  'Docker with text': docker('error: disk full\n'),
  'Docker with text in another zone': docker(`${ZONELESS} ERROR disk full\n`),
  'CRI with JSON in another zone': `${NANOS} stdout F ${json({ asctime: ZONELESS, ...JSON.parse(RECORD) })}`,
  "JSON in another zone after kubectl's time": `${NANOS} ${json({ asctime: ZONELESS, ...JSON.parse(RECORD) })}`,
  "text in another zone after kubectl's time": `${NANOS} ${ZONELESS} ERROR disk full`,
  "a time of day after kubectl's time": `${NANOS} [11:07:00 ERROR] disk full`,
  'CRI with a time that has its own offset': `${at(5)} stdout F 2030-01-31 10:00:00 +01:00 ERROR disk full`,
  'Docker in parts': [docker(RECORD.slice(0, 25)), docker(`${RECORD.slice(25)}\n`)].join('\n'),
  'CRI with logfmt': `${NANOS} stderr F level=error msg="disk full"`,
  'CRI in parts': `${NANOS} stdout P ${RECORD.slice(0, -6)}\n${at(1)} stdout F ${RECORD.slice(-6)}`,
  journald: journal({ PRIORITY: '3', MESSAGE: 'disk full' }),
  'journald with JSON': journal({ PRIORITY: '6', MESSAGE: RECORD }),
  'journald with bytes': journal({ PRIORITY: '6', MESSAGE: [...Buffer.from('\x1b[31merror\x1b[39m: disk full')] }),
  Lambda: `${TIME}\t${ID}\tERROR\tdisk full`,
  'Lambda with JSON': `${TIME}\t${ID}\tINFO\t${RECORD}`,
  'Lambda in Python': `[ERROR]\t${TIME}\t${ID}\tdisk full`,
  CloudWatch: json({ events: [{ timestamp: T0, ingestionTime: T0, message: `${TIME}\t${ID}\tERROR\tdisk full\n` }] }),
  CLEF: json({ '@t': TIME, '@l': 'Error', '@mt': 'disk full' }),
  Serilog: json({ Timestamp: TIME, Level: 'Error', MessageTemplate: 'disk full' }),
  GELF: json({ version: '1.1', short_message: 'disk full', level: 3, timestamp: T0 / 1000 }),
  'Google Cloud with text': json({ severity: 'ERROR', textPayload: 'disk full', timestamp: NANOS }),
  'Google Cloud with JSON': json({ severity: 'DEFAULT', jsonPayload: JSON.parse(RECORD), timestamp: NANOS }),
  'Google Cloud with JSON from stdout': json({ severity: 'INFO', jsonPayload: JSON.parse(RECORD), timestamp: NANOS }),
  "Google Cloud's agent": json({
    severity: 'ERROR',
    message: 'disk full',
    timestamp: { seconds: T0 / 1000, nanos: 5 },
  }),
  MongoDB: json({ t: { $date: TIME }, s: 'E', c: 'STORAGE', msg: 'disk full' }),
  OTLP: otlp({ timeUnixNano: `${T0}000000`, severityNumber: 17, body: { stringValue: 'disk full' } }),
};

for (const [name, text] of Object.entries(LINES)) {
  test(`${name} has a level, a message and a time`, async (t) => {
    const found = parse(text).map(({ level, message, time }) => [level, message, time]);
    assert.deepEqual(found, [['error', 'disk full', T0]]);
    const file = writeFiles(tempFolder(t), { 'app.log': `${text}\n` });
    const query = { levels: ['error'], search: 'disk', from: T0, until: T0, fields: ['message'] };
    for (const order of ['asc', 'desc']) {
      assert.deepEqual(await read(file, { ...query, order }), [{ message: 'disk full' }]);
    }
  });
}

test('what the text formats write is read back', async (t) => {
  const stack = 'Error: no room\n    at save (store.js:3:9)';
  const printf = format.printf(({ level, message, stack, ...rest }) => `[${level}] ${message} ${json(rest)}\n${stack}`);
  const layouts = [
    format.simple(),
    format.pretty(),
    format.pretty({ colorize: true }),
    format.json({ space: 2 }),
    printf,
  ];
  for (const layout of layouts) {
    const filename = path.join(tempFolder(t), 'app.log');
    const logger = createLogger({ format: layout, transports: [new transports.File({ filename })] });
    const record = { level: 'warn', message: 'disk {a} full', ms: 9, id: '7', req: { url: '/a b' }, stack };
    logger.log({ ...record });
    logger.log({ ...record });
    await logger.shutdown();
    const records = (await read(filename)).map(({ timestamp, ...others }) => others);
    assert.deepEqual(records, [record, record]);
  }
});

test('a text line takes the stack that follows it, and no other lines', () => {
  const stack = ['Error: no room', '    at save (store.js:3:9) {', "  code: 'ENOSPC',", '  error: true', '}'];
  const lines = ['error: failed', ...stack, 'GET /health 200', '    indented', RECORD, '    at main (a.js:1:1)'];
  assert.deepEqual(recordsOf(lines), [
    { level: 'error', message: 'failed', stack: stack.join('\n') },
    'GET /health 200',
    '    indented',
    JSON.parse(RECORD),
    '    at main (a.js:1:1)',
  ]);
});

test('a stack is joined through envelopes and prefixes, but only within one stream', () => {
  const expected = { level: 'error', message: 'failed', stack: '    at save' };
  const wrappers = [(text) => docker(`${text}\n`), (text) => `${NANOS} stderr F ${text}`, (text) => `web-1  | ${text}`];
  for (const wrap of wrappers) assert.deepEqual(recordsOf(['error: failed', '    at save'].map(wrap)), [expected]);
  assert.equal(parse(['web-1  | error: failed', 'db-1   |     at save']).length, 2);
  assert.equal(parse([docker('error: failed\n'), docker('    at save\n', 'stderr')]).length, 2);
});

test('JSON at the end of a text line adds fields, and never replaces what the line says', () => {
  const payload = '{"message":"Declined","level":"info","id":7}';
  assert.deepEqual(recordsOf([`error: charge failed: ${payload}`, 'info: saved {', '  "id": 7', '}']), [
    { level: 'error', message: `charge failed: ${payload}`, id: 7 },
    { level: 'info', message: 'saved', id: 7 },
  ]);
  assert.equal(parse('info: received {"severity":"critical"}')[0].level, 'info');
});

test('http in brackets is the level unless another level plainly follows', () => {
  for (const rest of ['[http] GET /a', '[HTTP]: error: none', '[http] error rate is 0', 'http: [error] page']) {
    assert.equal(parse(`${TIME} ${rest}`)[0].level, 'http', rest);
  }
});

test("CLEF's own names count before properties that have the usual ones", () => {
  const properties = { level: 5, message: 'hello', time: 1500000000 };
  const [{ level, message, time }] = parse(json({ '@t': TIME, '@l': 'Error', '@m': 'disk full', ...properties }));
  assert.deepEqual([level, message, time], ['error', 'disk full', T0]);
});

test("a level among the program's data counts only if it is well known, or is mapped", () => {
  const google = (level) => json({ severity: 'ERROR', jsonPayload: { level } });
  const clef = (level) => json({ '@t': TIME, level });
  const levelsOf = (level) => parse([google(level), clef(level)]).map((entry) => entry.level);
  for (const level of ['gold', 0, 6, '3', 42]) assert.deepEqual(levelsOf(level), ['error', 'info'], `${level}`);
  for (const level of ['WARN', 40]) assert.deepEqual(levelsOf(level), ['warn', 'warn']);
  assert.equal(parse(google('audit'), { level: 'jsonPayload.level' })[0].level, 'audit');
});

test("CR ends Lambda's lines only if another of its records follows", async (t) => {
  const [failed, done] = ['ERROR\tfailed\r    at save', 'INFO\tdone'].map((rest) => `${TIME}\t${ID}\t${rest}`);
  for (const end of ['\n', '\r']) {
    const file = writeFiles(tempFolder(t), { 'app.log': failed + end + done + end });
    assert.deepEqual(await read(file, { fields: ['level'] }), [{ level: 'ERROR' }, { level: 'INFO' }]);
  }
});

test('a date in digits alone is not taken for an epoch time', () => {
  const timeOf = (timestamp) => parse(json({ timestamp }))[0].time;
  for (const text of ['20300131', '203001310900', '20300131090000', '20300131090000.5', '20300131090000000']) {
    assert.deepEqual([timeOf(text), timeOf(Number(text))], [undefined, undefined], text);
  }
  for (const zeros of [9, 12, 15, 18]) assert.equal(timeOf(`2${'0'.repeat(zeros)}`), 2e12);
});

test('sentences and the first lines of stacks are not records', () => {
  const lines = ['Error: no room', 'HTTP server is up', 'info about it', '10:30 is free', 'failed: {"message":"No"}'];
  assert.deepEqual(recordsOf(lines), lines);
  assert.deepEqual(recordsOf(`${TIME} Error connecting`), [{ timestamp: TIME, message: 'Error connecting' }]);
  for (const message of ['got ERROR from the server', 'app.json error on line 3']) {
    assert.deepEqual(recordsOf(`${TIME} ${message}`), [{ timestamp: TIME, message }]);
  }
});

test('a time that can be read in two ways, or is in a zone known only by its letters, is not guessed at', () => {
  for (const time of [
    '01/02/2030 10:00:00',
    '2030-01-05 10:00:00 CST',
    '10:00:00',
    '5 Jan 2030 10:00:00 CST',
    'Jan 5 10:00:00 +0100',
  ]) {
    const [entry] = parse(`${time} [info] ready`);
    assert.deepEqual([entry.level, entry.record.timestamp, entry.time], ['info', time, undefined]);
  }
});

test('partial lines of two streams are kept apart, and one that never ends is still given', () => {
  const lines = ['stdout P a ', 'stderr P x', 'stdout F b', 'stderr F y', 'stdout P z'].map(
    (line) => `${NANOS} ${line}`,
  );
  const messages = parse(lines).map(({ message }) => message);
  assert.deepEqual(messages, ['a b', 'xy', 'z']);
});

test("an envelope's fields can be asked for, and a record that only looks like one is left alone", () => {
  const [entry] = parse(docker(`${RECORD}\n`, 'stderr'));
  assert.deepEqual(entry.pick(['stream', 'timestamp', 'level']), {
    stream: 'stderr',
    timestamp: NANOS,
    level: 'error',
  });
  const lookalikes = [
    { log: 'a', stream: 'b', time: TIME, message: 'c' },
    { log: 'shipped', stream: 'stdout', time: TIME, kubernetes: {} },
    { log: 'shipped too', stream: 'stdout', time: TIME, kubernetes: {} },
    { events: [{ id: 1 }] },
    { resourceLogs: 3 },
  ];
  assert.deepEqual(recordsOf(lookalikes.map((record) => json(record))), lookalikes);
});

test("grep finds a value of the envelope, such as Lambda's request id", async (t) => {
  const lines = [`${TIME}\t${ID}\tINFO\t${RECORD}`, `${TIME}\t${ID}\tINFO\tplain`, docker(`${RECORD}\n`, 'stderr')];
  const file = writeFiles(tempFolder(t), { 'app.log': `${lines.join('\n')}\n` });
  const counts = { [ID]: 2, message: 0, stderr: 0 };
  for (const [grep, count] of Object.entries(counts)) assert.equal((await read(file, { grep })).length, count, grep);
});

test('a line of OTLP gives a flat record for each that it holds', () => {
  const attributes = [
    { key: 'n', value: { intValue: '7' } },
    { key: 'id', value: { intValue: '1234567890123456789' } },
    {
      key: 'user',
      value: { kvlistValue: { values: [{ key: 'tags', value: { arrayValue: { values: [{ boolValue: true }] } } }] } },
    },
  ];
  const shared = { 'service.name': 'shop', scope: 'db' };
  const first = { timeUnixNano: '0', observedTimeUnixNano: `${T0}000000`, severityText: 'http', attributes };
  assert.deepEqual(recordsOf(otlp(first, { severityNumber: 'SEVERITY_NUMBER_WARN2', traceId: 'ab' })), [
    { ...shared, timestamp: TIME, level: 'http', n: 7, id: '1234567890123456789', user: { tags: [true] } },
    { ...shared, level: 'warn', traceId: 'ab' },
  ]);
});

test('CLEF without a level means info', () => {
  assert.equal(parse(json({ '@t': TIME, '@m': 'ready' }))[0].level, 'info');
});

test('a map comes before the usual names, in JSON, logfmt and envelopes', () => {
  const map = { level: 'a.sev', time: 'at', message: 'text' };
  const line = json({ level: 3, a: { sev: 'WARN' }, at: TIME, text: 'slow' });
  for (const text of [line, docker(`${line}\n`), `a.sev=warn text=slow at=${TIME}`]) {
    const [entry] = parse(text, map);
    assert.deepEqual(entry.pick(['level', 'message', 'timestamp']), {
      level: 'warn',
      message: 'slow',
      timestamp: TIME,
    });
  }
  assert.equal(parse(RECORD, map)[0].level, 'error');
});

test('JSON with only a level or a message is the record after a prefix that is no sentence', () => {
  const prefixes = ['app_1 ', 'app[web.1]: ', 'Jan  5 10:00:00 host app: ', '2030-01-05 10:00:00 '];
  for (const prefix of prefixes) assert.deepEqual(recordsOf(`${prefix}{"msg":"up"}`), [{ msg: 'up' }], prefix);
  assert.deepEqual(recordsOf('shop: {"level":"error","code":5}'), [{ level: 'error', code: 5 }]);
  assert.deepEqual(recordsOf('INFO {"message":"up","a":1}'), [{ level: 'info', message: 'up', a: 1 }]);
  assert.equal(parse('webhook received {"severity":"critical"}')[0].isStray, true);
});

test("Docker's lines are not joined where a shipper has dropped all their line ends", () => {
  const records = ['one', 'two'].map((log) => ({ log, stream: 'stdout', time: TIME }));
  assert.deepEqual(recordsOf(records.map((record) => JSON.stringify(record))), records);
});
