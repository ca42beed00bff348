// The shipping core, seen through the Http transport.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { describe, test } = require('node:test');
const { inspect } = require('node:util');
const fc = require('fast-check');
const { createLogger, transports } = require('millrace');
const { clock } = require('../../lib/library');
const { nextTurn, runProgram, seeded, tempFolder, until } = require('../support');
const { HOST, QUICK, freePort, loggerOn, only, range, receive, selfSigned } = require('./support');

const shipTo = (t, address, options, loggerOptions) =>
  loggerOn(t, new transports.Http({ ...address, ...QUICK, batch: true, ...options }), loggerOptions);
const logNumbers = (logger, count, from) => range(count, from).map((n) => logger.info('step', { n }));
const numbersIn = (records) => records.map(({ n }) => n).sort((a, b) => a - b);
const batchSizes = ({ requests }) => requests.map((request) => request.json().length);
const hangUp = (_, response) => void response.socket.destroy();

/** Takes over the clock. `timers` are those that are set, and `advance` moves time on to the next and fires it. */
function stopTime(t) {
  const timers = new Set();
  let now = 0;
  t.mock.method(clock, 'monotonic', () => now);
  t.mock.method(clock, 'after', (ms, task) => {
    const timer = { at: now + ms, task };
    timers.add(timer);
    return () => timers.delete(timer);
  });
  return function advance() {
    const [next] = [...timers].sort((a, b) => a.at - b.at);
    const waited = next.at - now;
    now = next.at;
    timers.delete(next);
    next.task();
    return waited;
  };
}

describe('batches', () => {
  test('are closed by count, and a flush sends the rest', async (t) => {
    const receiver = await receive(t);
    const { logger, counts } = shipTo(t, receiver.address, { batchCount: 4, batchInterval: 1e6, concurrency: 1 });
    logNumbers(logger, 10);
    await until(() => counts().written === 8);
    assert.deepEqual(counts(), only({ written: 8, queued: 2 }));
    await logger.flush();
    assert.deepEqual(batchSizes(receiver), [4, 4, 2]);
    assert.equal(receiver.connections, 1);
  });

  test('are closed by bytes, and a larger record travels alone', async (t) => {
    const receiver = await receive(t);
    const { logger } = shipTo(t, receiver.address, { batchBytes: 300, concurrency: 1 });
    for (const length of [100, 100, 100, 1000, 100]) logger.info('x'.repeat(length));
    await logger.flush();
    assert.deepEqual(batchSizes(receiver), [2, 1, 1, 1]);
  });

  test('are closed by time', async (t) => {
    const receiver = await receive(t);
    const advance = stopTime(t);
    const { logger, counts } = shipTo(t, receiver.address, { batchInterval: 700 });
    logNumbers(logger, 2);
    await nextTurn();
    assert.equal(advance(), 700);
    await until(() => counts().written === 2);
    assert.deepEqual(batchSizes(receiver), [2]);
  });

  test('are limited in number, and settled in order even if answered out of order', async (t) => {
    const held = [];
    const receiver = await receive(t, (request, response) => void held.push({ n: request.json()[0].n, response }));
    const { logger, counts } = shipTo(t, receiver.address, { batchCount: 1, concurrency: 3 });
    logNumbers(logger, 20);
    await until(() => held.length === 3);
    for (const { n, response } of held) if (n > 0) await once(response.end(), 'close');
    assert.deepEqual([receiver.requests.length, counts()], [3, only({ queued: 20 })]);
    receiver.answer = () => 200;
    held.find(({ n }) => n === 0).response.end();
    await logger.flush();
    assert.deepEqual([receiver.connections, counts()], [3, only({ written: 20 })]);
  });

  test('leave what does not fit to the queue and its overflow rule', async (t) => {
    const receiver = await receive(t);
    const queue = { capacity: 5, overflow: 'drop-newest' };
    const { logger, counts } = shipTo(t, receiver.address, { batchCount: 2, queue });
    logNumbers(logger, 100);
    await logger.flush();
    assert.deepEqual(counts(), only({ written: 7, dropped: 93 }));
  });
});

describe('an outage', () => {
  test('loses nothing, whatever the server does meanwhile', async (t) => {
    const receiver = await receive(t);
    const fault = fc.constantFrom(...[200, 408, 429, 500, 503].map((status) => () => status), hangUp);
    const small = fc.integer({ min: 1, max: 5 });
    const property = fc.asyncProperty(fc.array(fault), small, small, async (faults, batchCount, concurrency) => {
      const script = [...faults];
      receiver.requests.length = 0;
      receiver.answer = (...exchange) => (script.shift() ?? (() => 200))(...exchange);
      const { logger, counts } = shipTo(t, receiver.address, { batchCount, concurrency });
      logNumbers(logger, 20);
      await logger.flush();
      assert.deepEqual(numbersIn(receiver.accepted()), range(20));
      assert.deepEqual(counts(), only({ written: 20 }));
    });
    await fc.assert(property, seeded(30));
  });

  test('is retried after pauses that double, have jitter, and heed Retry-After', async (t) => {
    const receiver = await receive(t, () => 503);
    const advance = stopTime(t);
    const options = { batch: false, retryDelay: 100, maxRetryDelay: 500, flushTimeout: Infinity };
    const { logger, warnings } = shipTo(t, receiver.address, options);
    const nextPause = async () => {
      await until(() => warnings.pop());
      return advance();
    };
    logger.info('again');
    for (const ceiling of [100, 200, 400, 500, 500]) {
      const pause = await nextPause();
      assert.ok(pause >= ceiling / 2 && pause < ceiling, `${pause} under ${ceiling}`);
    }
    t.mock.method(clock, 'now', () => 0);
    for (const [header, pause] of Object.entries({ 7: 7000, 'Thu, 01 Jan 1970 00:00:09 GMT': 9000, 99999: 300000 })) {
      receiver.answer = (_, response) => void response.writeHead(429, { 'retry-after': header }).end();
      assert.equal(Math.round(await nextPause()), pause);
    }
    receiver.answer = () => 200;
    await until(() => receiver.accepted().length === 1);
  });

  test('includes a server that does not answer in time', async (t) => {
    const receiver = await receive(t, (_, response) => void response.writeHead(200).write('never finished'));
    const { logger, warnings } = shipTo(t, receiver.address, { batch: false, timeout: 30 });
    logger.info('late');
    await until(() => warnings.length > 0);
    assert.equal(warnings[0].code, 'ETIMEDOUT');
  });

  test('makes flush reject with the cause, is reported once, and keeps the records', async (t) => {
    const receiver = await receive(t, () => 503);
    const { logger, counts, errors } = shipTo(t, receiver.address, { flushTimeout: 20 });
    logNumbers(logger, 2000);
    await assert.rejects(logger.flush(), { statusCode: 503 });
    await assert.rejects(logger.flush(), { statusCode: 503 });
    assert.deepEqual([errors.length, counts()], [1, only({ queued: 2000 })]);
    receiver.answer = () => 200;
    await until(() => counts().written === 2000);
    assert.deepEqual(numbersIn(receiver.accepted()), range(2000));
  });

  test('does not stop the logger from ending, and what is lost is counted', async (t) => {
    const { logger, counts, errors } = shipTo(t, { host: HOST, port: await freePort() });
    logNumbers(logger, 5000);
    await new Promise((resolve) => logger.end(resolve));
    assert.deepEqual(counts(), only({ failed: 5000 }));
    assert.equal(errors[0].code, 'ECONNREFUSED');
    assert.match(errors[0].message, /5000 records were not delivered/);
  });

  test('does not cost records after another logger of the transport has closed', async (t) => {
    const receiver = await receive(t, () => 503);
    const { logger, transport, counts, warnings } = shipTo(t, receiver.address, { batch: false, closeTimeout: 0 });
    await createLogger({ transports: [transport] }).shutdown();
    await nextTurn();
    logger.info('kept');
    await until(() => warnings.length > 5);
    receiver.answer = () => 200;
    await logger.flush();
    assert.deepEqual(counts(), only({ written: 1 }));
  });
});

describe('the timeout of a shutdown', () => {
  /** The server asks for four seconds of peace, and is well afterwards. */
  async function countsAfter(t, options, stop) {
    const receiver = await receive(t, (_, response) => {
      if (receiver.requests.length > 1) return 200;
      response.writeHead(429, { 'retry-after': '4' }).end();
    });
    const advance = stopTime(t);
    const { logger, transport, counts, warnings } = loggerOn(
      t,
      new transports.Http({ ...receiver.address, ...options }),
    );
    const stopped = stop(logger.info('last'), transport);
    await until(() => warnings.length > 0);
    for (let waited = 0; waited < 3999 && counts().queued > 0; await nextTurn()) waited += advance();
    await stopped;
    return counts();
  }
  const patiently = (logger) => logger.shutdown({ timeout: 15000 });

  for (const [name, stop] of Object.entries({
    alone: patiently,
    'before end()': (logger) => Promise.all([patiently(logger), logger.end()]),
    'after close()': (logger, transport) => Promise.all([transport.close(), patiently(logger)]),
    'before close()': (logger, transport) => Promise.all([patiently(logger), transport.close()]),
  })) {
    test(`is how long an outage is sat out: ${name}`, async (t) => {
      assert.deepEqual(await countsAfter(t, {}, stop), only({ written: 1 }));
    });
  }

  test('yields to a closeTimeout that was given', async (t) => {
    assert.deepEqual(await countsAfter(t, { closeTimeout: 1500 }, patiently), only({ failed: 1 }));
  });

  test('counts only if it was given', async (t) => {
    assert.deepEqual(await countsAfter(t, {}, (logger) => logger.shutdown()), only({ failed: 1 }));
  });
});

describe('a permanent rejection', () => {
  test('is counted and reported, and later batches go on', async (t) => {
    const receiver = await receive(t, (request) => (request.json()[0].n === 0 ? 403 : 200));
    const { logger, counts, errors, warnings } = shipTo(t, receiver.address, { batchCount: 5 });
    logNumbers(logger, 15);
    await assert.rejects(logger.flush(), { statusCode: 403 });
    assert.deepEqual(counts(), only({ written: 10, failed: 5 }));
    assert.deepEqual([receiver.requests.length, errors.length, warnings.length], [3, 1, 1]);
  });

  test('costs only the records that are to blame', async (t) => {
    const receiver = await receive(t);
    const property = fc.asyncProperty(fc.subarray(range(20)), fc.constantFrom(400, 413, 422), async (bad, status) => {
      receiver.requests.length = 0;
      receiver.answer = (request) => (request.json().some(({ n }) => bad.includes(n)) ? status : 200);
      const { logger, transport, counts } = shipTo(t, receiver.address, { batchCount: 13 });
      const logged = [];
      transport.on('logged', (info) => logged.push(info));
      logNumbers(logger, 20);
      await logger.shutdown();
      const good = range(20).filter((n) => !bad.includes(n));
      const firsts = [good.find((n) => n < 13), good.find((n) => n >= 13)].filter((n) => n !== undefined);
      assert.deepEqual([numbersIn(receiver.accepted()), numbersIn(logged)], [good, firsts]);
      assert.deepEqual(counts(), only({ written: good.length, failed: bad.length }));
    });
    await fc.assert(property, seeded(15));
  });

  test('of everything does not cost a request for each record', async (t) => {
    const receiver = await receive(t, () => 400);
    const { logger, counts } = shipTo(t, receiver.address, { batchCount: 1000 });
    logNumbers(logger, 1000);
    await logger.shutdown();
    assert.deepEqual(counts(), only({ failed: 1000 }));
    assert.ok(receiver.requests.length < 100);
  });
});

describe('a server error', () => {
  const failing = (bad) => (request) => ([request.json()].flat().some(({ n }) => bad.includes(n)) ? 500 : 200);

  for (const [name, options, bad] of [
    ['alone', { batch: false }, [0]],
    ['with others like it', { batch: false }, [0, 1, 2, 7, 12, 17, 22, 27]],
    ['in a batch', {}, [3]],
    ['in several batches', { concurrency: 1 }, [3, 4, 10, 25]],
    ['in a long run', { batch: false }, range(12)],
    ['in a spool', { spool: true, concurrency: 1 }, [3]],
  ]) {
    test(`that a record always gets costs only that record: ${name}`, async (t) => {
      const receiver = await receive(t, failing(bad));
      const { logger, counts } = shipTo(t, receiver.address, { ...options, spool: options.spool && tempFolder(t) });
      logNumbers(logger, 100);
      await assert.rejects(logger.flush(), { statusCode: 500 });
      const good = range(100).filter((n) => !bad.includes(n));
      assert.deepEqual(numbersIn(receiver.accepted()), good);
      assert.deepEqual(counts(), only({ written: good.length, failed: bad.length }));
    });
  }

  test('does not hold up the rest of the only batch', async (t) => {
    const receiver = await receive(t);
    for (const bad of range(10)) {
      receiver.requests.length = 0;
      receiver.answer = failing([bad]);
      const { logger, counts } = shipTo(t, receiver.address, { batchInterval: 0, concurrency: 1 });
      logNumbers(logger, 10);
      await until(() => receiver.accepted().length === 9);
      logNumbers(logger, 10, 10);
      await until(() => counts().queued === 0);
      assert.deepEqual(numbersIn(receiver.accepted()), range(20).toSpliced(bad, 1));
      assert.deepEqual(counts(), only({ written: 19, failed: 1 }));
    }
  });

  test('is not put down to a record before other records get through', async (t) => {
    const receiver = await receive(t, failing([0]));
    const { logger, counts, warnings } = shipTo(t, receiver.address, { batch: false });
    logNumbers(logger, 1);
    await until(() => warnings.length > 30);
    assert.deepEqual(counts(), only({ queued: 1 }));
    logNumbers(logger, 6, 1);
    await until(() => counts().queued === 0);
    assert.deepEqual(counts(), only({ written: 6, failed: 1 }));
  });

  for (const [name, isUp] of Object.entries({
    'is down for long': (request) => request > 100,
    'is up for one request of an outage': (request) => request === 4 || request > 60,
    'takes every third request': (request) => request > 3 && request % 3 === 1,
    'takes every fourth request': (request) => request % 4 === 0,
    'takes every seventh request': (request) => request % 7 === 0,
  })) {
    test(`costs nothing if the server ${name}`, async (t) => {
      const receiver = await receive(t, () => (isUp(receiver.requests.length) ? 200 : 500));
      for (const batch of [false, true]) {
        receiver.requests.length = 0;
        const { logger, counts } = shipTo(t, receiver.address, { batch, concurrency: 1 });
        logNumbers(logger, 25);
        await logger.flush();
        assert.deepEqual([numbersIn(receiver.accepted()), counts()], [range(25), only({ written: 25 })]);
      }
    });
  }

  test('costs nothing if the server fails at random', async (t) => {
    const receiver = await receive(t);
    const property = fc.asyncProperty(
      fc.infiniteStream(fc.noBias(fc.nat(99))),
      fc.integer({ min: 15, max: 70 }),
      fc.boolean(),
      async (dice, share, batch) => {
        receiver.requests.length = 0;
        receiver.answer = () => (dice.next().value < share ? 200 : 500);
        const { logger, counts } = shipTo(t, receiver.address, { batch, maxRetryDelay: 1 });
        logNumbers(logger, 30);
        await logger.flush();
        assert.deepEqual([numbersIn(receiver.accepted()), counts()], [range(30), only({ written: 30 })]);
      },
    );
    await fc.assert(property, seeded(15));
  });

  test('that is still unexplained at the end fails only its own record', async (t) => {
    const receiver = await receive(t, failing([1]));
    const { logger, counts, errors } = shipTo(t, receiver.address, { batch: false });
    logNumbers(logger, 4);
    await until(() => receiver.accepted().length === 3);
    await logger.shutdown();
    assert.deepEqual(counts(), only({ written: 3, failed: 1 }));
    assert.match(errors.at(-1).message, /status 500; 1 record was not delivered/);
  });

  test('of 503 is never put down to a record', async (t) => {
    const receiver = await receive(t, (request) => (request.json().n === 0 ? 503 : 200));
    const { logger, counts, warnings } = shipTo(t, receiver.address, { batch: false, concurrency: 1 });
    logNumbers(logger, 20);
    await until(() => warnings.length > 30);
    assert.deepEqual([receiver.accepted(), counts()], [[], only({ queued: 20 })]);
  });
});

describe('a slow link', () => {
  test('gets smaller requests, one at a time, and full ones again when it has recovered', async (t) => {
    const receiver = await receive(t, (request) => (request.json().length > 30 ? undefined : 200));
    const { logger, counts } = shipTo(t, receiver.address, { batchCount: 100, concurrency: 1, timeout: 100 });
    logNumbers(logger, 100);
    await logger.flush();
    assert.deepEqual(batchSizes(receiver).slice(0, 3), [100, 50, 25]);
    assert.deepEqual([receiver.accepted().map(({ n }) => n), counts()], [range(100), only({ written: 100 })]);
    receiver.answer = () => 200;
    logNumbers(logger, 2000);
    await logger.flush();
    assert.equal(batchSizes(receiver).at(-1), 100);
  });

  test('that hangs up on large requests costs only a record that is too large by itself', async (t) => {
    const receiver = await receive(t, (...exchange) => (exchange[0].body.length > 100000 ? hangUp(...exchange) : 200));
    const { logger, counts } = shipTo(t, receiver.address, { batchCount: 100 });
    for (const n of range(40)) logger.info('x'.repeat(n === 5 ? 200000 : 10000), { n });
    await assert.rejects(logger.flush(), { code: 'ECONNRESET' });
    assert.deepEqual(numbersIn(receiver.accepted()), range(40).toSpliced(5, 1));
    assert.deepEqual(counts(), only({ written: 39, failed: 1 }));
  });
});

describe('a program', () => {
  function logAndEnd({ createLogger, transports }, options) {
    const logger = createLogger({ transports: [new transports.Http(options)] });
    for (let n = 0; n < 25; n++) logger.info('step', { n });
  }

  test('that runs to its end delivers its records, through a hiccup and without waiting for the interval', async (t) => {
    const receiver = await receive(t, () => (receiver.requests.length <= 3 ? 503 : 200));
    const options = { ...receiver.address, batch: true, batchInterval: 1e6, closeTimeout: 20000 };
    assert.deepEqual(await runProgram(logAndEnd, options), { code: 0, signal: null, stdout: '', stderr: '' });
    assert.deepEqual(numbersIn(receiver.accepted()), range(25));
  });

  test('ends although the server is down or mute, and says what it lost', async (t) => {
    const mute = await receive(t, () => {});
    for (const port of [await freePort(), mute.port]) {
      const { code, stderr } = await runProgram(logAndEnd, { host: HOST, port, timeout: 50, closeTimeout: 20 });
      assert.equal(code, 0);
      assert.match(stderr, /25 records were not delivered/);
    }
  });

  test('is not held by a request after shutdown has timed out', async (t) => {
    const mute = await receive(t, () => {});
    const { code } = await runProgram(({ createLogger, transports }, address) => {
      const logger = createLogger({ transports: [new transports.Http({ ...address, timeout: 1e6 })] });
      logger.info('stuck').shutdown({ timeout: 50 });
    }, mute.address);
    assert.equal(code, 0);
  });

  test('that logs each failure of the transport still ends', async (t) => {
    function logFailures({ createLogger, transports }, options) {
      const logger = createLogger({ transports: [new transports.Http(options)] });
      for (const event of ['warn', 'error']) logger.on(event, (error) => logger.warn(error.message));
      logger.info('first');
    }
    const refusing = await receive(t, () => 403);
    for (const port of [await freePort(), refusing.port]) {
      assert.equal((await runProgram(logFailures, { host: HOST, port, closeTimeout: 20 })).code, 0);
    }
  });

  test('loads no network module before it sends', async () => {
    const { stdout } = await runProgram(({ transports }) => {
      const before = new Set(process.moduleLoadList);
      for (const name of ['Http', 'Otlp', 'Syslog', 'ClickHouse']) new transports[name]();
      const loaded = process.moduleLoadList.filter((name) => !before.has(name));
      console.log(loaded.filter((name) => /NativeModule (https?|tls|zlib|dgram)$/.test(name)).join());
    });
    assert.equal(stdout, '\n');
  });
});

describe('security', () => {
  test('a certificate is verified unless told otherwise', async (t) => {
    const tls = selfSigned();
    const receiver = await receive(t, undefined, { tls });
    const doubting = shipTo(t, receiver.address, { ssl: true, flushTimeout: 0 });
    await assert.rejects(doubting.logger.info('no').flush(), { code: 'DEPTH_ZERO_SELF_SIGNED_CERT' });
    await shipTo(t, receiver.address, { ssl: true, ca: tls.cert }).logger.info('yes').flush();
    await loggerOn(t, new transports.Otlp({ url: receiver.url, tls: { ca: tls.cert } }))
      .logger.info('yes')
      .flush();
    assert.equal(receiver.requests.length, 2);
  });

  test('credentials appear in no error, even if the server repeats them', async (t) => {
    const repeat = (status) => (request, response) => {
      const basic = atob(/^Basic (.*)/.exec(request.headers.authorization)?.[1] ?? '');
      response.writeHead(status).end(JSON.stringify({ message: inspect([request.url, request.headers, basic]) }));
    };
    for (const answer of [repeat(401), repeat(503), hangUp]) {
      const receiver = await receive(t, answer);
      const options = { ...QUICK, flushTimeout: 0, closeTimeout: 0, headers: { 'x-key': 'SECRET-1' } };
      const url = `http://SECRET-2:SECRET%2F3@${HOST}:${receiver.port}/logs?token=SECRET%204`;
      for (const transport of [
        new transports.Http({ ...receiver.address, ...options, path: '/SECRET-5', auth: { bearer: 'SECRET-6' } }),
        new transports.Otlp({ url, ...options }),
        new transports.ClickHouse({ url, ...options }),
      ]) {
        const { logger, errors, warnings } = loggerOn(t, transport);
        await assert.rejects(logger.info('hello').flush());
        await logger.shutdown();
        assert.ok(errors.length > 0 && warnings.length > 0);
        assert.doesNotMatch(inspect([errors, warnings], { depth: 9 }), /SECRET|U0VDUkVU/);
      }
    }
  });
});

test('a bad option is refused at construction, with its value unless that may be a secret', () => {
  for (const [name, options, message] of [
    ['Http', { concurrency: 0.5 }, 'Http: concurrency must be a whole number of at least 1, got 0.5'],
    ['Http', { spool: true }, 'Http: spool must be the path of a folder, got true'],
    ['Http', { url: 'ftp://me:SECRET@host' }, /url must be an http or https URL/],
    ['Otlp', { headers: { key: 'SECRET\r\nx: y' } }, /headers.key must be one line/],
    ['Syslog', { port: 'eighty' }, 'Syslog: port must be a port number, got "eighty"'],
    ['Otlp', { url: 'grpc://me:SECRET@host' }, /url must be an http or https URL/],
    ['Otlp', { timeout: '1s' }, 'Otlp: timeout must be a number of at least 1, got "1s"'],
    ['Otlp', { protocol: 'grpc' }, /protocol must be one of "http\/json", "http\/protobuf", got "grpc"/],
    ['Syslog', { appName: 'my app' }, /appName must be .*, got "my app"/],
    ['Syslog', { tls: { key: 'SECRET' } }, /go with protocol "tls"/],
    ['Syslog', { maxMessageSize: 70000 }, /from 480 to 65507, got 70000/],
    ['ClickHouse', { table: 'a`; DROP' }, /table must be .*, got "a`; DROP"/],
    ['ClickHouse', { nodes: ['http://me:SECRET@host'] }, /go with cluster/],
  ]) {
    assert.throws(() => new transports[name](options), { name: 'TypeError', message });
    assert.throws(
      () => new transports[name](options),
      (error) => !error.message.includes('SECRET'),
    );
  }
});
