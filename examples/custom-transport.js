// A transport is any object with `log`. With `query`, it also answers `logger.query`.
const { createLogger, format } = require('millrace');

/** Keeps the newest lines in memory, as a status page might. */
class Recent {
  #lines = [];

  log(info) {
    this.#lines.push(info[Symbol.for('message')]);
    if (this.#lines.length > 100) this.#lines.shift();
  }

  // It may ignore any option: the logger filters, sorts and pages whatever it is given.
  async query() {
    return this.#lines.map((line) => JSON.parse(line));
  }
}

const logger = createLogger({ format: format.combine(format.timestamp(), format.json()), transports: [new Recent()] });

logger.info('request served', { path: '/', status: 200 });
logger.error('request failed', { path: '/orders', status: 503 });
logger.warn('request refused', { path: '/admin', status: 403 });

logger.query({ where: 'status >= 400', fields: ['path', 'status'], order: 'asc' }).then((records) => {
  for (const { path, status } of records) console.log(status, path);
});
