// Answers that a real server gives only under conditions that are hard to set up. integration/ has the real servers.
const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { format, transports } = require('millrace');
const { clock } = require('../../lib/library');
const { until } = require('../support');
const { source } = require('../support/source');
const { QUICK, loggerOn, only, receive } = require('./support');

const { toRe2 } = source('transports/network/clickhouse/re2');

const DESCRIPTION = 'millrace_schema\tUInt8\tDEFAULT\t1\n';
const exception = (code, text = 'it failed') => `Code: ${code}. DB::Exception: ${text}. (SOME_NAME)\n`;
const answer = (status, body, headers) => (response) => void response.writeHead(status, headers).end(body);
const isInsert = ({ url }) => url.includes('query=INSERT');

/** A server with a table. `answers` can be changed at any time, and has a function for a statement's first word. */
async function serve(t, answers, options, loggerOptions) {
  const receiver = await receive(t, (request, response) => {
    const word = isInsert(request) ? 'INSERT' : request.text.split(' ')[0];
    (answers[word] ?? answer(200, word === 'DESCRIBE' ? DESCRIPTION : ''))(response);
  });
  const transport = new transports.ClickHouse({ url: receiver.url, ...QUICK, batchInterval: 0, ...options });
  const sent = (word) => receiver.requests.filter(({ text }) => text.startsWith(word));
  return { ...loggerOn(t, transport, loggerOptions), receiver, sent };
}

describe('an insert is sent again', () => {
  for (const [name, INSERT] of Object.entries({
    'after a 200 with an exception in a header': answer(200, '', { 'X-ClickHouse-Exception-Code': '209' }),
    'after a 200 with an exception in the body': answer(200, `\r\n__exception__\r\ntag\r\n${exception(241)}`),
    'after a 200 with an old server’s exception': answer(200, 'Code: 241, e.displayText() = DB::Exception: Memory'),
    'after a 400 that finds fault with the table': answer(400, exception(16, 'No such column record')),
    'while a shard is down': answer(500, exception(279, 'All connection tries failed')),
  })) {
    test(`${name}, and nothing is created`, async (t) => {
      const answers = { INSERT };
      const { logger, warnings, counts, sent } = await serve(t, answers, { cluster: 'main' });
      logger.info('hello');
      await until(() => warnings.length >= 3);
      assert.deepEqual(counts(), only({ queued: 1 }));
      delete answers.INSERT;
      await logger.flush();
      assert.deepEqual(counts(), only({ written: 1 }));
      assert.deepEqual(sent('CREATE'), []);
    });
  }
});

test('a row that violates a constraint fails', async (t) => {
  const { logger, counts } = await serve(t, { INSERT: answer(500, exception(469, 'Constraint is violated')) });
  await assert.rejects(logger.info('hello').flush(), /Constraint is violated/);
  assert.deepEqual(counts(), only({ failed: 1 }));
});

test('a CREATE that fails keeps the records, and is repeated only after pauses that double', async (t) => {
  const answers = {
    DESCRIBE: answer(404, exception(60)),
    CREATE: answer(403, exception(497, 'Not enough privileges')),
  };
  const { logger, warnings, counts, sent } = await serve(t, answers, { cluster: 'main' });
  let time = 0;
  t.mock.method(clock, 'monotonic', () => time);
  logger.info('hello');
  for (const [wait, statements] of [
    [0, 1],
    [4999, 1],
    [1, 2],
    [9999, 2],
    [1, 3],
  ]) {
    time += wait;
    const retries = warnings.length + 4;
    await until(() => warnings.length >= retries);
    assert.equal(sent('CREATE').length, statements);
  }
  assert.match(warnings.at(-1).message, /`logs` is missing and could not be created: .* Not enough privileges/);
  assert.deepEqual(counts(), only({ queued: 1 }));
});

describe('a query rejects', () => {
  const ROW = '{"message":"a"}\t1\tw\t0\n';
  for (const [name, SELECT, expected] of [
    ['if its answer stalls', (response) => response.write(ROW), { code: 'ETIMEDOUT' }],
    ['if the text of its error stalls', (response) => response.writeHead(500).write('Code'), { code: 'ETIMEDOUT' }],
    ['if an exception follows its rows', answer(200, ROW + exception(241, 'Memory {limit}')), /broke off .* Memory/],
    ['if a header has an exception', answer(200, '', { 'X-ClickHouse-Exception-Code': '241' }), /exception 241/],
  ]) {
    test(name, async (t) => {
      const { transport } = await serve(t, { SELECT }, { timeout: 500 });
      await assert.rejects(transport.query({}), expected);
    });
  }
});

test('a row shows values as json() does, whatever the format', async (t) => {
  const fields = { headers: new Headers({ authorization: 'Bearer SECRET' }), ids: new Set([1]), big: 2n ** 64n };
  const line = format.json().transform({ level: 'info', message: 'hello', ...fields })[Symbol.for('message')];
  for (const lineFormat of [format.json(), format.printf(({ message }) => message)]) {
    const { logger, receiver } = await serve(t, {}, {}, { format: lineFormat });
    await logger.info('hello', fields).flush();
    const { text } = receiver.requests.find(isInsert);
    assert.ok(text.includes(line));
    assert.doesNotMatch(text, /SECRET/);
  }
});

test('a deeply nested record is stored whole, and its fields are listed to 128 levels', async (t) => {
  const line = `${'{"a":'.repeat(500)}1${'}'.repeat(500)}`;
  const { logger, receiver } = await serve(t, {}, {}, { format: format.printf(({ message }) => message) });
  await logger.info(line).flush();
  const { text } = receiver.requests.find(isInsert);
  assert.ok(text.includes(line));
  assert.deepEqual(
    [128, 129].map((depth) => text.includes(Array(depth).fill('a').join('.'))),
    [true, false],
  );
});

test('ttl is a number of days', () => {
  for (const ttl of [0, 1.5, '12h', '', 86_400_000, true, [30]]) {
    assert.throws(() => new transports.ClickHouse({ ttl }), /ttl must be a number of days from 1 to 10000, .*, got /);
  }
});

describe('a pattern for RE2', () => {
  test('spells out the characters that JavaScript accepts', () => {
    assert.equal(toRe2(/^(?<n>\d{2,3})|k+?$/iu), String.raw`^(?:[\x{30}-\x{39}]{2,3})|[\x{4b}\x{6b}\x{212a}]+?$`);
    assert.equal(toRe2(/./u), String.raw`[\x{0}-\x{9}\x{b}-\x{c}\x{e}-\x{2027}\x{202a}-\x{10ffff}]`);
  });

  test('is not made where the meaning could differ', () => {
    for (const pattern of [/(?<=a)b/u, /(?!a)/u, /(a)\1/u, /\B/u, /\ba/iu, /^a/m, /^.$/, /😀+/, /(a{50}){50}/u]) {
      assert.equal(toRe2(pattern), undefined, `${pattern}`);
    }
  });
});
