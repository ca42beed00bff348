// Whatever the real winston constructs and logs with, millrace does too.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { Writable } = require('node:stream');
const { test } = require('node:test');
const fc = require('fast-check');
const millrace = require('millrace');
const winston = require('winston');
const { nextTurn, seeded, tempFolder } = require('../support');
const { captureNotices, countsOf, memory, textStream } = require('../support/loggers');

/** Functions of the library that make a value, since each library gets its own and may change it. */
// biome-ignore format: a list of values
const ODD = [
  ...[undefined, null, true, false, 0, 1, 5, -1, 1.5, Number.NaN, Infinity, 10n, Symbol('odd')],
  ...['', ' ', '0', '10', '14d', 'true', 'false', 'info', 'INFO', 'warning', 'nonsense', '\n'],
].map((value) => () => value).concat([
  () => [], () => ['info'], () => ['error', 'info'], () => [1], () => [null], () => [{}], () => ({}), () => ({ a: 1 }),
  () => Object.create(null), () => /x/, () => new Date(0), () => new Set(['info']), () => () => {}, () => () => 'text',
  () => ({ error: '0', info: '1' }), () => ({ error: 'error', info: 'info' }), () => ({ error: 0, info: 1, colors: {} }),
  () => ({ info: 'red' }), () => ({ info: null }),
  (library) => library.config.npm, (library) => ({ ...library.config.syslog.levels }),
  (library) => library.format.json, (library) => library.format.simple(),
]);
const odd = fc.constantFrom(...ODD);

/** Every option with every value by itself, and then generated combinations. */
async function forOptions(names, check, runs = 150) {
  const make = (recipe) => (library) =>
    Object.fromEntries(Object.entries(recipe).map(([name, value]) => [name, value(library)]));
  const examples = names.flatMap((name) => ODD.map((value) => [{ [name]: value }]));
  const recipes = fc.dictionary(fc.constantFrom(...names), odd, { maxKeys: 4 });
  const property = fc.asyncProperty(recipes, (recipe) => withOptions(make(recipe), check));
  await fc.assert(property, { ...seeded(examples.length + runs), examples });
}

async function withOptions(make, check) {
  try {
    await check(make);
  } catch (error) {
    error.message += `\nwith ${require('node:util').inspect(make(winston), { depth: 1 })}`;
    throw error;
  }
}

let linesOfWinston = 0;

/** `run(library, sink)` logs one record. If winston does not throw, millrace must not, nor write less. */
async function compare(run) {
  const linesFrom = (library) => {
    let lines = 0;
    const sink = new Writable({ write: (_line, _encoding, next) => next(void lines++) });
    const { _stdout, _stderr, log } = console;
    Object.assign(console, { _stdout: sink, _stderr: sink, log: () => lines++ });
    try {
      run(library, sink);
    } finally {
      Object.assign(console, { _stdout, _stderr, log });
    }
    return lines;
  };
  let expected;
  try {
    expected = linesFrom(winston);
  } catch {
    return;
  }
  linesOfWinston += expected;
  assert.ok(linesFrom(millrace) >= expected, 'winston wrote the record, and millrace did not');
}

function logOnce(logger) {
  try {
    logger.info('m %s', 'a', { field: 1 });
  } finally {
    logger.exceptions.unhandle();
    logger.rejections.unhandle();
  }
}

const streamTo = (library, stream, options) => new library.transports.Stream({ ...options, stream });
const logTo = (library, transport) => logOnce(library.createLogger({ transports: [transport] }));

const LOGGER =
  'level levels format defaultMeta silent exitOnError exceptionHandlers rejectionHandlers transports colors';
const TRANSPORT = 'name level format silent handleExceptions handleRejections highWaterMark logv close';
const namesOf = (...lists) => lists.join(' ').split(' ');

const SUBJECTS = {
  createLogger: [namesOf(LOGGER), (library, options) => library.createLogger(options)],
  'a Container': [namesOf(LOGGER), (library, options) => new library.Container(options).get('id')],
  "a Container's logger": [namesOf(LOGGER), (library, options) => new library.Container().add('id', options)],
  configure: [
    namesOf(LOGGER),
    (library, options) => {
      const logger = library.createLogger();
      logger.configure(options);
      return logger;
    },
  ],
};
for (const [subject, [names, makeLogger]] of Object.entries(SUBJECTS)) {
  test(`${subject} takes what winston takes`, async (t) => {
    captureNotices(t);
    const check = (make) =>
      compare((library, sink) => logOnce(makeLogger(library, make(library)).add(streamTo(library, sink))));
    await forOptions(names, check);
    for (const make of ODD) await withOptions(make, check);
  });
}

const TRANSPORTS = {
  Transport: [
    namesOf(TRANSPORT),
    (library, options, sink) => {
      class Custom extends library.Transport {
        log(_info, next) {
          sink.write('line', () => {});
          next();
        }
      }
      return new Custom(options);
    },
  ],
  Console: [
    namesOf(TRANSPORT, 'stderrLevels consoleWarnLevels eol forceConsole debugStdout'),
    (library, options) => new library.transports.Console(options),
  ],
  Stream: [namesOf(TRANSPORT, 'eol'), (library, options, sink) => streamTo(library, sink, options)],
};
for (const [subject, [names, makeTransport]] of Object.entries(TRANSPORTS)) {
  test(`${subject} takes what winston takes`, async (t) => {
    captureNotices(t);
    const check = (make) => compare((library, sink) => logTo(library, makeTransport(library, make(library), sink)));
    await forOptions(names, check);
    for (const make of ODD) await withOptions(make, check);
  });
}

const FORMATS = {
  align: 'unused',
  cli: 'levels colors all level message filler',
  colorize: 'colors all level message',
  errors: 'stack cause',
  json: 'space replacer bigint circularValue deterministic maximumBreadth maximumDepth strict',
  label: 'label message',
  logstash: 'unused',
  metadata: 'key fillExcept fillWith',
  ms: 'unused',
  padLevels: 'levels filler',
  prettyPrint: 'depth colorize',
  printf: 'unused',
  simple: 'unused',
  splat: 'unused',
  timestamp: 'format alias',
  uncolorize: 'level message raw',
  combine: 'unused',
};
for (const [name, names] of Object.entries(FORMATS)) {
  test(`format.${name} takes what logform takes`, async (t) => {
    captureNotices(t);
    const check = (make) =>
      compare((library, sink) => {
        // The colours are global, and an earlier case may have spoiled them.
        library.addColors({ info: 'green' });
        const format = library.format[name](make(library));
        logOnce(library.createLogger({ format, transports: [streamTo(library, sink)] }));
      });
    await forOptions(namesOf(names), check, names === 'unused' ? 0 : 60);
    for (const make of ODD) await withOptions(make, check);
  });
}

test('winston logged in most of those cases', () => assert.ok(linesOfWinston > 4000, `${linesOfWinston} lines`));

function constructs(make) {
  try {
    return Boolean(make());
  } catch {
    return false;
  }
}

/** winston opens files and sends requests later, where a throw cannot be caught. So it is only asked to construct. */
async function deliversOne(transport) {
  const logger = millrace.createLogger({ transports: [transport] }).on('error', () => {});
  await logger.info('m').shutdown({ timeout: 5000 });
  assert.equal(countsOf(logger).written, 1);
}

test('File takes what winston takes', async (t) => {
  captureNotices(t);
  const folder = tempFolder(t);
  let count = 0;
  const names = namesOf('name maxsize maxFiles tailable zippedArchive rotationFormat lazy eol options close');
  await forOptions(
    names,
    async (make) => {
      const filename = path.join(folder, `${count++}`, 'app.log');
      if (!constructs(() => new winston.transports.File({ ...make(winston), filename, lazy: true }))) return;
      await deliversOne(new millrace.transports.File({ ...make(millrace), filename }));
      assert.match(
        fs.readFileSync(path.join(filename, '..', fs.readdirSync(path.dirname(filename))[0]), 'utf8'),
        /"m"/,
      );
    },
    60,
  );
});

test('Http takes what winston takes', async (t) => {
  captureNotices(t);
  const server = http.createServer((request, response) => request.resume().on('end', () => response.end()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  const address = { host: '127.0.0.1', port: server.address().port };
  const names = namesOf('name path auth headers agent batch batchCount batchInterval maximumDepth');
  await forOptions(
    names,
    async (make) => {
      if (!constructs(() => new winston.transports.Http({ ...make(winston), ...address }))) return;
      const options = { ...make(millrace), ...address };
      // A server may refuse a path that does not start with a slash.
      if (options.path) new millrace.transports.Http(options);
      else await deliversOne(new millrace.transports.Http(options));
    },
    60,
  );
  // These do not name the test's server, so nothing is logged to them.
  const onlyConstruct = (make) => {
    if (constructs(() => new winston.transports.Http(make(winston)))) new millrace.transports.Http(make(millrace));
  };
  await forOptions(namesOf('host port ssl replacer timeout'), onlyConstruct, 60);
  for (const make of ODD) await withOptions(make, onlyConstruct);
});

test('a tolerated value gets one warning, which names the option and what is used', (t) => {
  const notices = captureNotices(t);
  for (let i = 0; i < 2; i++) {
    const out = new millrace.transports.Console({ name: 77, eol: 77, stderrLevels: false });
    const logger = millrace.createLogger({ levels: { oops: '0', fine: '1' }, level: 'FINE', transports: [out] });
    assert.deepEqual([out.name, logger.levels, logger.level], ['console', { oops: 0, fine: 1 }, 'fine']);
  }
  assert.deepEqual(notices, [
    '[millrace] Console: name must be a string, got 77. Using the default.',
    '[millrace] Console: eol must be a string, got 77. Using the default.',
    '[millrace] logger: levels must be an object of level names and numbers, got an object. Using the levels oops, fine.',
  ]);
});

test('a near miss gets a warning, but not an option of a subclass', (t) => {
  const notices = captureNotices(t);
  millrace.createLogger({ transport: memory(), defaultMetadata: {}, service: 'shop' });
  new millrace.transports.Console({ handleException: true });
  new (class extends millrace.transports.Console {})({ formats: {} });
  assert.deepEqual(notices, [
    '[millrace] logger: there is no option transport, so it is ignored. Did you mean transports?',
    '[millrace] logger: there is no option defaultMetadata, so it is ignored. Did you mean defaultMeta?',
    '[millrace] Console: there is no option handleException, so it is ignored. Did you mean handleExceptions?',
  ]);
});

test("a transport's format that is none fails its records, and does not let them out uncensored", async (t) => {
  captureNotices(t);
  const [out, errors] = [textStream({ format: millrace.format.redact }), []];
  const logger = millrace.createLogger({ transports: [out] }).on('error', (error) => errors.push(error.message));
  logger.info('secret');
  await nextTurn();
  assert.equal(out.text, '');
  assert.match(errors.join(), /^Stream: format must be a format instance/);
});
