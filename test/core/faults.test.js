// What goes wrong inside or around a log call costs no other record, and no transport its future.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Writable } = require('node:stream');
const { test } = require('node:test');
const { createLogger, format, Transport, transports } = require('millrace');
const { ROOT, linesOf, nextTurn, readRecords, recordsOf, runProgram, start, tempFolder } = require('../support');
const { countsOf, gated, memory, memoryLogger, textStream } = require('../support/loggers');

test('a listener that ends the process runs only when every transport has the record', async (t) => {
  const folder = tempFolder(t);
  const { code } = await runProgram(({ createLogger, transports }, folder) => {
    const files = [`${folder}/first.log`, folder, `${folder}/last.log`].map(
      (filename) => new transports.File({ filename }),
    );
    createLogger({ transports: files })
      .on('error', () => process.exit(3))
      .error('last words');
  }, folder);
  assert.equal(code, 3);
  for (const name of ['first.log', 'last.log'])
    assert.equal(readRecords(path.join(folder, name))[0].message, 'last words');
});

for (const kind of ['object', 'subclass', 'Stream', 'logs first', 'twice', 'own formats']) {
  test(`a transport that ends the process costs those after it nothing: ${kind}`, async (t) => {
    const filename = path.join(tempFolder(t), 'app.log');
    const program = ({ createLogger, format, Transport, transports }, filename, kind) => {
      const { Writable } = require('node:stream');
      const exitOn = (text) => {
        if (!text.includes('fatal')) return;
        if (kind === 'logs first') logger.info('leaving');
        process.exit(3);
      };
      const own = kind === 'own formats' ? format.combine(format.timestamp(), format.json()) : undefined;
      const exiting = () => {
        if (kind === 'subclass') return new Transport({ log: (info, next) => next(exitOn(info.message)) });
        if (kind !== 'Stream') return { format: own, log: (info) => exitOn(info.message) };
        return new transports.Stream({ stream: new Writable({ write: (line, _, next) => next(exitOn(line)) }) });
      };
      const logger = createLogger({
        transports: [
          exiting(),
          new transports.File({ filename, format: own, queue: { flushInterval: 60_000 } }),
          new transports.Console(),
          ...(kind === 'twice' ? [exiting()] : []),
        ],
      });
      logger.info('before').warn('fatal');
    };
    const { code, stdout } = await runProgram(program, filename, kind);
    const expected = kind === 'logs first' ? ['before', 'leaving', 'fatal'] : ['before', 'fatal'];
    assert.equal(code, 3);
    for (const records of [readRecords(filename), recordsOf(stdout)]) {
      assert.deepEqual(
        records.map((record) => record.message),
        expected,
      );
    }
  });
}

test("a transport's format that throws costs only that transport the record", () => {
  const [before, after] = [memory(), memory()];
  const broken = memory({ format: format.printf((info) => info.user.name) });
  const logger = createLogger({ transports: [before, broken, after] }).on('error', () => {});
  logger.info('m');
  assert.deepEqual([before.messages(), countsOf(logger, 1).failed, after.messages()], [['m'], 1, ['m']]);
});

const failing = () => ({ log: (info) => assert.notEqual(info.message, 'bad'), query: async () => [] });
const outcomes = async (...flushes) => (await Promise.allSettled(flushes)).map(({ status }) => status);

test('flushes that overlap all hear of a failure, and one that begins after them does not', async () => {
  const logger = createLogger({ transports: [failing()] }).on('error', () => {});
  const earlier = logger.info('good').flush();
  logger.info('bad').info('bad');
  assert.deepEqual(await outcomes(earlier, logger.flush(), logger.flush()), ['fulfilled', 'rejected', 'rejected']);
  await logger.flush();
});

test('a flush does not hear of the failure of a record that came after it', async () => {
  const slow = gated();
  const logger = createLogger({ queue: { concurrency: 2 }, transports: [slow] }).on('error', () => {});
  const first = logger.info('a').flush();
  const answerFirst = slow.waiting;
  const second = logger.info('b').flush();
  slow.step(new Error('refused'));
  answerFirst();
  assert.deepEqual(await outcomes(first, second), ['fulfilled', 'rejected']);
});

test('a query does not take a failure away from the next flush', async () => {
  const logger = createLogger({ transports: [failing()] }).on('error', () => {});
  await logger.info('bad').query();
  await assert.rejects(logger.flush());
});

test('loggers that share a transport are served in the order of their calls', () => {
  const slow = gated();
  const loggers = [0, 1, 2].map(() => createLogger({ transports: [slow] }));
  const order = [...Array(60).keys()];
  for (const n of order) loggers[((n * n) % 7) % 3].info(n);
  slow.release();
  assert.deepEqual(slow.messages(), order);
});

test('a transport that answers after a round trip gets a backlog side by side, and each record is counted', async () => {
  for (const [Base, queue, most] of [
    [Transport, undefined, 24],
    [require('winston-transport'), undefined, 24],
    [Transport, { concurrency: 3 }, 3],
    [Object, undefined, 1],
    [Object, { concurrency: 5 }, 5],
  ]) {
    let [open, peak] = [0, 0];
    const log = (info, next) => {
      peak = Math.max(peak, ++open);
      setImmediate(() => {
        open--;
        next(info.message % 10 === 0 ? new Error('refused') : undefined);
      });
    };
    const logger = createLogger({ queue, transports: [new Base({ log })] }).on('error', () => {});
    for (let n = 0; n < 100; n++) logger.info(n);
    await assert.rejects(logger.flush(), /refused/);
    assert.deepEqual(
      [peak, countsOf(logger)],
      [most, { accepted: 100, written: 90, queued: 0, dropped: 0, failed: 10 }],
    );
  }
});

test('a Buffer that is too large for a record takes no memory, as a field or as the second argument', async (t) => {
  const filename = path.join(tempFolder(t), 'app.log');
  const program = `
    const { createLogger, format, transports } = require('millrace');
    const body = Buffer.alloc(9 << 20);
    for (const each of [format.json(), format.json({ deterministic: false }), format.json({ circularValue: null }), format.splat().chain(format.json())]) {
      createLogger({ format: each, transports: [new transports.File({ filename: process.argv[1] })] })
        .info('field', { id: 1, body }).info('argument', body);
    }`;
  const { code, stderr } = await start(process.execPath, ['--max-old-space-size=32', '-e', program, filename]).done;
  assert.equal(code, 0, stderr);
  const cut = { level: 'info', truncated: true };
  const marker = '[Buffer: 9437184 bytes]';
  const expected = [
    { ...cut, message: 'field', id: 1, body: marker },
    { ...cut, message: 'argument', data: marker },
  ];
  assert.deepEqual(readRecords(filename), Array(4).fill(expected).flat());
});

test('a huge Buffer inside a %j value is left out before its memory is spent', async () => {
  const program = `
    const { createLogger, format, transports } = require(${JSON.stringify(require.resolve('millrace'))});
    const buffer = Buffer.alloc(9 * 1024 * 1024);
    const logger = createLogger({ format: format.splat(), transports: [new transports.Console()] });
    logger.info('%j', { name: 'a', buffer, parts: [1, buffer] });
  `;
  const { code, stdout, stderr } = await start(process.execPath, ['--max-old-space-size=32', '-e', program]).done;
  assert.equal(code, 0, stderr);
  const marker = '[Buffer: 9437184 bytes]';
  assert.equal(JSON.parse(stdout).message, JSON.stringify({ name: 'a', buffer: marker, parts: [1, marker] }));
});

test('no cache keeps a logged object, or the text that a field was cut from, alive', async (t) => {
  const { stdout } = await runProgram(
    async ({ createLogger, format, transports }, filename) => {
      require('node:v8').setFlagsFromString('--expose-gc');
      const gc = require('node:vm').runInNewContext('gc');
      const limit = format.rateLimit({ limits: { default: { perSecond: 1e9 } }, by: 'start' });
      const loggers = [format.json(), format.combine(format.splat(), limit, format.json())].map((each) =>
        createLogger({ format: each, transports: [new transports.File({ filename })] }),
      );
      const logLarge = (i) => {
        const start = Buffer.alloc(4e6, 97 + i)
          .toString('latin1')
          .toUpperCase()
          .slice(0, 40);
        const hidden = Object.defineProperty({}, 'items', { value: new Array(1e6).fill(0) });
        for (const logger of loggers) {
          for (let n = 0; n < 100; n++) logger.info(start, { [`key${i}`]: start, start, hidden });
          logger.info(`${start} %s`, start);
        }
      };
      gc();
      const before = process.memoryUsage().heapUsed;
      for (let i = 0; i < 8; i++) logLarge(i);
      await new Promise(setImmediate);
      /./.test('the last subject of a RegExp stays alive');
      gc();
      console.log(process.memoryUsage().heapUsed - before);
    },
    path.join(tempFolder(t), 'app.log'),
  );
  assert.ok(Number(stdout) < 3e6, `${stdout} bytes are held`);
});

test('gathered lines are written under fake timers, and after they are gone', async (t) => {
  const filename = path.join(tempFolder(t), 'app.log');
  const logger = createLogger({ transports: [new transports.File({ filename })] });
  t.mock.timers.enable({ apis: ['setImmediate', 'setTimeout', 'Date'] });
  for (let n = 0; n < 500; n++) logger.info('m');
  t.mock.timers.reset();
  await nextTurn();
  assert.equal(linesOf(fs.readFileSync(filename, 'utf8')).length, 500);
});

test('shutdown ends while fake timers hold back process.nextTick', async (t) => {
  const { stdout } = await runProgram(
    async ({ createLogger, transports }, filename) => {
      const { nextTick } = process;
      process.nextTick = () => {};
      await createLogger({ transports: [new transports.File({ filename }), new transports.Console()] }).shutdown();
      process.nextTick = nextTick;
      console.log('ended');
    },
    path.join(tempFolder(t), 'app.log'),
  );
  assert.equal(stdout, 'ended\n');
});

test('an interval whose timer went away with fake timers ends at the next call, wherever their time stood', (t) => {
  for (const now of [1000, Date.UTC(2200, 0)]) {
    const out = memory();
    const logger = createLogger({ queue: { flushInterval: 50 }, transports: [out] });
    t.mock.timers.enable({ apis: ['setTimeout', 'Date'], now });
    logger.info('a');
    t.mock.timers.reset();
    logger.info('b');
    assert.deepEqual(out.messages(), ['a', 'b']);
  }
});

test('copies that are loaded again and again share their listeners on a stream', async () => {
  const { stdout } = await runProgram((_, root) => {
    const stream = new (require('node:stream').PassThrough)();
    for (let n = 0; n < 3; n++) {
      for (const id of Object.keys(require.cache)) delete require.cache[id];
      const { createLogger, transports } = require(root);
      createLogger({ transports: [new transports.Stream({ stream })] })
        .info('m')
        .close();
    }
    console.log(['drain', 'error', 'close'].map((event) => stream.listenerCount(event)).join());
  }, ROOT);
  assert.equal(stdout, '1,1,1\n');
});

test('a stubbed Date gives the timestamps, with or without a now', async () => {
  const { stdout, stderr } = await runProgram(({ createLogger, format, transports }) => {
    const logger = createLogger({
      format: format.timestamp().chain(format.json()),
      transports: [new transports.Console({ buffered: true })],
    });
    const Real = Date;
    for (const year of [2001, 2002]) {
      globalThis.Date = class extends Real {
        constructor(...given) {
          super(...(given.length > 0 ? given : [Real.UTC(year)]));
        }
      };
      logger.info('m');
    }
    globalThis.Date = new Proxy(class {}, { construct: () => new Real(0) });
    logger.info('m');
  });
  assert.deepEqual(
    [recordsOf(stdout).map(({ timestamp }) => timestamp.slice(0, 4)), stderr],
    [['2001', '2002', '1970'], ''],
  );
});

test('copies that are loaded again and again share one hook on the process, and lose nothing at exit', async () => {
  const { stdout } = await runProgram(() => {
    for (let n = 0; n < 5; n++) {
      for (const id of Object.keys(require.cache)) delete require.cache[id];
      const { createLogger, transports } = require('millrace');
      const logger = createLogger({ queue: { flushInterval: 9e6 }, transports: [new transports.Console()] });
      logger.info('m', { listeners: process.listenerCount('exit') + process.listenerCount('beforeExit') });
    }
    process.exit();
  });
  const counts = recordsOf(stdout).map(({ listeners }) => listeners);
  assert.deepEqual(counts, Array(5).fill(counts[0]));
});

test("a large Buffer as a child's fields stays one field", () => {
  const out = textStream();
  createLogger({ transports: [out] })
    .child(Buffer.alloc(9 << 20))
    .info('m');
  assert.equal(JSON.parse(out.text).data, '[Buffer: 9437184 bytes]');
});

test('stats have an id that is unique within the logger', () => {
  const logger = createLogger({ transports: ['a', 'b', 'a', 'a-2'].map((name) => memory({ name })) });
  assert.deepEqual(
    logger.stats().transports.map(({ id }) => id),
    ['a', 'b', 'a-2', 'a-2-2'],
  );
});

test('a transport that comes back while it drains gets an id that is free', () => {
  const [slow, other] = [gated({ name: 'a' }), memory({ name: 'a' })];
  const logger = createLogger({ transports: [slow] });
  logger.info('m').remove(slow).add(other).add(slow).add(other);
  slow.release();
  assert.deepEqual(
    logger.stats().transports.map(({ id }) => id),
    ['a', 'a-2'],
  );
});

test('a Writable whose write throws gets the records that follow', async () => {
  const got = [];
  const write = ({ message }, _encoding, next) => {
    assert.notEqual(message, 'bad');
    next(void got.push(message));
  };
  const stream = new Writable({ objectMode: true, write });
  const logger = createLogger({ transports: [new transports.Stream({ stream })] }).on('error', () => {});
  await assert.rejects(logger.info('a').info('bad').info('b').info('bad').info('c').flush());
  assert.deepEqual([got, countsOf(logger).failed], [['a', 'b', 'c'], 2]);
});

test('an oversized record keeps its level and message, and whole characters', () => {
  const { logger, out } = memoryLogger({ format: format.json({ maximumBytes: 400_000 }) });
  logger.info('list', new Array(200_000).fill('item'));
  logger.info('fields', Object.fromEntries(Array.from({ length: 30_000 }, (_, i) => [`k${i}`, 'some text'])));
  logger.info('text', { even: '😀'.repeat(200_000), odd: `x${'😀'.repeat(200_000)}` });
  const [list, fields, text] = out.records();
  assert.match(list.data.at(-1), /more items/);
  assert.deepEqual([fields.level, fields.message, fields.k0], ['info', 'fields', 'some text']);
  assert.ok(text.even.isWellFormed() && text.odd.isWellFormed());
});

test("an asynchronous transport goes on after the program has emitted 'exit' by itself", async () => {
  const { stdout } = await runProgram(async ({ createLogger }) => {
    const logger = createLogger({ transports: [{ log: async ({ message }) => console.log(await message) }] });
    process.emit('exit', 0);
    await new Promise((resolve) => setTimeout(resolve, 1));
    await logger.info('a').info('b').flush();
  });
  assert.equal(stdout, 'a\nb\n');
});

test('a transport that is silenced after the close counts no further drops', () => {
  const { logger, out } = memoryLogger();
  logger.on('drop', () => {}).close();
  logger.info('late');
  out.silent = true;
  logger.info('silenced');
  assert.equal(countsOf(logger).dropped, 1);
});

test('%j shows a Buffer that is too large for a record by its size', () => {
  const { logger, out } = memoryLogger({ format: format.splat() });
  const body = Buffer.alloc(9 << 20);
  logger.info('%j %j %j', body, { body }, Buffer.of(1));
  const marker = '"[Buffer: 9437184 bytes]"';
  assert.deepEqual(out.messages(), [`${marker} {"body":${marker}} {"type":"Buffer","data":[1]}`]);
});

test("an Error with toJSON gives the same line under the logger's format and under a transport's", () => {
  class ApiError extends Error {
    #code = 'E1';
    toJSON() {
      return { code: this.#code };
    }
  }
  const error = new ApiError('not found');
  const chain = () => format.label({ label: 'L' }).chain(format.json());
  const [plain, own] = [memory(), memory({ format: chain() })];
  createLogger({ format: chain(), defaultMeta: { service: 'api' }, transports: [plain] }).error(error);
  createLogger({ defaultMeta: { service: 'api' }, transports: [own] }).error(error);
  const [{ level, service, code, label }] = own.records();
  assert.deepEqual([level, service, code, label], ['error', 'api', 'E1', 'L']);
  assert.deepEqual(own.lines(), plain.lines());
});

test('a value that cannot be shown costs the record nothing else, in any format', () => {
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const strict = new Proxy(
    { message: 'strict' },
    { get: (target, key) => (key in target ? target[key] : assert.fail('unknown')) },
  );
  const uninspectable = { [Symbol.for('nodejs.util.inspect.custom')]: () => assert.fail('inspected') };
  const steps = [format.escape(), format.colorize({ all: true }), format.splat().chain(format.captureMeta())];
  for (const value of [revoked.proxy, strict, uninspectable]) {
    for (const step of steps) {
      for (const last of [format.json(), format.prettyPrint()]) {
        const { logger, out } = memoryLogger({ format: step.chain(last), defaultMeta: { id: 'r-77' } });
        logger.info('m', { value }).info('m', value).info(value);
        assert.deepEqual(
          out.lines().map((line) => line.includes('r-77')),
          [true, true, true],
        );
      }
    }
  }
});

test('a Stream that is ended with a write under way fails the later record, and not the earlier', async (t) => {
  const filename = path.join(tempFolder(t), 'app.log');
  const stream = fs.createWriteStream(filename);
  const logger = createLogger({ transports: [new transports.Stream({ stream })] }).on('error', () => {});
  const earlier = logger.info('in time').flush();
  stream.end();
  await Promise.all([earlier, assert.rejects(logger.info('late').flush(), /has ended/)]);
  assert.deepEqual(readRecords(filename), [{ level: 'info', message: 'in time' }]);
});
