// The browser build as a bundler emits it, run without Node's globals. integration/ runs it in Chromium.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const vm = require('node:vm');
const { gzipSync } = require('node:zlib');
const esbuild = require('esbuild');
const fc = require('fast-check');
const fecha = require('fecha');
const millrace = require('millrace');
const { nextTurn, ROOT, seeded } = require('../support');

const MESSAGE = Symbol.for('message');

function bundle(contents, options) {
  const stdin = { contents, resolveDir: ROOT };
  return esbuild.buildSync({ stdin, bundle: true, minify: true, write: false, logLevel: 'error', ...options })
    .outputFiles[0].text;
}

const script = bundle(
  `export * from 'millrace';
   export { json } from 'millrace/format';
   export { default as debug } from 'millrace/debug';
   export const required = { debug: require('millrace/debug'), millrace: require('millrace') };`,
  { globalName: 'exported' },
);

/** A fresh copy in this realm, so that its values compare as equal, with Node's globals hidden. */
function load(page = {}) {
  const printed = [];
  const console = {};
  for (const name of ['log', 'warn', 'error']) console[name] = (...values) => printed.push([name, ...values]);
  const globals = { globalThis: page, console, process: undefined, Buffer: undefined, setImmediate: undefined };
  const evaluate = vm.compileFunction(`${script}; return exported`, Object.keys(globals));
  return { ...evaluate(...Object.values(globals)), printed };
}

function recorder(members) {
  const lines = [];
  return { lines, log: (info) => void lines.push(info[MESSAGE]), ...members };
}

for (const [what, limit, entry] of [
  [
    'logger, Console, json and timestamp',
    22_162,
    "export { createLogger, transports } from 'millrace'; export { json, timestamp } from 'millrace/format';",
  ],
  [
    'logger, all formats, Console and debug',
    33_321,
    "export { createLogger, format, transports } from 'millrace'; export { default } from 'millrace/debug';",
  ],
]) {
  test(`${what} are under ${limit / 1000} kB, minified and gzipped`, (t) => {
    const size = gzipSync(bundle(entry, { format: 'esm' }), { level: 9 }).length;
    t.diagnostic(`${size} bytes`);
    assert.ok(size < limit, `${size} bytes`);
  });
}

test('it has every format', () => {
  assert.deepEqual(Object.keys(load().format).sort(), Object.keys(millrace.format).sort());
});

test('the entry points share their state, whether imported or required', () => {
  const { format, json, debug, createLogger, required } = load();
  assert.equal(json, format.json);
  assert.equal(required.debug, debug);
  assert.equal(required.millrace.createLogger, createLogger);
});

test("every call shape gives the line that Node's logger gives", () => {
  const browser = load();
  const key = fc.constantFrom('a', 'b', 'message', 'level', 'stack');
  const fields = fc.dictionary(key, fc.jsonValue({ maxDepth: 1 }));
  const value = fc.oneof(
    fc.string(),
    fc.integer(),
    fields,
    fc.constantFrom(null, undefined, [1], new Error('e'), new Map([[1, 2]])),
  );
  const call = fc.tuple(fc.constantFrom('error', 'info', 'debug'), fc.boolean(), fc.array(value, { maxLength: 3 }));
  const linesFrom = ({ createLogger, format }, defaultMeta, bound, [level, isMethod, args]) => {
    const transport = recorder();
    const chain = format.combine(format.errors({ stack: true }), format.json());
    const logger = createLogger({ format: chain, defaultMeta, transports: transport }).child(bound);
    if (isMethod) logger[level](...args);
    else logger.log(level, ...args);
    return transport.lines;
  };
  const property = (...given) => assert.deepEqual(linesFrom(browser, ...given), linesFrom(millrace, ...given));
  fc.assert(fc.property(fields, fields, call, property), seeded(500));
});

test('every format gives what it gives in Node', () => {
  const linesOfEveryFormat = ({ createLogger, format }) => {
    const options = {
      combine: format.align(),
      label: { label: 'a' },
      pretty: { colorize: true },
      printf: ({ message }) => message,
      rateLimit: { limits: { default: { perSecond: 0, burst: 1 } }, by: 'user.id' },
      redact: { paths: ['user.id'], patterns: [/two/] },
      sample: { first: 1 },
    };
    const lines = {};
    // These show the place, the time, or Node's way of inspecting.
    for (const name of Object.keys(format).filter((name) => !['caller', 'ms', 'prettyPrint'].includes(name))) {
      lines[name] = [];
      const transports = { log: (info) => lines[name].push(info[MESSAGE]) };
      const logger = createLogger({ format: format.json().chain(format[name](options[name])), transports });
      const again = createLogger({ format: format[name](options[name]).chain(format.json()), transports });
      for (const each of [logger, logger, again]) each.warn('two\nlines', { user: { id: 1 }, timestamp: 'noon' });
    }
    return lines;
  };
  assert.deepEqual(linesOfEveryFormat(load()), linesOfEveryFormat(millrace));
});

test("timestamp patterns give fecha's text", (t) => {
  const { format } = load();
  const tokens = 'YYYY YY Y M MM MMM MMMM D DD Do d dd ddd dddd H HH h hh m mm s ss S SS SSS A a Z ZZ T - : [at] [YY]';
  const named = fc.constantFrom(
    'default',
    'isoDate',
    'isoDateTime',
    ...['short', 'medium', 'long'].flatMap((n) => [`${n}Date`, `${n}Time`]),
    'fullDate',
  );
  const pattern = fc.oneof(
    named,
    fc.array(fc.constantFrom(...tokens.split(' ')), { minLength: 1 }).map((list) => list.join('')),
  );
  t.mock.timers.enable({ apis: ['Date'] });
  const property = (time, given) => {
    t.mock.timers.setTime(time);
    assert.equal(format.timestamp({ format: given }).transform({}).timestamp, fecha.format(new Date(time), given));
  };
  fc.assert(fc.property(fc.integer({ min: 0, max: 4e12 }), pattern, property), seeded(2000));
});

test('debug.to(logger) makes records that redact can reach', () => {
  const { createLogger, debug, format } = load({ name: 'app:*' });
  const transport = recorder();
  debug.to(
    createLogger({
      level: 'debug',
      format: format.redact({ keys: ['pin'] }).chain(format.simple()),
      transports: transport,
    }),
  );
  debug('app:db')('got %j', { pin: 1 });
  debug('other')('off');
  assert.deepEqual(transport.lines, ['debug: got {"pin":"[REDACTED]"} {"namespace":"app:db"}']);
});

test('Console picks the method by severity', () => {
  const { createLogger, config, format, transports, printed } = load();
  const logger = createLogger({
    levels: config.syslog.levels,
    format: format.simple(),
    transports: new transports.Console(),
  });
  logger.crit('a').warning('b').info('c').debug('off');
  assert.deepEqual(printed, [
    ['error', 'crit: a'],
    ['warn', 'warning: b'],
    ['log', 'info: c'],
  ]);
});

test("a transport's level and format are its own, and a child's level is too", () => {
  const { createLogger, format } = load();
  const [all, plain] = [recorder({ level: 'debug' }), recorder()];
  const logger = createLogger({ transports: all }).add(plain, { format: format.simple() });
  logger.debug('a');
  Object.assign(logger.child({ n: 1 }), { level: 'verbose' }).verbose('b');
  Object.assign(logger.child(), { level: undefined }).silly('off');
  logger.remove(all).info('c');
  assert.deepEqual(all.lines, ['{"level":"debug","message":"a"}', '{"level":"verbose","message":"b","n":1}']);
  assert.deepEqual(plain.lines, ['verbose: b {"n":1}', 'info: c']);
  assert.equal(logger.isDebugEnabled(), false);
});

test('a library logs through the global logger, from before init', () => {
  const { createLogger, getLogger, init, lazy, setLevel, withContext } = load();
  const log = getLogger('library');
  const transport = recorder();
  log.info('early');
  init(createLogger({ transports: transport }));
  log.debug(lazy(assert.fail));
  setLevel('lib*', 'debug');
  withContext({ id: 1 }, () => log.debug(lazy(() => 'late')));
  assert.deepEqual(transport.lines, [
    '{"level":"info","logger":"library","message":"early"}',
    '{"id":1,"level":"debug","logger":"library","message":"late"}',
  ]);
});

test('flush and shutdown wait for async transports, and every record is counted', async () => {
  const events = [];
  const transport = {
    async log({ message }) {
      await nextTurn();
      if (message === 'bad') throw new Error('refused');
      events.push(message);
    },
    close: () => events.push('closed'),
  };
  const logger = load().createLogger({ transports: transport });
  logger
    .on('error', (error) => events.push(error.message))
    .on('drop', ({ reason }) => events.push(`dropped: ${reason}`));
  await assert.rejects(logger.info('good').info('bad').flush(), /refused/);
  await logger.info('last').shutdown();
  logger.info('late');
  assert.deepEqual(events, ['good', 'refused', 'last', 'closed', 'dropped: closed']);
  assert.deepEqual(logger.stats().transports, [
    { name: 'transport', accepted: 4, written: 2, queued: 0, dropped: 1, failed: 1 },
  ]);
});

test('a stuck transport is bounded, and one that throws or logs does no harm', async () => {
  const { createLogger, printed } = load();
  const queue = { capacity: 10, overflow: 'drop-newest' };
  const stuck = createLogger({ queue, transports: { log(_info, _done) {} } });
  for (let i = 0; i < 10_011; i++) stuck.info('a');
  assert.equal(stuck.stats().transports[0].dropped, 1);

  const logger = createLogger({ transports: { log: () => logger.info('again').missing() } });
  logger.info('a');
  assert.deepEqual(logger.stats().transports, [
    { name: 'transport', accepted: 4, written: 0, queued: 0, dropped: 2, failed: 2 },
  ]);
  await nextTurn();
  assert.match(printed[0][1], /missing is not a function/);
});

test('a flush after close waits for the last flush of the transport, although an earlier one has ended', async () => {
  const steps = [];
  const finish = [];
  const flush = () => new Promise((resolve) => finish.push(resolve));
  const logger = load().createLogger({ transports: [recorder({ flush })] });
  const first = logger.flush();
  await nextTurn();
  logger.close();
  finish[0]();
  await first;
  const second = logger.flush().then(() => steps.push('flushed'));
  await nextTurn();
  finish[1](steps.push('sent'));
  await second;
  assert.deepEqual(steps, ['sent', 'flushed']);
});

test("a transport's flush that never ends holds up no later one", async () => {
  const results = [new Promise(() => {}), 'sent'];
  const logger = load().createLogger({ transports: [recorder({ flush: () => results.shift() })] });
  logger.flush();
  await logger.flush();
  assert.deepEqual(results, []);
});
