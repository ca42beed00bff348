const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const { Writable } = require('node:stream');
const { json } = require('node:stream/consumers');
const { describe, it } = require('node:test');
const { transports } = require('millrace');
const { checkTransport, RecordingTransport, transportChecks } = require('millrace/testing');
const WinstonTransport = require('winston-transport');
const { linesOf, nextTurn, programOf, start, tempFolder } = require('../support');

const MESSAGE = Symbol.for('message');

function fileSubject(t, options) {
  const filename = path.join(tempFolder(t), 'app.log');
  const read = () => (fs.existsSync(filename) ? linesOf(fs.readFileSync(filename, 'utf8')) : []);
  return { transport: new transports.File({ filename, ...options }), read };
}

async function httpSubject(options) {
  const received = [];
  const server = http.createServer(async (request, response) => {
    received.push(...[await json(request)].flat());
    response.end();
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const transport = new transports.Http({ host: '127.0.0.1', port: server.address().port, ...options });
  return { transport, read: () => received, dispose: () => server.close().closeAllConnections() };
}

/** `create` is given the array that stands for the destination. */
const inMemory = (create) => () => {
  const lines = [];
  return { transport: create(lines), read: () => lines };
};

const SUBJECTS = {
  Stream: inMemory((lines) => {
    const write = (chunk, _encoding, done) => nextTurn().then(() => lines.push(...linesOf(`${chunk}`)) && done());
    return new transports.Stream({ stream: new Writable({ write }) });
  }),
  File: (t) => fileSubject(t),
  'File with a worker': (t) => fileSubject(t, { worker: true }),
  Http: () => httpSubject({ concurrency: 1 }),
  'Http in batches': () => httpSubject({ batch: true, batchCount: 100, concurrency: 1 }),
  RecordingTransport() {
    const transport = new RecordingTransport();
    return { transport, read: () => transport.lines };
  },
  'a winston-transport': inMemory(
    (lines) => new WinstonTransport({ log: (info, next) => lines.push(info[MESSAGE]) && next() }),
  ),
};

describe('the conformance kit passes', () => {
  for (const [name, create] of Object.entries(SUBJECTS)) it(name, (t) => checkTransport(() => create(t)));

  it('Http with requests side by side, order aside', () => checkTransport(httpSubject, { ordered: false }));

  for (const buffered of [false, true]) {
    it(buffered ? 'Console, buffered' : 'Console', async (t) => {
      const check = ({ transports }, file, buffered) =>
        require('millrace/testing').checkTransport(() => {
          const fs = require('node:fs');
          const { size } = fs.statSync(file);
          const read = () => `${fs.readFileSync(file).subarray(size)}`.split('\n').slice(0, -1);
          return { transport: new transports.Console({ buffered }), read };
        });
      const file = path.join(tempFolder(t), 'stdout');
      const stdout = fs.openSync(file, 'a');
      t.after(() => fs.closeSync(stdout));
      const options = { stdio: ['ignore', stdout, 'pipe'] };
      const { code, stderr } = await start(process.execPath, ['-e', programOf(check, file, buffered)], options).done;
      assert.deepEqual({ code, stderr }, { code: 0, stderr: '' });
      assert.ok(fs.statSync(file).size > 0);
    });
  }
});

describe('the conformance kit names the rule that is broken by a transport that', () => {
  function gathering(lines, method) {
    const batch = [];
    return { log: (info) => batch.push(info[MESSAGE]), [method]: () => lines.push(...batch.splice(0)) };
  }
  const cases = [
    [
      'drops fields',
      /its level, message and fields/,
      (lines) => ({ log: ({ level, message }) => lines.push({ level, message }) }),
    ],
    ['reorders', /once and in order/, (lines) => ({ log: (info) => lines.unshift(info[MESSAGE]) })],
    [
      'mangles text',
      /text arrives/,
      (lines) => ({ log: (info) => lines.push(Buffer.from(info[MESSAGE]).toString('latin1')) }),
    ],
    ['gathers without flush', /flush resolves/, (lines) => gathering(lines, 'close')],
    ['never sends its batch', /shutdown delivers/, (lines) => gathering(lines, 'unused')],
    ['uses JSON.stringify', /cycles/, (lines) => ({ log: (info) => lines.push(JSON.stringify(info)) })],
    [
      'changes the record',
      /not changed/,
      (lines) => ({ log: (info) => lines.push(Object.assign(info, { sent: true })) }),
    ],
    ['never calls back', /confirmed/, () => ({ log(_info, _next) {} }), { timeout: 20 }],
  ];
  for (const [name, pattern, create, options] of cases) {
    it(name, async () => {
      const { rule, run } = transportChecks(inMemory(create), options).find((check) => pattern.test(check.rule));
      await assert.rejects(run(), (error) => error.message.startsWith(`The transport breaks the rule "${rule}": `));
    });
  }

  it('breaks several', async () => {
    const error = await checkTransport(inMemory((lines) => gathering(lines, 'close'))).catch((thrown) => thrown);
    assert.ok(error instanceof AggregateError);
    assert.deepEqual(
      linesOf(error.message),
      error.errors.map(({ message }) => message),
    );
  });
});
