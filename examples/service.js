// A small HTTP service that logs its requests to the console and a file, calls itself a few times, and reads its log.
const { once } = require('node:events');
const http = require('node:http');
const { createLogger, format, transports } = require('millrace');
const { logRequests } = require('millrace/http');

const logger = createLogger({
  format: format.combine(format.timestamp(), format.json()),
  transports: [
    new transports.Console(),
    new transports.File({ filename: 'logs/service.log', maxsize: '1m', maxFiles: 3 }),
  ],
});

const STOCK = new Map([['bolts', 120]]);
const logRequest = logRequests(logger);

function answer(request, response) {
  const item = request.url.split('/')[2];
  if (item === 'gears') logger.error('supplier is down', { item });
  response.statusCode = item === 'gears' ? 503 : STOCK.has(item) ? 200 : 404;
  response.end(JSON.stringify({ item, count: STOCK.get(item) }));
}

const server = http.createServer((request, response) => logRequest(request, response, () => answer(request, response)));

async function main() {
  const from = new Date();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  for (const [i, item] of ['bolts', 'nuts', 'gears'].entries()) {
    const url = `http://127.0.0.1:${server.address().port}/stock/${item}`;
    const request = http.get(url, { headers: { 'x-request-id': `r${i + 1}` }, agent: false });
    const [response] = await once(request, 'response');
    await response.toArray();
  }
  await once(server.close(), 'close');

  console.log('\nRequests that went wrong, read back from logs/service.log:');
  const wrong = await logger.query({ from, where: 'status >= 400', fields: ['status', 'path'], order: 'asc' });
  for (const record of wrong) console.log(record);
  await logger.shutdown();
}

main();
