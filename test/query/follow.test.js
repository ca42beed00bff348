const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const zlib = require('node:zlib');
const { createLogger, readLogs, transports } = require('millrace');
const { tempFolder, until } = require('../support');
const { source } = require('../support/source');
const { at, numbered, numbersOf, range, writeFiles } = require('./support');

/** Returns a function that waits until just these numbers have come. */
function expecter(records) {
  return async (expected) => {
    await until(() => records.length >= expected.length);
    assert.deepEqual(numbersOf(records), expected);
  };
}

function follow(t, paths, options) {
  const controller = new AbortController();
  const records = [];
  const reading = (async () => {
    for await (const record of readLogs(paths, { follow: true, signal: controller.signal, ...options }))
      records.push(record);
  })();
  t.after(() => {
    controller.abort();
    return assert.rejects(reading, { name: 'AbortError' });
  });
  return expecter(records);
}

describe('following', { concurrency: true }, () => {
  test('starts with the last `limit` records, and waits for a line to be finished', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(1, 2, 3) + numbered(4).slice(0, 20) });
    const expect = follow(t, file, { limit: 2 });
    await expect([2, 3]);
    fs.appendFileSync(file, numbered(4).slice(20) + numbered(5, 6));
    await expect([2, 3, 4, 5, 6]);
  });

  test('stays with a renamed file until its successor is in use', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(1) });
    const expect = follow(t, file);
    await expect([1]);
    fs.renameSync(file, `${file}.1`);
    fs.writeFileSync(file, '');
    fs.appendFileSync(`${file}.1`, numbered(2));
    await expect([1, 2]);
    fs.appendFileSync(`${file}.1`, numbered(3));
    fs.appendFileSync(file, numbered(4));
    await expect([1, 2, 3, 4]);
  });

  test('still reads a renamed file while some writers have moved on and others have not', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(1) });
    const expect = follow(t, file);
    await expect([1]);
    fs.renameSync(file, `${file}.1`);
    fs.writeFileSync(file, numbered(2));
    await expect([1, 2]);
    fs.appendFileSync(`${file}.1`, numbered(3));
    await expect([1, 2, 3]);
    fs.appendFileSync(file, numbered(4));
    await expect([1, 2, 3, 4]);
  });

  test('stays with a file that is moved out of its log, until the log has another', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(1) });
    const expect = follow(t, file, { onWarning() {} });
    await expect([1]);
    fs.renameSync(file, `${file}.bak`);
    for (const n of [2, 3]) {
      fs.appendFileSync(`${file}.bak`, numbered(n));
      await expect(range(1, n + 1));
    }
    fs.writeFileSync(file, numbered(4));
    fs.utimesSync(file, 1, 1);
    await expect([1, 2, 3, 4]);
  });

  test('goes on in a longer copy that takes the place of the file', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(1) });
    const expect = follow(t, file);
    await expect([1]);
    fs.renameSync(writeFiles(path.dirname(file), { '.copy': numbered(1, 2) }), file);
    await expect([1, 2]);
    fs.appendFileSync(file, numbered(3));
    await expect([1, 2, 3]);
  });

  test('warns when retention has overtaken it', async (t) => {
    const folder = tempFolder(t);
    const file = writeFiles(folder, { 'app.log': numbered(1) });
    const warnings = [];
    const expect = follow(t, file, { onWarning: (message) => warnings.push(message) });
    await expect([1]);
    fs.rmSync(file);
    writeFiles(folder, { 'app.log.1': numbered(3), 'app.log': numbered(4) });
    await expect([1, 3, 4]);
    assert.deepEqual(warnings, [`${file} was removed while it was followed: records may be missing`]);
  });

  test('goes on through numbers that count up', async (t) => {
    const folder = tempFolder(t);
    writeFiles(folder, { 'app.log.1': numbered(1), 'app.log.2': numbered(2) });
    const expect = follow(t, path.join(folder, 'app.log'));
    await expect([1, 2]);
    writeFiles(folder, { 'app.log.3': numbered(3) });
    await expect([1, 2, 3]);
  });

  test('survives truncation, copytruncate and removal', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(1) });
    const expect = follow(t, file);
    await expect([1]);
    fs.writeFileSync(file, numbered(2, 3));
    await expect([1, 2, 3]);
    fs.appendFileSync(file, numbered(4));
    fs.copyFileSync(file, `${file}.1`);
    fs.writeFileSync(file, numbered(5));
    await expect(range(1, 6));
    fs.rmSync(`${file}.1`);
    fs.rmSync(file);
    fs.writeFileSync(file, numbered(6));
    await expect(range(1, 7));
  });

  test('reads what copytruncate moved into a gzipped copy, also from a file that was empty', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(1) });
    const rotate = (copied, next) => {
      if (fs.existsSync(`${file}.1.gz`)) fs.renameSync(`${file}.1.gz`, `${file}.2.gz`);
      fs.writeFileSync(`${file}.1.gz`, zlib.gzipSync(copied));
      fs.writeFileSync(file, next);
    };
    const expect = follow(t, file);
    await expect([1]);
    rotate(numbered(1, 2), '');
    await expect([1, 2]);
    rotate(numbered(3), numbered(4));
    await expect([1, 2, 3, 4]);
  });

  test('warns as it goes, of lines that are not records and of a truncation that left no copy', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': numbered(1) });
    const warnings = [];
    const expect = follow(t, file, { limit: 5, onWarning: (message) => warnings.push(message) });
    await expect([1]);
    fs.appendFileSync(file, 'Segmentation fault\n');
    await until(() => warnings.length === 1);
    fs.writeFileSync(file, numbered(2));
    await expect([1, 2]);
    assert.match(warnings.join('\n'), /^1 line is not a log record.*\n.*app\.log was truncated/);
  });

  test('gives a text line though no other follows it, and waits for the rest of a partial line', async (t) => {
    const file = writeFiles(tempFolder(t), { 'app.log': 'info: 1\n' });
    const expect = follow(t, file);
    await expect([1]);
    fs.appendFileSync(file, 'error: 2\n    at save\n');
    await expect([1, 2]);
    fs.appendFileSync(file, `${at(0)} stdout F ${numbered(3)}${at(0)} stdout P {"message":\n`);
    await expect([1, 2, 3]);
    fs.appendFileSync(file, `${at(0)} stdout F "4"}\n`);
    await expect([1, 2, 3, 4]);
  });

  test('takes in a subfolder that appears, and reads a link that is moved only once', async (t) => {
    const folder = tempFolder(t);
    const link = path.join(folder, 'current.log');
    fs.symlinkSync(writeFiles(folder, { 'app-2030-01-30.log': numbered(1) }), link);
    const expect = follow(t, folder, { recursive: true });
    await expect([1]);
    fs.rmSync(link);
    fs.symlinkSync(writeFiles(folder, { 'app-2030-01-31.log': numbered(2) }), link);
    fs.mkdirSync(path.join(folder, 'jobs'));
    writeFiles(folder, { 'jobs/a.log': numbered(3) });
    await expect([1, 2, 3]);
  });

  test('takes in a log that appears in a folder', async (t) => {
    const folder = tempFolder(t);
    const utf16 = (text) => Buffer.from(text, 'utf16le');
    const file = writeFiles(folder, { 'a.log': utf16(`\ufeff${numbered(1)}`) });
    const expect = follow(t, folder);
    await expect([1]);
    fs.appendFileSync(file, utf16(numbered(2)));
    writeFiles(folder, { 'b.log': numbered(3) });
    await expect([1, 2, 3]);
  });

  for (const options of [{}, { zippedArchive: true }, { tailable: true }, { tailable: true, zippedArchive: true }]) {
    test(`misses nothing across rotations with ${JSON.stringify(options)}`, async (t) => {
      const filename = path.join(tempFolder(t), 'app.log');
      const logger = createLogger({ transports: [new transports.File({ filename, maxsize: 300, ...options })] });
      logger.info('0');
      await logger.flush();
      const records = [];
      const stream = logger.stream().on('log', (record) => records.push(record));
      try {
        for (const end of [31, 61, 91]) {
          for (const n of range(end - 30, end)) logger.info(`${n}`);
          await expecter(records)(range(0, end));
        }
        assert.deepEqual(records[0].transport, ['file']);
      } finally {
        stream.destroy();
        await logger.shutdown();
      }
    });
  }

  test('a stream with start -1 gives only new matches, and can be iterated', async (t) => {
    const filename = writeFiles(tempFolder(t), { 'app.log': numbered(1, 2) });
    const logger = createLogger({ transports: [new transports.File({ filename })] });
    const stream = logger.stream({ start: -1, levels: ['info'] });
    logger.warn('3');
    logger.info('4');
    for await (const record of stream) {
      assert.equal(record.message, '4');
      break;
    }
    await logger.shutdown();
  });
});

test('a file that has left its log is let go after a quiet minute', async (t) => {
  const { clock } = source('util/clock');
  const { Tail } = source('query/sources/tail');
  const { LogFile } = source('query/sources/log-file');
  const { Reader } = source('query/sources/read');
  const { collect } = source('query/sources/merge');
  let now = 0;
  t.mock.method(clock, 'monotonic', () => now);
  const file = LogFile.open(writeFiles(tempFolder(t), { 'app.log.bak': numbered(1) }));
  const tail = new Tail({ name: 'app.log', paths: () => [] }, new Reader({ scan: () => [] }), assert.fail, [file]);
  for (const [time, isFinished] of [
    [0, false],
    [60_000, false],
    [60_001, true],
  ]) {
    now = time;
    await collect(tail.linger() ?? []);
    assert.equal(tail.isFinished, isFinished);
  }
  assert.throws(() => file.acquire(), /was closed/);
});
