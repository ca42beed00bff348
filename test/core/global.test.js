const assert = require('node:assert/strict');
const { test } = require('node:test');
const millrace = require('millrace');
const { programOf, recordsOf, start } = require('../support');
const { captureNotices, memoryLogger } = require('../support/loggers');

const { config, getLogger, init, setLevel } = millrace;

function useGlobal(options) {
  const made = memoryLogger(options);
  init(made.logger);
  return made;
}

test('what was logged before init is delivered by the new logger', (t) => {
  captureNotices(t);
  millrace.info('module');
  getLogger('db').child({ a: 1 }).warn('library');
  const { out } = useGlobal({ defaultMeta: { app: 1 } });
  assert.deepEqual(out.records(), [
    { level: 'info', message: 'module', app: 1 },
    { level: 'warn', message: 'library', logger: 'db', a: 1, app: 1 },
  ]);
});

test('the module-level calls act on the global logger', async () => {
  const { logger, out } = useGlobal();
  millrace.level = 'debug';
  millrace.debug('a');
  millrace.log('warn', 'b');
  millrace.child({}).error('c');
  await millrace.flush();
  await millrace.shutdown();
  assert.deepEqual([out.messages(), logger.level, logger.transports], [['a', 'b', 'c'], 'debug', []]);
});

test('a named logger and its children follow init', () => {
  const named = getLogger('app.db');
  const child = named.child({ pool: 1 });
  const { info } = named;
  const first = useGlobal();
  named.info('a').info('b');
  const second = useGlobal();
  info('c');
  child.info('d');
  assert.deepEqual(
    [first.out.messages(), second.out.messages()],
    [
      ['a', 'b'],
      ['c', 'd'],
    ],
  );
  assert.deepEqual(second.out.records()[1], { level: 'info', message: 'd', logger: 'app.db', pool: 1 });
  assert.ok(named instanceof millrace.Logger);
  assert.throws(() => init(named), /a logger from createLogger/);
});

test('a library’s level falls to the nearest that the application has', () => {
  const { out } = useGlobal({ levels: config.syslog.levels, level: 'debug' });
  getLogger('lib').warn('a').trace('b');
  assert.deepEqual(
    out.infos.map((info) => info.level),
    ['warning', 'debug'],
  );
});

test('setLevel works by pattern, and the last rule wins', () => {
  const { logger, out } = useGlobal();
  const loggers = ['shop.db', 'shop.http', 'shopping'].map(getLogger);
  const debugAll = () => loggers.map((each) => each.debug('m').isDebugEnabled());
  setLevel('shop.*', 'debug');
  setLevel('*.http', 'error');
  assert.deepEqual(debugAll(), [true, false, false]);
  setLevel('*.http', undefined);
  logger.level = 'debug';
  assert.deepEqual(debugAll(), [true, true, true]);
  assert.deepEqual(
    out.infos.map((info) => info.logger),
    ['shop.db', 'shop.db', 'shop.http', 'shopping'],
  );
});

test('a level set on a named logger outlasts init', () => {
  const named = getLogger('own');
  named.level = 'debug';
  const { out } = useGlobal();
  named.debug('m');
  assert.deepEqual([out.messages(), named.level], [['m'], 'debug']);
});

test('LOG_LEVELS sets levels by name', async () => {
  const program = programOf(({ createLogger, getLogger, init, transports }) => {
    init(createLogger({ transports: [new transports.Console()] }));
    for (const name of ['app.db', 'app.http', 'other']) getLogger(name).debug('m').info('m');
  });
  const env = { ...process.env, LOG_LEVELS: 'warn, app.* = DEBUG,app.http=info' };
  const { stdout } = await start(process.execPath, ['-e', program], { env }).done;
  assert.deepEqual(
    recordsOf(stdout).map(({ logger, level }) => `${logger} ${level}`),
    ['app.db debug', 'app.db info', 'app.http info'],
  );
});
