// Records a second into one local OTLP receiver: transports.Otlp against the official logs SDK with its batch exporter.
//
//   node bench/otlp.js        RECORDS and ROUNDS in the environment set its size
//
// Each run is a fresh process. Its clock stops when the last request is answered, and only the records that the
// receiver has parsed are counted. The receiver parses after the run, so that it is no one's bottleneck.
const { fork } = require('node:child_process');
const { once } = require('node:events');
const http = require('node:http');
const { buffer } = require('node:stream/consumers');
const zlib = require('node:zlib');

const RECORDS = Number(process.env.RECORDS ?? 200_000);
const ROUNDS = Number(process.env.ROUNDS ?? 3);
/** Both sides send batches of this size, and the event loop gets a turn after each. */
const BATCH = 1000;
/** Both sides wait for delivery after this many records: it keeps the SDK under its limit of 30 open requests. */
const WINDOW = 20 * BATCH;

const fieldsOf = (n) => ({
  method: 'GET',
  path: `/orders/${n}`,
  status: 200,
  duration: 12.5 + (n % 97),
  cached: n % 3 === 0,
  requestId: `req-${n.toString(36)}`,
});

function millrace(url, gzip, protocol) {
  const { createLogger, transports } = require('millrace');
  const transport = new transports.Otlp({
    url,
    gzip,
    protocol,
    batchCount: BATCH,
    resource: { 'service.name': 'bench' },
  });
  const logger = createLogger({ transports: [transport] });
  return { log: (n) => logger.info('request served', fieldsOf(n)), flush: () => logger.flush() };
}

/** With a queue that never drops, and no logging library in front of it. */
function sdk(url, gzip) {
  const { OTLPLogExporter } = require('@opentelemetry/exporter-logs-otlp-http');
  const { BatchLogRecordProcessor, LoggerProvider } = require('@opentelemetry/sdk-logs');
  const exporter = new OTLPLogExporter({ url, compression: gzip ? 'gzip' : 'none' });
  const processor = new BatchLogRecordProcessor(exporter, { maxExportBatchSize: BATCH, maxQueueSize: WINDOW });
  const provider = new LoggerProvider({ processors: [processor] });
  const logger = provider.getLogger('bench');
  return {
    log: (n) =>
      logger.emit({ severityNumber: 9, severityText: 'info', body: 'request served', attributes: fieldsOf(n) }),
    flush: () => provider.forceFlush().then(() => exporter.forceFlush()),
  };
}

const CONTENDERS = {
  'SDK, JSON': (url) => sdk(url, false),
  'SDK, JSON, gzip': (url) => sdk(url, true),
  'millrace, JSON': (url) => millrace(url, false),
  'millrace, JSON, gzip (default)': (url) => millrace(url, true),
  'millrace, Protobuf, gzip': (url) => millrace(url, true, 'http/protobuf'),
};

async function runSender(name, origin) {
  async function secondsFor({ log, flush }, count) {
    const started = performance.now();
    for (let n = 1; n <= count; n++) {
      log(n);
      if (n % WINDOW === 0) await flush();
      else if (n % BATCH === 0) await new Promise(setImmediate);
    }
    await flush();
    return (performance.now() - started) / 1000;
  }
  await secondsFor(CONTENDERS[name](`${origin}/warm-up`), Math.ceil(RECORDS / 10));
  const seconds = await secondsFor(CONTENDERS[name](`${origin}/v1/logs`), RECORDS);
  process.send(seconds, () => process.exit());
}

function runReceiver() {
  const { logs } = require('@opentelemetry/otlp-transformer/build/src/generated/root').opentelemetry.proto.collector;
  const requests = [];
  const recordsIn = ({ headers, sent }) => {
    const body = headers['content-encoding'] === 'gzip' ? zlib.gunzipSync(sent) : sent;
    const isJson = headers['content-type'] === 'application/json';
    const { resourceLogs } = isJson ? JSON.parse(body) : logs.v1.ExportLogsServiceRequest.decode(body);
    return resourceLogs.flatMap((each) => each.scopeLogs).reduce((sum, each) => sum + each.logRecords.length, 0);
  };
  const server = http.createServer(async (request, response) => {
    const sent = await buffer(request);
    if (request.url === '/v1/logs') requests.push({ headers: request.headers, sent });
    response.end();
  });
  server.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`));
  process.on('message', () => process.send(requests.splice(0).reduce((sum, each) => sum + recordsIn(each), 0)));
  process.on('disconnect', () => process.exit());
}

async function messageFrom(child) {
  const ended = once(child, 'close').then(([code]) => Promise.reject(new Error(`a process ended with code ${code}`)));
  return (await Promise.race([once(child, 'message'), ended]))[0];
}

async function compare() {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('OTEL_')));
  const receiver = fork(__filename, ['receiver']).setMaxListeners(0);
  const origin = await messageFrom(receiver);
  const runs = Object.fromEntries(Object.keys(CONTENDERS).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of Object.keys(CONTENDERS)) {
      const seconds = await messageFrom(fork(__filename, ['sender', name, origin], { env }));
      receiver.send('count');
      const received = await messageFrom(receiver);
      runs[name].push({ received, rate: received / seconds });
    }
  }
  receiver.disconnect();

  const median = (list) => list.toSorted((a, b) => a.rate - b.rate)[list.length >> 1];
  const rows = Object.entries(runs).map(([name, list]) => ({ name, ...median(list) }));
  const bestOfSdk = Math.max(...rows.filter(({ name }) => name.startsWith('SDK')).map(({ rate }) => rate));
  const whole = (value) => Math.round(value).toLocaleString('en-US');
  console.log(`Median of ${ROUNDS} runs of ${whole(RECORDS)} records, on Node ${process.versions.node}.\n`);
  console.log('| sender | received | records a second | against the faster SDK row |\n| --- | ---: | ---: | ---: |');
  for (const { name, received, rate } of rows) {
    console.log(`| ${name} | ${whole(received)} | ${whole(rate)} | ${(rate / bestOfSdk).toFixed(2)}x |`);
  }
}

const [role, ...args] = process.argv.slice(2);
if (role === 'receiver') runReceiver();
else if (role === 'sender') runSender(...args);
else compare();
