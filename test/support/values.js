// Generators of what people log.
const fc = require('fast-check');

const anyCharacter = fc.oneof(
  fc.constantFrom('"', '\\', '\n', '\t', '\0', '\x1b', '\x7f', '\ud800', '\udc00', '\u2028', 'é', '注', '🚚', ' '),
  fc.string({ unit: 'grapheme-ascii', minLength: 1, maxLength: 1 }),
);
const text = fc.oneof(
  fc.constantFrom('GET', 'again', ''),
  fc.string({ unit: anyCharacter }),
  fc.string({ unit: anyCharacter, minLength: 90, maxLength: 130 }),
  fc.string({ minLength: 90, maxLength: 200 }),
);
const number = fc.oneof(
  fc.integer(),
  fc.double(),
  fc.integer().map((n) => n / 1000),
  fc.maxSafeInteger().map((n) => n / 100),
);
const key = fc
  .oneof(fc.constantFrom('a', 'b', 'id', '10', '9', 'Z'), fc.string({ unit: anyCharacter, maxLength: 6 }))
  .filter((name) => name !== '__proto__');

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: 'small' },
    fc.oneof(text, number, fc.boolean(), fc.constantFrom(null, undefined), fc.bigInt(), fc.date()),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(key, tie('value'), { maxKeys: 5, noNullPrototype: true }),
  ),
}));

const fields = fc.dictionary(key, value, { maxKeys: 6, noNullPrototype: true });

module.exports = { fields, key, number, text, value };
