const assert = require('node:assert/strict');
const { test } = require('node:test');
const { config, createLogger, format, Logger } = require('millrace');
const WinstonTransport = require('winston-transport');
const { LEVEL, captureNotices, memory, memoryLogger, textStream } = require('../support/loggers');

function foreign(options) {
  const seen = [];
  return Object.assign(new WinstonTransport({ ...options, log: (info, next) => next(void seen.push(info.message)) }), {
    messages: () => seen,
  });
}

for (const [kind, make] of Object.entries({
  'a plain object': memory,
  'a winston-transport': foreign,
  'a built-in transport': (options) => {
    const transport = textStream({ ...options, format: format.printf((info) => info.message) });
    return Object.assign(transport, { messages: () => transport.text.split('\n').slice(0, -1) });
  },
})) {
  test(`${kind}: its level overrides the logger's both ways, and changes are heeded`, () => {
    const [plain, loud, quiet] = [make({}), make({ level: 'debug' }), make({ level: 'error' })];
    const logger = createLogger({ transports: [plain, loud, quiet] });
    logger.debug('a').info('b');
    loud.silent = true;
    quiet.level = 'silly';
    logger.level = 'warn';
    logger.trace('c').warn('d');
    assert.deepEqual(
      [plain.messages(), loud.messages(), quiet.messages()],
      [
        ['b', 'd'],
        ['a', 'b'],
        ['c', 'd'],
      ],
    );
  });

  test(`${kind}: a child, a second logger and add() each bring their own level`, () => {
    const [shared, strict] = [make({}), make({ level: 'error' })];
    const first = createLogger({ level: 'warn', transports: [shared] });
    const child = first.child({});
    child.level = 'debug';
    child.child({}).debug('child');
    first.info('hidden');
    createLogger({ level: 'info', transports: [shared] })
      .add(strict, { level: 'info' })
      .info('second');
    assert.deepEqual([shared.messages(), strict.messages()], [['child', 'second'], ['second']]);
  });
}

test('a child follows its parent until its own level is set, and again when that is cleared', () => {
  const { logger, out } = memoryLogger();
  const child = logger.child({});
  logger.level = 'debug';
  child.debug('a');
  child.level = 'error';
  child.warn('hidden');
  assert.deepEqual([logger.level, child.isWarnEnabled(), logger.isWarnEnabled()], ['debug', false, true]);
  child.level = undefined;
  child.debug('b');
  assert.deepEqual(out.messages(), ['a', 'b']);
});

test('a transport whose level is a getter is asked each time', () => {
  let level = 'error';
  const out = Object.defineProperty(memory(), 'level', { get: () => level });
  const logger = createLogger({ transports: [out] }).info('hidden');
  level = 'debug';
  logger.debug('shown');
  assert.deepEqual(out.messages(), ['shown']);
});

test('getters for silent and format are asked each time too, for a child with its own level', () => {
  const settings = { silent: false, format: undefined };
  const out = memory();
  for (const name of Object.keys(settings)) Object.defineProperty(out, name, { get: () => settings[name] });
  const child = Object.assign(createLogger({ transports: [out] }).child({}), { level: 'debug' });
  child.debug('a');
  settings.silent = true;
  child.debug('hidden');
  Object.assign(settings, { silent: false, format: format.label({ label: 'x', message: true }) });
  child.debug('b');
  assert.deepEqual(out.messages(), ['a', '[x] b']);
});

test('silent mutes a logger and its children, or just a child', () => {
  const { logger, out } = memoryLogger({ silent: true });
  const child = logger.child({});
  child.error('hidden');
  logger.silent = false;
  child.silent = true;
  child.error('hidden');
  logger.error('shown');
  assert.deepEqual(out.messages(), ['shown']);
});

test('the presets give their methods', () => {
  assert.deepEqual(config.rust.levels, { error: 0, warn: 1, info: 2, debug: 3, trace: 4 });
  for (const { levels } of [config.npm, config.syslog, config.cli, config.rust]) {
    const names = Object.keys(levels);
    const { logger, out } = memoryLogger({ levels, level: names.at(-1) });
    for (const name of names) logger[name](name);
    assert.deepEqual(
      out.infos.map((info) => info.level),
      names,
    );
  }
});

test('custom levels without a level option are not mute, and may take the name of a method', () => {
  const { logger, out } = memoryLogger({ levels: { alarm: 0, query: 1 } });
  logger.alarm('a').query('b');
  assert.deepEqual([out.messages(), logger.isQueryEnabled()], [['a', 'b'], true]);
});

test('configure can change the levels', () => {
  const { logger, out } = memoryLogger();
  logger.configure({ levels: config.syslog.levels, level: 'notice', transports: [out] });
  logger.notice('a').info('hidden');
  assert.deepEqual(out.messages(), ['a']);
});

test('a format can move a record to another level', () => {
  const demote = format((info) => Object.assign(info, { [LEVEL]: 'debug' }));
  const [plain, loud] = [memory(), memory({ level: 'debug' })];
  createLogger({ format: demote(), transports: [plain, loud] }).error('m');
  assert.deepEqual([plain.messages(), loud.messages()], [[], ['m']]);
});

test('a level is understood in any case, and an unknown one gets a warning that says what is used', (t) => {
  const notices = captureNotices(t);
  const settings = ['DEBUG', 'Off', 'warning', 'fatal', 'quiet', config.npm.levels];
  assert.deepEqual(
    settings.map((level) => createLogger({ level }).level),
    ['debug', 'off', 'warn', 'error', 'info', 'info'],
  );
  assert.deepEqual(
    notices.map((notice) => notice.replace(/must be one of error, warn.*got/, 'was')),
    ['"warning". Using "warn"', '"fatal". Using "error"', '"quiet". Using "info"', 'an object. Using "info"'].map(
      (end) => `[millrace] logger: level was ${end}.`,
    ),
  );
  const [loud, mute] = [memory({ level: 'DEBUG' }), memory({ level: 'nothing' })];
  createLogger({ transports: [loud, mute] }).log('Debug', 'm');
  assert.deepEqual([loud.records(), mute.infos], [[{ level: 'debug', message: 'm' }], []]);
  assert.match(notices.at(-1), /transport: level .*got "nothing". Using "none"/);
});

test('an unknown level at run time gets a notice, and changes nothing', (t) => {
  const notices = captureNotices(t);
  const { logger, out } = memoryLogger({ level: 'silent' });
  logger.error('hidden');
  logger.level = 'info';
  logger.level = 'loud';
  logger.log('fatal', 'unknown').info('shown');
  assert.deepEqual([out.messages(), logger.stats().filtered], [['shown'], 1]);
  assert.match(notices.join('\n'), /got "loud".*\n.*Unknown logger level: fatal$/);
});

test('a subclass has the level methods, and can override them', () => {
  class Tagged extends Logger {
    info(message) {
      return super.info(`[app] ${message}`);
    }
  }
  const out = memory();
  new Tagged({ transports: [out] }).info('a').warn('b').child({}).info('c');
  assert.deepEqual(out.messages(), ['[app] a', 'b', '[app] c']);
});

test('other bad options are named, and change nothing', () => {
  const { logger, out } = memoryLogger();
  assert.throws(() => logger.configure({ format: format.json }), /format must be a format instance.*a function/);
  assert.throws(() => logger.configure({ transports: [5] }), /Invalid transport.*got 5/);
  assert.throws(
    () => logger.configure({ queue: { overflow: 'spill' } }),
    /queue: overflow must be one of .* got "spill"/,
  );
  assert.throws(
    () => logger.add(memory(), { queue: { capacity: 0 } }),
    /capacity must be a number of at least 1, got 0/,
  );
  assert.deepEqual(logger.transports, [out]);
});

test('a TypeScript enum can be the levels', () => {
  const { logger, out } = memoryLogger({ levels: { alarm: 0, note: 1, 0: 'alarm', 1: 'note' } });
  logger.alarm('a').note('b');
  assert.deepEqual(out.messages(), ['a', 'b']);
});

test('isLevelEnabled follows every change of levels and transports', () => {
  const [first, second] = [memory({ level: 'warn' }), memory({ level: 'debug', silent: true })];
  const logger = createLogger({ transports: [first] });
  const enabled = () => ['warn', 'info', 'debug', 'INFO', 'nope'].filter((level) => logger.isLevelEnabled(level));
  assert.deepEqual(enabled(), ['warn']);
  logger.add(second);
  assert.deepEqual(enabled(), ['warn', 'info', 'debug']);
  second.level = 'info';
  assert.deepEqual(enabled(), ['warn', 'info']);
  logger.remove(second);
  assert.deepEqual(enabled(), ['warn']);
  first.log = () => new Promise(() => {});
  logger.warn('never answered').close();
  assert.deepEqual(enabled(), ['warn', 'info']);
});
