// Express: every record that a request causes carries that request's id, without passing a logger around.
const { randomUUID } = require('node:crypto');
const { setTimeout: delay } = require('node:timers/promises');
const express = require('express');
const { createLogger, format, transports, withContext } = require('millrace');

const logger = createLogger({
  format: format.combine(format.timestamp(), format.json()),
  transports: [new transports.Console()],
});

async function findUser(id) {
  await delay(5);
  logger.info('user found', { userId: id });
  return { id };
}

const app = express();

app.use((request, response, next) => {
  const context = { requestId: request.get('x-request-id') ?? randomUUID() };
  // A listener runs in the context of whoever emits the event, so this one is given the fields itself.
  response.on('finish', () => logger.info('request served', { ...context, status: response.statusCode }));
  withContext(context, next);
});

app.get('/users/:id', async (request, response) => {
  response.json(await findUser(request.params.id));
});

const server = app.listen(0, '127.0.0.1', async () => {
  const get = (id) =>
    fetch(`http://127.0.0.1:${server.address().port}/users/${id}`, { headers: { 'x-request-id': `request-${id}` } });
  await Promise.all([get(1), get(2)]);
  server.close(() => logger.shutdown());
});
