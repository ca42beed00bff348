// A small HTTP service that logs its requests to the console and a file, calls itself a few times, and reads its log.
const { once } = require('node:events');
const http = require('node:http');
const { createLogger, format, transports } = require('millrace');

const logger = createLogger({
  format: format.combine(format.timestamp(), format.json()),
  transports: [
    new transports.Console(),
    new transports.File({ filename: 'logs/service.log', maxsize: '1m', maxFiles: 3 }),
  ],
});

const STOCK = new Map([['bolts', 120]]);
let requests = 0;

const server = http.createServer((request, response) => {
  const log = logger.child({ requestId: ++requests });
  const item = request.url.split('/')[2];
  const status = item === 'gears' ? 503 : STOCK.has(item) ? 200 : 404;
  if (status === 503) log.error('supplier is down', { path: request.url, status });
  else log.info('request served', { path: request.url, status });
  response.writeHead(status).end(JSON.stringify({ item, count: STOCK.get(item) }));
});

async function main() {
  const from = new Date();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  for (const item of ['bolts', 'nuts', 'gears']) {
    const request = http.get({ ...server.address(), host: '127.0.0.1', path: `/stock/${item}`, agent: false });
    const [response] = await once(request, 'response');
    await response.toArray();
  }
  server.close();

  console.log('\nRequests that went wrong, read back from logs/service.log:');
  const wrong = await logger.query({ from, where: 'status >= 400', fields: ['status', 'path'], order: 'asc' });
  for (const record of wrong) console.log(record);
  await logger.shutdown();
}

main();
