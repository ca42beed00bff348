// Telling records that a server will never take from a server that takes none.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { transports } = require('millrace');
const { tempFolder, until } = require('../support');
const { QUICK, loggerOn, only, range, receive } = require('./support');

const spoolTo = (t, { address }, options) =>
  loggerOn(
    t,
    new transports.Http({ ...address, ...QUICK, batch: true, batchInterval: 0, spool: tempFolder(t), ...options }),
  );
const logNumbers = (logger, count, from) => range(count, from).map((n) => logger.info('step', { n }));
const numbersAt = (receiver) =>
  receiver
    .accepted()
    .map(({ n }) => n)
    .sort((a, b) => a - b);
const failing = (status, isBad) => (request) => ([request.json()].flat().some(({ n }) => isBad(n)) ? status : 200);

for (const [status, options] of [
  [400, { batchCount: 50 }],
  [413, { batchCount: 7 }],
  [422, { batch: false }],
]) {
  test(`a server that answers ${status} to everything for a while costs a spool nothing`, async (t) => {
    const receiver = await receive(t);
    const { logger, counts, warnings } = spoolTo(t, receiver, options);
    logNumbers(logger, 10);
    await logger.flush();
    receiver.answer = () => status;
    logNumbers(logger, 190, 10);
    await until(() => warnings.length > 20);
    assert.deepEqual(counts(), only({ written: 10, queued: 190 }));
    receiver.answer = () => 200;
    await logger.flush();
    assert.deepEqual([numbersAt(receiver), counts()], [range(200), only({ written: 200 })]);
  });
}

test('a refusal of the only record is final, but not that of the next one too', async (t) => {
  const receiver = await receive(t, () => 400);
  const { logger, counts } = spoolTo(t, receiver, { flushTimeout: 0 });
  for (const n of range(3)) await assert.rejects(logger.info('step', { n }).flush(), { statusCode: 400 });
  assert.deepEqual(counts(), only({ failed: 1, queued: 2 }));
});

for (const status of [400, 403, 500]) {
  test(`records that get ${status} may outnumber the others`, async (t) => {
    const isBad = (n) => n < 24 && n % 4 > 0;
    const receiver = await receive(t, failing(status, isBad));
    const { logger, counts } = spoolTo(t, receiver);
    logNumbers(logger, 34);
    await until(() => receiver.accepted().length === 16);
    logNumbers(logger, 6, 34);
    await until(() => counts().queued === 0);
    const good = range(40).filter((n) => !isBad(n));
    assert.deepEqual([numbersAt(receiver), counts()], [good, only({ written: 22, failed: 18 })]);
  });

  test(`a run of records that get ${status} ends, though it is longer than what can be held`, async (t) => {
    const receiver = await receive(
      t,
      failing(status, (n) => n < 45),
    );
    const { logger, counts } = spoolTo(t, receiver, { batchBytes: 90 });
    logNumbers(logger, 100);
    await assert.rejects(logger.flush(), { statusCode: status });
    assert.deepEqual([[...new Set(numbersAt(receiver))], counts()], [range(55, 45), only({ written: 55, failed: 45 })]);
  });
}

test("one record that gets Otlp's 500 is found without further pauses", async (t) => {
  const receiver = await receive(t, ({ text }) => (text.includes('poison') ? 500 : 200));
  const transport = new transports.Otlp({ url: receiver.url, ...QUICK, spool: tempFolder(t) });
  const { logger, counts, warnings } = loggerOn(t, transport);
  for (const n of range(3000)) logger.info(n === 300 ? 'poison' : 'fine');
  await assert.rejects(logger.flush(), { statusCode: 500 });
  assert.deepEqual(counts(), only({ written: 2999, failed: 1 }));
  // Each pause has a warning, and so has the rejection.
  assert.ok(warnings.length <= 4, `${warnings.length} warnings`);
});
