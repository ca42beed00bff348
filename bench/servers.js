// The servers that bench/server.js measures. Each runs in a process of its own, and logs to a file in its folder.
const { AsyncLocalStorage } = require('node:async_hooks');
const { randomUUID } = require('node:crypto');
const { once } = require('node:events');
const http = require('node:http');
const { adapterFor, NAMES } = require('./adapters');

const NO_LOGGER = 'no logger';

const answer = (response) => response.end('ok');
const withMiddleware = (middleware) =>
  http.createServer((request, response) => middleware(request, response, () => answer(response)));

function withChild(logger, adapter) {
  let requests = 0;
  return http.createServer(({ method, url, headers }, response) => {
    answer(response);
    const fields = { method, url, agent: headers['user-agent'], status: 200 };
    adapter.info(logger.child({ requestId: ++requests }), 'request served', fields);
  });
}

const logRequests = (options) => (logger) => withMiddleware(require('millrace/http').logRequests(logger, options));

/** pino-http, set to do what `logRequests` does: the same fields, and a random id in the response. */
function pinoHttp(logger) {
  return require('pino-http')({
    logger,
    quietReqLogger: true,
    quietResLogger: true,
    wrapSerializers: false,
    serializers: { req: () => undefined },
    customAttributeKeys: { reqId: 'requestId' },
    genReqId(request, response) {
      const id = request.headers['x-request-id'] ?? randomUUID();
      response.setHeader('x-request-id', id);
      return id;
    },
    customSuccessObject: ({ method, url }, { statusCode }, { responseTime }) => ({
      method,
      path: url,
      status: statusCode,
      durationMs: responseTime,
    }),
  });
}

function pinoHttpInContext(logger) {
  const [middleware, context] = [pinoHttp(logger), new AsyncLocalStorage()];
  return withMiddleware((request, response, next) =>
    middleware(request, response, () => context.run(request.log, next)),
  );
}

async function fastify(loggerInstance) {
  const app = require('fastify')({ loggerInstance });
  app.get('/shop/items/:id', (_, reply) => void reply.send('ok'));
  return (await app.ready()).server;
}

/** Runs Fastify's serializers and writes nothing, to show the share of the time that no logger can save. */
function discarding(serializers = {}) {
  const log = (fields) => {
    if (fields.req) logger.last = serializers.req(fields.req);
    if (fields.res) logger.last = serializers.res(fields.res);
  };
  const child = (_, options) => (options.serializers ? discarding(options.serializers) : logger);
  const logger = { fatal: log, error: log, warn: log, info: log, debug: log, trace: log, child, last: undefined };
  return logger;
}

const plain = { start: () => http.createServer((_, response) => answer(response)) };

/**
 * Each table's servers. `start` gets a logger from the adapter named in `logger`. The servers of a table write `lines`
 * records for a request, with the same fields.
 */
const TABLES = {
  'a child logger': {
    lines: 1,
    servers: {
      [NO_LOGGER]: plain,
      ...Object.fromEntries(NAMES.map((name) => [name, { logger: name, start: withChild }])),
    },
  },
  middleware: {
    lines: 1,
    servers: {
      [NO_LOGGER]: plain,
      'logRequests, no context': { logger: 'millrace', start: logRequests({ context: false }) },
      'pino-http': { logger: 'pino', start: (logger) => withMiddleware(pinoHttp(logger)) },
      'pino-http buffered': { logger: 'pino buffered', start: (logger) => withMiddleware(pinoHttp(logger)) },
      logRequests: { logger: 'millrace', start: logRequests() },
      'pino-http with a context': { logger: 'pino', start: pinoHttpInContext },
    },
  },
  Fastify: {
    lines: 2,
    servers: {
      [NO_LOGGER]: { start: fastify },
      'a logger that discards': { start: () => fastify(discarding()) },
      asPino: { logger: 'millrace', start: (logger) => fastify(require('millrace/pino').asPino(logger)) },
      pino: { logger: 'pino', start: fastify },
      'pino buffered': { logger: 'pino buffered', start: fastify },
    },
  },
};

/** Sends the port, and then answers each message with the CPU time so far, in microseconds. */
async function serve(table, name, folder) {
  const { logger, start } = TABLES[table].servers[name];
  const adapter = logger && adapterFor(logger, folder);
  const server = await start(adapter?.create(), adapter);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.send(server.address().port);
  process.on('message', () => {
    const { user, system } = process.cpuUsage();
    process.send(user + system);
  });
  process.on('disconnect', async () => {
    await adapter?.finish();
    server.close();
  });
}

if (require.main === module) serve(...process.argv.slice(2));

module.exports = { NO_LOGGER, TABLES };
