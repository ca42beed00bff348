// For plain data, every call shape under every format gives the real winston's bytes.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const fc = require('fast-check');
const millrace = require('millrace');
const winston = require('winston');
const WinstonTransport = require('winston-transport');
const { nextTurn, seeded } = require('../support');
const { MESSAGE } = require('../support/loggers');
const values = require('../support/values');

const dump = (f) => f.printf((info) => require('node:util').inspect(Object.entries(info), { depth: null }));

const CHAINS = {
  default: () => undefined,
  json: (f) => f.combine(f.timestamp(), f.errors({ stack: true }), f.splat(), f.json()),
  'indented json': (f) => f.json({ space: 2 }),
  simple: (f) => f.simple(),
  'splat and simple': (f) => f.combine(f.splat(), f.simple()),
  cli: (f) => f.cli(),
  'cli, all in colour': (f) => f.cli({ all: true, levels: winston.config.npm.levels }),
  logstash: (f) => f.combine(f.timestamp(), f.logstash()),
  prettyPrint: (f) => f.combine(f.label({ label: 'L' }), f.prettyPrint()),
  'shallow prettyPrint': (f) => f.prettyPrint({ depth: 1, colorize: true }),
  'align and label': (f) => f.combine(f.align(), f.label({ label: 'L', message: true }), f.simple()),
  'colour on the message': (f) => f.combine(f.colorize({ message: true }), f.padLevels(), f.json()),
  'colour on the line': (f) => f.combine(f.simple(), f.colorize({ all: true, colors: { warn: 'bold yellow bgRed' } })),
  uncolorize: (f) => f.combine(f.colorize({ all: true }), f.simple(), f.uncolorize({ level: false })),
  'padding with a filler': (f) =>
    f.combine(f.simple(), f.padLevels({ levels: winston.config.npm.levels, filler: '.-' })),
  metadata: (f) => f.combine(f.metadata(), dump(f)),
  'metadata, filled with': (f) => f.combine(f.metadata({ key: 'm', fillWith: ['a', 'id'] }), dump(f)),
  'metadata, filled except': (f) => f.combine(f.metadata({ fillExcept: ['a', 'message'] }), f.json()),
  'fecha and alias': (f) =>
    f.combine(f.timestamp({ format: 'ddd Do MMM YY HH:mm:ss.SSS ZZ [at]', alias: 't' }), dump(f)),
  ms: (f) => f.combine(f.ms(), dump(f)),
};

const level = fc.constantFrom('error', 'warn', 'info', 'debug');
const message = values.text.filter((text) => text !== '' && !text.includes('%'));
const plainCall = fc.oneof(
  fc.tuple(level, fc.constant([])),
  fc.tuple(level, fc.tuple(fc.oneof(message, values.number, fc.boolean(), fc.constant(null)))),
  fc.tuple(level, fc.tuple(message, values.fields)),
  fc.tuple(level, fc.tuple(message, values.fields, values.fields)),
  fc.tuple(level, fc.tuple(message, values.number)),
  fc.tuple(level, fc.tuple(fc.constant('%s took %d%% of %o'), message, fc.integer(), values.fields, values.fields)),
  fc.tuple(level, fc.tuple(fc.constant('%s and %s'), message)),
  fc.tuple(
    level,
    fc.tuple(values.fields, message).map(([fields, text]) => [{ ...fields, message: text }]),
  ),
);
const call = fc.tuple(fc.constantFrom('method', 'log', 'entry'), plainCall);
// Keys of their own: where they clash, millrace's one rule of precedence differs on purpose.
const scope = fc.record(
  { defaultMeta: fc.constant({ service_name: 's' }), child: fc.constant({ request_id: 7 }) },
  { requiredKeys: [] },
);

async function linesFrom(library, chain, { defaultMeta, child }, calls) {
  const lines = [];
  const log = (info, next) => next(void lines.push(info[MESSAGE]));
  const root = library.createLogger({
    level: 'silly',
    defaultMeta,
    format: chain(library.format),
    transports: [new WinstonTransport({ log })],
  });
  const logger = child ? root.child(child) : root;
  for (const [shape, [name, args]] of structuredClone(calls)) {
    if (shape === 'method' || args.length === 0) logger[name](...args);
    else if (shape === 'entry' && args[0]?.message) logger.log({ ...args[0], level: name });
    else logger.log(name, ...args);
  }
  await nextTurn();
  return lines;
}

for (const [name, chain] of Object.entries(CHAINS)) {
  test(name, async (t) => {
    t.mock.timers.enable({ apis: ['Date'], now: Date.UTC(2030, 0, 2, 3, 4, 5, 6) });
    await fc.assert(
      fc.asyncProperty(scope, fc.array(call, { minLength: 1, maxLength: 4 }), async (chosen, calls) => {
        const expected = await linesFrom(winston, chain, chosen, calls);
        assert.equal(expected.length, calls.length);
        assert.deepEqual(await linesFrom(millrace, chain, chosen, calls), expected);
      }),
      seeded(80),
    );
  });
}
