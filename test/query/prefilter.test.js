const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const { source } = require('../support/source');
const { compileMatcher } = source('query/filter/matcher');
const { parseLine } = source('query/parse/parse-lines');
const { parseQuery } = source('query/query');
const { Report } = source('query/report');
const { Scanner } = source('query/scanner');
const { seeded } = require('../support');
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
  among(LONG, `[${LONG}]`),
);
const timeValue = moment.chain((time) =>
  fc.oneof(
    among(`${time}`, `${time / 1000}`, `${time}000`, `${time}000001`, '12'),
    quoted(iso(time), iso(time).replace('.000', ''), iso(time + 7_200_000).replace('Z', '+02:00'), 'never'),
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
    fc.tuple(among('timestamp', 'time', 'ts', '@timestamp'), timeValue),
  )
  .chain(([key, value]) => among(':', ':', ': ', ' : ').map((colon) => `"${key}"${colon}${value}`));
const json = fc.array(member, { maxLength: 5 }).map((members) => `{${members.join(',')}}`);
const line = fc.oneof(
  { weight: 6, arbitrary: json },
  json.chain((text) => among(`web | ${text}`, `${text}\r`, text.slice(0, -1), 'level=error msg="Disk full"', '')),
);

const needle = among('disk', 'DISK F', 'a/b', '"hi"', 'key', 'hi', 'É', '1000', 'null', '[1,2]', 'true', 'x\ny');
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
  among('exists(a)', 'exists(a.disk)', 'exists(message)', 'exists(level)', 'a = null', 'a = true'),
);
const where = fc.oneof(
  comparison,
  fc.tuple(comparison, among('and', 'or', 'and not', 'or not'), comparison).map((parts) => parts.join(' ')),
);
const condition = fc.oneof(
  fc.record({ levels: fc.subarray(['error', 'warn', 'info']) }),
  fc.record({ search: needle }),
  fc.record({ where }),
  fc.record({ from: moment }),
  fc.record({ until: moment }),
);

test('scanning gives exactly what parsing every line gives', () => {
  const conditions = fc.array(condition, { minLength: 1, maxLength: 2 });
  const property = fc.property(
    fc.array(line, { minLength: 30, maxLength: 40 }),
    fc.array(conditions, { minLength: 10 }),
    (lines, queries) => {
      const records = lines.map((line) => parseLine(line)).filter((entry) => entry && !entry.isStray);
      for (const parts of queries) {
        const query = parseQuery(Object.assign({}, ...parts));
        const found = new Scanner(query, new Report(() => {})).scan(Buffer.from(lines.join('\n')), 'test');
        assert.deepEqual(
          found.map((entry) => entry.line),
          records.filter(compileMatcher(query)).map((entry) => entry.line),
        );
      }
    },
  );
  fc.assert(property, seeded(200));
});

test('lines that cannot match are not parsed', (t) => {
  const records = Array.from({ length: 100 }, (_, i) => ({ level: 'info', message: 'fine', timestamp: at(-i - 1) }));
  records[40] = { level: 'error', message: 'Disk full', status: 500, timestamp: at(0) };
  const block = Buffer.from(jsonLines(records));
  const parse = t.mock.method(JSON, 'parse');
  for (const options of [{ levels: ['error'] }, { search: 'disk' }, { where: 'status >= 500' }, { from: T0 }]) {
    parse.mock.resetCalls();
    assert.equal(new Scanner(parseQuery(options), new Report()).scan(block, 'test').length, 1);
    assert.equal(parse.mock.callCount(), 1);
  }
});
