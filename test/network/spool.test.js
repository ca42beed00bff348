const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const fc = require('fast-check');
const { transports } = require('millrace');
const { source } = require('../support/source');
const { ByteBuffer } = source('util/bytes');
const { clock } = require('../../lib/library');
const { appendFrame, readFrames } = source('transports/network/spool/frames');
const { nextTurn, programOf, runProgram, seeded, start, tempFolder, until } = require('../support');
const { QUICK, loggerOn, only, range, receive } = require('./support');

const FIXTURE = path.join(__dirname, 'fixtures', 'spool-v1');

const optionsFor = (receiver, spool, more) => {
  return { ...receiver.address, ...QUICK, batch: true, batchCount: 100, concurrency: 1, spool, ...more };
};
const spoolTo = (t, ...options) => loggerOn(t, new transports.Http(optionsFor(...options)));
const logNumbers = (logger, count, from) => range(count, from).map((n) => logger.info('step', { n }));
const numbersAt = (receiver) => receiver.accepted().map(({ n }) => n);
const filesIn = (spool, ending) =>
  fs.readdirSync(spool).flatMap((name) => (name.endsWith(ending) ? path.join(spool, name) : []));
const bytesIn = (spool) => filesIn(spool, '.segment').reduce((sum, file) => sum + fs.statSync(file).size, 0);

/** Leaves numbered records in a spool, as a process does that ends during an outage. */
async function leaveRecords(t, spool, count, options) {
  const run = spoolTo(t, await receive(t, () => 503), spool, options);
  logNumbers(run.logger, count);
  await run.logger.shutdown();
  return run;
}

test('records are delivered in order, and nothing is left but the mark', async (t) => {
  const [receiver, spool] = [await receive(t), path.join(tempFolder(t), 'new', 'spool')];
  const { logger, counts } = spoolTo(t, receiver, spool, { spoolSize: 500000 });
  logNumbers(logger, 3000);
  await logger.flush();
  assert.deepEqual([numbersAt(receiver), counts()], [range(3000), only({ written: 3000 })]);
  await logger.shutdown();
  assert.deepEqual(fs.readdirSync(spool), ['spool.json']);
});

test('a shutdown during an outage keeps the records, and the next logger sends them first', async (t) => {
  const [receiver, spool] = [await receive(t), tempFolder(t)];
  const { errors, counts } = await leaveRecords(t, spool, 250);
  assert.match(errors[0].message, /status 503; 250 records stay in the spool/);
  assert.deepEqual(counts(), only({ failed: 250 }));

  const next = spoolTo(t, receiver, spool);
  logNumbers(next.logger, 5, 250);
  await next.logger.flush();
  assert.deepEqual([numbersAt(receiver), next.counts()], [range(255), only({ written: 5 })]);
});

test('what the server has confirmed is not sent again', async (t) => {
  const [receiver, spool] = [await receive(t, () => (receiver.requests.length <= 2 ? 200 : 503)), tempFolder(t)];
  const { logger } = spoolTo(t, receiver, spool);
  logNumbers(logger, 450);
  await logger.shutdown();
  const next = await receive(t);
  await spoolTo(t, next, spool).logger.flush();
  assert.deepEqual([numbersAt(receiver), numbersAt(next)], [range(200), range(250, 200)]);
});

for (const ending of ['exit', 'crash', 'kill after the turn', 'kill after an error', 'end']) {
  test(`records outlive the process: ${ending}`, async (t) => {
    const [down, receiver, spool] = [await receive(t, () => 503), await receive(t), tempFolder(t)];
    function write({ createLogger, transports }, options, ending) {
      const logger = createLogger({ transports: [new transports.Http(options)] });
      const kill = () => process.kill(process.pid, 'SIGKILL');
      for (let n = 0; n < 2999; n++) logger.info('step', { n });
      logger.log(ending === 'kill after an error' ? 'error' : 'info', 'step', { n: 2999 });
      if (ending === 'exit') process.exit();
      if (ending === 'crash') throw new Error('crash');
      if (ending === 'kill after the turn') setImmediate(kill);
      if (ending === 'kill after an error') kill();
    }
    const { stderr } = await runProgram(write, optionsFor(down, spool), ending);
    assert.ok(bytesIn(spool) > 0, stderr);
    // The next program only has to start.
    const resume = ({ transports }, options) => void new transports.Http(options);
    assert.equal((await runProgram(resume, optionsFor(receiver, spool))).stderr, '');
    assert.deepEqual(numbersAt(receiver), range(3000));
    assert.deepEqual(fs.readdirSync(spool), ['spool.json']);
  });
}

test('a record is on disk when its call returns, and under load with the first call after 100 ms', async (t) => {
  const [receiver, spool] = [await receive(t), tempFolder(t)];
  const { logger } = spoolTo(t, receiver, spool);
  const onDisk = () => fs.readFileSync(filesIn(spool, '.segment')[0], 'latin1').match(/"step"/g).length;
  const now = t.mock.method(clock, 'now', () => 1000);
  for (const n of range(64)) assert.equal(logNumbers(logger, 1, n) && onDisk(), n + 1);
  logNumbers(logger, 100);
  assert.equal(onDisk(), 64);
  now.mock.mockImplementation(() => 1100);
  logNumbers(logger, 1);
  assert.equal(onDisk(), 165);
});

for (const status of [301, 401, 403, 404, 405, 415, 501]) {
  test(`a status of ${status} is an outage that is reported at once, and renewed credentials end it`, async (t) => {
    const receiver = await receive(t, ({ headers }) => (headers.authorization ? 200 : status));
    const { logger, transport, errors, warnings, counts } = spoolTo(t, receiver, tempFolder(t));
    logNumbers(logger, 500);
    await until(() => warnings.length > 20);
    assert.deepEqual([errors.map(({ statusCode }) => statusCode), counts()], [[status], only({ queued: 500 })]);
    transport.auth = { bearer: 'renewed' };
    await logger.flush();
    assert.deepEqual(
      numbersAt(receiver).sort((a, b) => a - b),
      range(500),
    );
  });
}

test('a record that a firewall refuses does not block the others', async (t) => {
  const receiver = await receive(t, ({ text }) => (text.includes('"n":7}') ? 403 : 200));
  const { logger, counts } = spoolTo(t, receiver, tempFolder(t));
  logNumbers(logger, 200);
  await assert.rejects(logger.flush(), { statusCode: 403 });
  assert.deepEqual(counts(), only({ written: 199, failed: 1 }));
});

test('no record is deleted for the faults of its neighbours, however many they are', async (t) => {
  const receiver = await receive(t, (request) => (request.json().some(({ n }) => n !== 90) ? 400 : 200));
  const { logger } = spoolTo(t, receiver, tempFolder(t));
  logNumbers(logger, 100);
  await logger.shutdown();
  assert.deepEqual(numbersAt(receiver), [90]);
});

/** Starts a transport that takes the owners in a spool for dead, as it would after they had been paused. */
function takeOver(t, receiver, spool) {
  for (const file of filesIn(spool, '.owner')) fs.utimesSync(file, 0, 0);
  return spoolTo(t, receiver, spool);
}

test('what an owner logs after it was taken for dead is not lost', async (t) => {
  const [down, up, spool] = [await receive(t, () => 503), await receive(t), tempFolder(t)];
  const owner = spoolTo(t, down, spool);
  for (const round of range(3)) {
    logNumbers(owner.logger, 10, 20 * round);
    const { logger } = takeOver(t, up, spool);
    logNumbers(owner.logger, 10, 20 * round + 10);
    await logger.shutdown();
  }
  await owner.logger.shutdown();
  await spoolTo(t, up, spool).logger.shutdown();
  assert.deepEqual([numbersAt(up), fs.readdirSync(spool)], [range(60), ['spool.json']]);
});

test('a record reaches the disk although its segment is taken over before the first write', async (t) => {
  const [down, up, spool] = [await receive(t, () => 503), await receive(t), tempFolder(t)];
  const owner = spoolTo(t, down, spool);
  const write = t.mock.method(fs, 'writeSync', (...given) => {
    write.mock.restore();
    takeOver(t, up, spool);
    return fs.writeSync(...given);
  });
  logNumbers(owner.logger, 1);
  assert.match(
    filesIn(spool, '.segment')
      .map((file) => fs.readFileSync(file, 'latin1'))
      .join(),
    /"n":0/,
  );
});

test('an owner that was taken for dead still delivers and counts its records', async (t) => {
  const [down, up, spool] = [await receive(t, () => 503), await receive(t), tempFolder(t)];
  const owner = spoolTo(t, up, spool, { spoolSize: 16000 });
  logNumbers(owner.logger, 200);
  const taker = takeOver(t, down, spool);
  logNumbers(owner.logger, 50, 200);
  await owner.logger.flush();
  assert.deepEqual([numbersAt(up), owner.counts()], [range(250), only({ written: 250 })]);
  down.answer = () => 200;
  await taker.logger.shutdown();
  assert.deepEqual([owner.errors, taker.errors], [[], []]);
});

test('a full disk stops neither the start, nor a backlog, nor new records', {
  skip: process.platform === 'win32',
}, async (t) => {
  function logFive({ createLogger, transports }, options) {
    const logger = createLogger({ transports: [new transports.Http(options)] });
    logger.on('error', (error) => console.log(error.message));
    for (let n = 250; n < 255; n++) logger.info('step', { n });
    logger.shutdown();
  }
  // With no file allowed to grow, every write fails.
  const runWithoutRoom = (options) =>
    start('sh', ['-c', 'ulimit -f 0; exec "$0" -e "$1"', process.execPath, programOf(logFive, options)]).done;

  for (const backlog of [0, 250]) {
    const [receiver, spool] = [await receive(t), tempFolder(t)];
    if (backlog) await leaveRecords(t, spool, backlog);
    const { code, stdout } = await runWithoutRoom(optionsFor(receiver, spool));
    assert.match(stdout, /Could not write to the spool/);
    assert.deepEqual([code, numbersAt(receiver)], [0, range(backlog + 5, 250 - backlog)]);
    assert.deepEqual(fs.readdirSync(spool), backlog ? ['spool.json'] : []);
  }
  const { stdout } = await runWithoutRoom(optionsFor(await receive(t, () => 503), tempFolder(t)));
  assert.match(stdout, /5 records were not delivered/);
});

test('records that the disk would not take are written when it has recovered', async (t) => {
  const [down, up, spool] = [await receive(t, () => 503), await receive(t), path.join(tempFolder(t), 'spool')];
  const { logger } = spoolTo(t, down, spool);
  fs.rmSync(spool, { recursive: true });
  fs.writeFileSync(spool, 'a file in its place');
  logNumbers(logger, 10);
  fs.rmSync(spool);
  await logger.shutdown();
  await spoolTo(t, up, spool).logger.flush();
  assert.deepEqual(numbersAt(up), range(10));
});

test('a torn tail and damaged bytes cost only the records that they touch', async (t) => {
  const [receiver, spool] = [await receive(t), tempFolder(t)];
  await leaveRecords(t, spool, 10);
  const [file] = filesIn(spool, '.segment');
  const bytes = fs.readFileSync(file);
  bytes.write('"n":7', bytes.indexOf('"n":4'));
  bytes.write('junk', 0);
  fs.writeFileSync(file, bytes.subarray(0, -3));
  const { logger, errors } = spoolTo(t, receiver, spool);
  await logger.flush();
  assert.deepEqual(numbersAt(receiver), [0, 1, 2, 3, 5, 6, 7, 8]);
  assert.match(errors[0].message, /damaged bytes/);
  assert.deepEqual(filesIn(spool, '.segment'), []);
});

test('frames cut off anywhere give exactly the records that are whole', () => {
  const record = fc.uint8Array({ minLength: 1, maxLength: 30 }).map((bytes) => Buffer.from(bytes));
  const property = fc.property(fc.array(record), fc.nat(300), (records, length) => {
    const out = new ByteBuffer();
    const whole = records.filter((each) => {
      appendFrame(out, each);
      return out.end <= length;
    });
    assert.deepEqual(readFrames(out.bytes.subarray(0, Math.min(length, out.end))), { records: whole, skipped: 0 });
  });
  fc.assert(property, seeded());
});

test('a full spool leaves records to the queue, and takes them when there is room', async (t) => {
  const [receiver, spool] = [await receive(t, () => 503), tempFolder(t)];
  const { logger, counts, warnings } = spoolTo(t, receiver, spool, { spoolSize: 8000, queue: { maxBytes: 100000 } });
  logNumbers(logger, 2000);
  await until(() => warnings.length > 0);
  assert.ok(bytesIn(spool) > 7000 && bytesIn(spool) < 8100);
  receiver.answer = () => 200;
  await logger.flush();
  const { written, dropped } = counts();
  assert.ok(written > 300 && dropped > 0 && written + dropped === 2000);
  assert.deepEqual(
    numbersAt(receiver).filter((n) => n !== undefined),
    range(written),
  );
});

test('ending with a full spool tells the kept from the lost', async (t) => {
  const [receiver, spool] = [await receive(t), tempFolder(t)];
  const { errors } = await leaveRecords(t, spool, 100, { spoolSize: 2000 });
  const [kept, lost] = errors.map(({ message }) => Number(/(\d+) records/.exec(message)[1]));
  await spoolTo(t, receiver, spool).logger.flush();
  assert.deepEqual([numbersAt(receiver), kept + lost], [range(kept), 100]);
});

test('the files of a living owner are left alone, and taken over when it has gone', async (t) => {
  const [down, up, spool] = [await receive(t, () => 503), await receive(t), tempFolder(t)];
  const first = spoolTo(t, down, spool);
  logNumbers(first.logger, 3);
  await nextTurn();
  const after = t.mock.method(clock, 'after');
  const second = spoolTo(t, up, spool);
  const heartbeat = after.mock.calls[0];
  await second.logger.info('step', { n: 9 }).flush();
  assert.deepEqual(numbersAt(up), [9]);

  await first.logger.shutdown();
  heartbeat.result();
  heartbeat.arguments[1]();
  await second.logger.flush();
  assert.deepEqual(numbersAt(up), [9, 0, 1, 2]);
});

test('an owner on another host counts as gone when its heartbeat has stopped', async (t) => {
  const [receiver, spool] = [await receive(t), tempFolder(t)];
  fs.cpSync(FIXTURE, spool, { recursive: true });
  const owner = path.join(spool, '4242-0badf00d-0123456789ab.owner');
  fs.writeFileSync(owner, '\n');
  await spoolTo(t, receiver, spool).logger.shutdown();
  assert.equal(receiver.requests.length, 0);
  fs.utimesSync(owner, 0, 0);
  await spoolTo(t, receiver, spool).logger.shutdown();
  assert.deepEqual([receiver.accepted().length, fs.readdirSync(spool)], [2, ['spool.json']]);
});

test('a spool that cannot be written is reported, and the records go from memory', async (t) => {
  const [receiver, spool] = [await receive(t), path.join(tempFolder(t), 'spool')];
  const { logger, errors, counts } = spoolTo(t, receiver, spool, { batchCount: 1000 });
  fs.rmSync(spool, { recursive: true });
  fs.writeFileSync(spool, 'a file in its place');
  logNumbers(logger, 30000);
  await logger.flush();
  assert.deepEqual([numbersAt(receiver), counts()], [range(30000), only({ written: 30000 })]);
  assert.match(errors[0].message, /Could not write to the spool/);
});

test('segments that someone deletes are counted as failed, and shipping goes on', async (t) => {
  const [receiver, spool] = [await receive(t), tempFolder(t)];
  const { logger, counts } = spoolTo(t, receiver, spool, { spoolSize: 16000 });
  logNumbers(logger, 100);
  fs.rmSync(spool, { recursive: true });
  await assert.rejects(logger.flush(), { code: 'ENOENT' });
  await logger.info('step', { n: 100 }).flush();
  const { written, failed } = counts();
  assert.ok(failed > 0);
  assert.deepEqual(numbersAt(receiver), range(written, failed));
  assert.equal(written + failed, 101);
});

test('a spool of version 1 is read', async (t) => {
  const [receiver, spool] = [await receive(t), tempFolder(t)];
  fs.cpSync(FIXTURE, spool, { recursive: true });
  await spoolTo(t, receiver, spool).logger.flush();
  // Before these two, the segment has a record that its head marks as delivered. After them it has a torn one.
  assert.deepEqual(receiver.accepted(), [
    { level: 'warn', message: 'second', n: 2 },
    { level: 'error', message: 'drittes Stück', n: 3 },
  ]);
});

test('an unknown version and another transport’s records are refused, and left as they are', (t) => {
  const spool = tempFolder(t);
  fs.cpSync(FIXTURE, spool, { recursive: true });
  assert.throws(() => new transports.Otlp({ spool }), /holds "json" records, not "otlp-json"/);
  fs.writeFileSync(path.join(spool, 'spool.json'), '{"version":2}');
  assert.throws(() => new transports.Http({ spool }), /has version 2, and this release of millrace reads version 1/);
  assert.deepEqual(fs.readdirSync(spool), fs.readdirSync(FIXTURE));
});
