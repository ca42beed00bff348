// Records and queries drawn from the same few awkward keys and values, so that conditions often hold and often fail.
const fc = require('fast-check');

const START = Date.UTC(2024, 1, 28, 23, 59, 58);
const LEVELS = ['error', 'warn', 'info', 'debug'];
// biome-ignore format: a list of words
const TEXTS = [
  '', 'a', 'A', 'ab', 'Database down', 'ÉCOLE', 'école', 'İstanbul', 'ΟΔΟΣ', 'straße', '😀', '\uffee', '500', '007',
  '-1.5', '1e3', 'true', 'null', "it's", "'; DROP TABLE logs; --", '\\', "\\'", '%', '_', '"', '{x:String}', '`',
  'two\nlines', 'a\0b', 'tab\t', '{"b":1}', '-0', '900ms', '1.5s', '1m 30s', '250µs', '2 h', '1s and more', 'a\rb', '\u00a0', 'ſ', '"a":',
];
const NUMBERS = [0, 1, -1.5, 7, 200, 500, 0.1, 0.1 + 0.2, 0.3, 1e21, 1234567890123456800, 1.7976931348623157e308];
const KEYS = ['a', 'b', 'a.b', 'status', "o'k", 'took_s'];
const PATHS = [...KEYS, 'a.a', 'a.b.a', 'a.a.b', 'b.status', 'a.0', 'level', 'message', 'timestamp', 'constructor'];

const text = fc.constantFrom(...TEXTS);
const number = fc.constantFrom(...NUMBERS);
const scalar = fc.oneof(text, number, fc.constantFrom(true, false, null));
const objectOf = (value) => fc.dictionary(fc.constantFrom(...KEYS), value, { maxKeys: 4, noNullPrototype: true });
const value = fc.oneof(
  scalar,
  scalar,
  fc.array(fc.oneof(scalar, objectOf(scalar)), { maxLength: 2 }),
  objectOf(fc.oneof(scalar, objectOf(scalar))),
);
const message = fc.oneof(
  text,
  fc.tuple(text, text).map((words) => words.join(' ')),
  number,
  objectOf(scalar),
);

/** In the order of their times, with ties. */
function sampleRecords(count, seed) {
  const drawn = fc.sample(fc.tuple(fc.constantFrom(...LEVELS), message, objectOf(value)), { numRuns: count, seed });
  return drawn.map(([level, message, fields], i) => {
    return { ...fields, level, message, timestamp: new Date(START + 10 * Math.floor(i / 3)).toISOString() };
  });
}

const quoted = JSON.stringify;
const path = fc.constantFrom(...PATHS).map((name) => (name.includes("'") ? quoted(name) : name));
const ordering = fc.constantFrom('=', '!=', '<', '<=', '>', '>=');
const joined = (...parts) => fc.tuple(...parts).map((words) => words.join(' '));
const word = fc.oneof(text, fc.constantFrom('ERROR', 'warn', 'o', 'i̇', 'ς', '2024-02-29')).map(quoted);
/** In quotes, as a condition has them. Their backslashes are not doubled. */
// biome-ignore format: a list of words
const PATTERNS = [
  '^a', 'a$', '^.$', 'a.b', '^$', '\\d{3}', '\\s', '^\\S+$', '\\bdown\\b', '(?i)école|^s', '(?i)^[a-s]+$', '^\\p{Lu}',
  '^[^a-z]{1,2}$', 'down|warn', '(?:a|b)+?c*$', '\\\\', "\\'", '\\x00', '😀', 'two\\nl', '(?<=a)b', '(.)\\1', '^(?!a)',
].map((source) => `"${source}"`);
const pattern = fc.constantFrom(...PATTERNS);
const duration = fc.constantFrom('900ms', '1.5s', '90s', '250us', '7ms', '0.3s', '2h');
const list = fc.array(fc.oneof(word, number), { minLength: 1, maxLength: 4 }).map((values) => `(${values.join(', ')})`);
const comparison = fc.oneof(
  joined(path, ordering, number),
  joined(path, ordering, word),
  joined(path, fc.constantFrom('~', '!~'), word),
  joined(path, fc.constantFrom('in', 'not in'), list),
  joined(path, fc.constant('matches'), pattern),
  joined(path, fc.constantFrom('<', '<=', '>', '>='), duration),
  joined(path, fc.constantFrom('=', '!='), fc.constantFrom('true', 'false', 'null')),
  path.map((name) => `exists(${name})`),
);
const { where } = fc.letrec((tie) => ({
  where: fc.oneof(
    { maxDepth: 3, depthSize: 'small' },
    comparison,
    tie('where').map((inner) => `not (${inner})`),
    joined(tie('where'), fc.constantFrom('and', 'or', '&&', '||'), tie('where')).map((inner) => `(${inner})`),
  ),
}));

const sometimes = (arbitrary) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, arbitrary);
const time = (min, max) => fc.integer({ min, max }).map((step) => new Date(START + 5 * step));
const query = fc.record({
  from: fc.oneof(fc.constant(new Date(0)), time(-5, 100)),
  until: sometimes(time(80, 250)),
  levels: sometimes(fc.subarray([...LEVELS, 'WARN', "o'k"])),
  search: sometimes(fc.oneof(text, fc.constantFrom(/^d/i, /\d{3}/, /(?<=a)b/, /\p{Lu}/u))),
  where: fc.option(where, { nil: undefined }),
  fields: sometimes(fc.subarray(PATHS)),
  start: sometimes(fc.nat(20)),
  limit: fc.constantFrom(undefined, 0, 3, 1000, Infinity),
  order: fc.constantFrom(undefined, 'asc', 'desc'),
});

/** Texts for `--grep`, with some that are only in keys, in JSON's own syntax or in `null`. */
const GREPS = [
  ...TEXTS.filter(Boolean),
  'status',
  "o'k",
  'ul',
  'ru',
  'als',
  'e',
  'n',
  ':',
  ',',
  '[',
  '.5',
  '0',
  'e+21',
  'u0000',
];

const measure = fc.oneof(
  fc.constant('count'),
  fc
    .tuple(
      fc.constantFrom(...'count distinct sum min max avg p0 p50 p90 p99.9 p100'.split(' ')),
      fc.constantFrom(...PATHS),
    )
    .map(([kind, field]) => `${kind}(${field})`),
);
const aggregation = fc.record({
  groupBy: fc.uniqueArray(fc.constantFrom(...PATHS), { maxLength: 2 }),
  measures: fc.uniqueArray(measure, { minLength: 1, maxLength: 3 }),
});

module.exports = { GREPS, PATTERNS, START, aggregation, query, sampleRecords };
