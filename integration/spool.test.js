const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { createLogger, transports } = require('millrace');
const { HOST, freePort, range, receive } = require('../test/network/support');
const { linesOf, programOf, start, tempFolder, until } = require('../test/support');

const RECORDS = 100000;
const PATIENCE = 120000;

/** Runs `main(millrace, ...args)` in a process that does not outlive test `t`. */
function launch(t, main, ...args) {
  const child = start(process.execPath, ['--expose-gc', '-e', programOf(main, ...args)], { timeout: 5 * PATIENCE });
  t.after(() => kill(child));
  return child;
}

async function kill(child) {
  child.kill('SIGKILL');
  await child.done;
}

/** Stores the numbers of a batch in a file before it answers, and takes its time so that kills find work under way. */
function server(_, port, file) {
  const onRequest = async (request, response) => {
    const records = await require('node:stream/consumers')
      .json(request)
      .catch(() => []);
    require('node:fs').appendFileSync(file, `\n${records.map(({ n }) => `${n};`).join('\n')}`);
    setTimeout(() => response.end(), 10);
  };
  require('node:http').createServer(onRequest).listen(port, '127.0.0.1');
}

/** Logs numbers, and prints how far it is once that turn has ended. With `staysOpen` it then waits to be killed. */
async function writer({ createLogger, transports }, options, from, to, staysOpen) {
  const logger = createLogger({ transports: [new transports.Http(options)] });
  for (let n = from; n < to; ) {
    for (const end = Math.min(to, n + 250); n < end; n++) logger.info('step', { n });
    await new Promise((resolve) => setImmediate(() => setTimeout(resolve, 2)));
    require('node:fs').writeSync(1, `${n}\n`);
  }
  if (staysOpen) setInterval(() => {}, 1000);
  else await logger.shutdown();
}

const progressOf = (child) => Number(linesOf(child.output.stdout).at(-1) ?? 0);
const optionsFor = (port, spool) => {
  return { host: HOST, port, spool, batch: true, batchCount: 200, maxRetryDelay: 200, closeTimeout: PATIENCE };
};

test('every one of 100,000 records arrives although the server and then the writer are killed', async (t) => {
  const [folder, port] = [tempFolder(t), await freePort()];
  const [file, spool] = [path.join(folder, 'received'), path.join(folder, 'spool')];
  fs.writeFileSync(file, '');
  const received = () => fs.readFileSync(file, 'utf8').match(/^\d+(?=;$)/gm) ?? [];
  const options = { ...optionsFor(port, spool), concurrency: 2, batchCount: 100 };

  const firstServer = launch(t, server, port, file);
  const firstWriter = launch(t, writer, options, 0, 0.9 * RECORDS, true);
  await until(() => received().length > 5000, PATIENCE);
  await kill(firstServer);
  const beforeOutage = received().length;
  await until(() => progressOf(firstWriter) > 0.5 * RECORDS, PATIENCE);

  launch(t, server, port, file);
  await until(() => received().length > beforeOutage + 5000, PATIENCE);
  await kill(firstWriter);
  const logged = progressOf(firstWriter);
  assert.ok(new Set(received()).size < logged, 'the kill leaves records that only the spool has');

  const { code } = await launch(t, writer, options, logged, RECORDS).done;
  const numbers = received().map(Number);
  const found = new Set(numbers);
  assert.deepEqual([code, range(RECORDS).filter((n) => !found.has(n))], [0, []]);
  assert.ok(numbers.length < 1.02 * RECORDS, `${numbers.length - RECORDS} repeats`);
  assert.deepEqual(fs.readdirSync(spool), ['spool.json']);
});

test('processes that share a folder send their own records and those of the dead, each once', async (t) => {
  const [receiver, spool] = [await receive(t), tempFolder(t)];
  const nowhere = optionsFor(await freePort(), spool);
  const doomed = [launch(t, writer, nowhere, 0, 30000, true), launch(t, writer, nowhere, 30000, 60000, true)];
  await until(() => progressOf(doomed[0]) === 30000 && progressOf(doomed[1]) === 60000, PATIENCE);
  await Promise.all(doomed.map(kill));

  const options = optionsFor(receiver.port, spool);
  const living = range(3).map((i) => launch(t, writer, options, 60000 + i * 10000, 70000 + i * 10000));
  for (const { code, stderr } of await Promise.all(living.map((child) => child.done))) {
    assert.deepEqual({ code, stderr }, { code: 0, stderr: '' });
  }
  const numbers = receiver.accepted().map(({ n }) => n);
  assert.deepEqual(
    numbers.sort((a, b) => a - b),
    range(90000),
  );
  assert.deepEqual(fs.readdirSync(spool), ['spool.json']);
});

test('no record is lost although living writers are taken for dead again and again', async (t) => {
  const [receiver, spool] = [await receive(t), tempFolder(t)];
  const nowhere = optionsFor(await freePort(), spool);
  const writers = [launch(t, writer, nowhere, 0, 30000, true), launch(t, writer, nowhere, 30000, 60000, true)];
  const sendWhatIsLeft = () =>
    createLogger({ transports: [new transports.Http(optionsFor(receiver.port, spool))] }).shutdown();

  await until(async () => {
    for (const name of fs.readdirSync(spool)) if (name.endsWith('.owner')) fs.rmSync(path.join(spool, name));
    await sendWhatIsLeft();
    return progressOf(writers[0]) === 30000 && progressOf(writers[1]) === 60000;
  }, PATIENCE);
  assert.ok(receiver.requests.length > 0, 'segments were taken from living writers');
  await Promise.all(writers.map(kill));
  await sendWhatIsLeft();
  const found = new Set(receiver.accepted().map(({ n }) => n));
  assert.deepEqual([range(60000).filter((n) => !found.has(n)), fs.readdirSync(spool)], [[], ['spool.json']]);
});

test('memory stays flat while an outage fills the spool', async (t) => {
  async function fill({ createLogger, transports }, options) {
    const logger = createLogger({ transports: [new transports.Http(options)] }).on('error', () => {});
    const memoryAfter = async (count) => {
      for (let n = 0; n < count; n++) {
        logger.info('x'.repeat(400), { n });
        if (n % 1000 === 0) await new Promise(setImmediate);
      }
      gc();
      await new Promise((resolve) => setTimeout(resolve, 50));
      gc();
      return process.memoryUsage().heapUsed + process.memoryUsage().external;
    };
    const before = await memoryAfter(20000);
    const growth = (await memoryAfter(200000)) - before;
    console.log(JSON.stringify({ growth, ...logger.stats().transports[0] }));
  }
  const options = { ...optionsFor(await freePort(), tempFolder(t)), closeTimeout: 0 };
  const { growth, queued, dropped } = JSON.parse((await launch(t, fill, options).done).stdout);
  assert.deepEqual([queued, dropped], [220000, 0]);
  assert.ok(growth < 8e6, `${growth} bytes more for 90 MB of records`);
});
