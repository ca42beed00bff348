const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const fc = require('fast-check');
const { transports } = require('millrace');
const { seeded } = require('../support');
const { logFolder } = require('../support/files');
const { captureNotices } = require('../support/loggers');

test('a bad value of an option that only millrace has is an error', (t) => {
  const { open } = logFolder(t);
  assert.throws(() => new transports.File(), /filename must be given/);
  assert.throws(() => open({ maxAge: -1 }), /maxAge must be .* got -1/);
  assert.throws(() => open({ interval: 'weekly' }), /interval must be one of "hourly", "daily", got "weekly"/);
  assert.throws(() => open({ timeZone: 'Mars/Olympus' }), /timeZone must be .* got "Mars\/Olympus"/);
  assert.throws(() => open({ symlink: 'app1.log' }), /symlink must be a name that no file of the log has/);
  assert.throws(() => open({ worker: true, rotationFormat: () => 'x' }), /rotationFormat must be left out with worker/);
});

for (const [options, warning] of [
  [{ maxFiles: '14d' }, /maxFiles must be .*maxAge.* got "14d". Using no limit/],
  [{ maxFiles: Number.NaN }, /maxFiles must be .* got NaN/],
  [{ maxFiles: 0.5 }, /maxFiles must be .* got 0.5/],
  [{ maxFiles: true }, /maxFiles must be .* got true/],
  [{ maxsize: 'big', maxFiles: 1 }, /maxsize must be .* got "big"/],
  [{ maxsize: -1, maxFiles: 1 }, /maxsize must be .* got -1/],
  [{ maxsize: undefined, maxSize: 4, maxFiles: 1 }, /no option maxSize.* Did you mean maxsize/],
  [{ filename: 'app-%DATE%.log', datePattern: 'YYYY-MM', maxFiles: 1 }, /datePattern.* interval.*maxFiles is ignored/s],
  [{ options: { flags: 'write' } }, /flags must be .* got "write"/],
  [{ options: { mode: 'private' } }, /mode must be .* got "private"/],
  [{ rotationFormat: 'YYYY' }, /rotationFormat must be a function/],
  [{ eol: 10 }, /eol must be a string/],
]) {
  test(`${JSON.stringify(options)} gets a warning, and costs no line`, async (t) => {
    const notices = captureNotices(t);
    const { open, contents } = logFolder(t);
    const logger = open({ maxsize: 4, ...options });
    for (const message of 'abcde') logger.info(message);
    await logger.shutdown();
    assert.match(notices.join('\n'), warning);
    assert.deepEqual(Object.values(contents()).join(' ').split(' ').sort(), [...'abcde']);
  });
}

test('whatever values winston’s options have, File starts and logs', async (t) => {
  captureNotices(t);
  const { open, folder } = logFolder(t);
  const odd = fc.constantFrom(
    '14d',
    '20m',
    '1e3',
    ' 5 ',
    'constructor',
    '1constructor',
    Number.NaN,
    Infinity,
    5n,
    Symbol('s'),
  );
  const value = fc.oneof(odd, fc.anything({ maxDepth: 1 }));
  const names = ['maxsize', 'maxFiles', 'tailable', 'rotationFormat', 'zippedArchive', 'lazy', 'eol', 'options'];
  const options = fc.record(Object.fromEntries(names.map((name) => [name, value])), { requiredKeys: [] });
  let run = 0;
  const property = fc.asyncProperty(options, async (given) => {
    const dirname = `${folder}/${run++}`;
    const logger = open({ ...given, dirname });
    await logger.info('m').shutdown();
    assert.equal(logger.stats().transports[0].written, 1);
    assert.notDeepEqual(fs.readdirSync(dirname), []);
  });
  await fc.assert(property, seeded(150));
});
