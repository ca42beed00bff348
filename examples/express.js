// Express: a record for each request, and the request's id on every record that it causes.
const { setTimeout: delay } = require('node:timers/promises');
const express = require('express');
const { createLogger, format, transports } = require('millrace');
const { logRequests } = require('millrace/http');

const logger = createLogger({
  format: format.combine(format.timestamp(), format.json()),
  transports: [new transports.Console()],
});

/** Knows nothing of the request, and its record still has the id. */
async function findUser(id) {
  await delay(5);
  logger.info('user found', { userId: id });
  return { id };
}

const app = express();
app.use(logRequests(logger));

app.get('/users/:id', async (request, response) => {
  response.json(await findUser(request.params.id));
});

const server = app.listen(0, '127.0.0.1', async () => {
  const get = (id) =>
    fetch(`http://127.0.0.1:${server.address().port}/users/${id}`, { headers: { 'x-request-id': `request-${id}` } });
  await Promise.all([get(1), get(2)]);
  server.close(() => logger.shutdown());
});
