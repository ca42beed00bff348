// node sender.js <winston|millrace> <transport> <port> <count> <end|crash>: logs to a mock on 127.0.0.1.
const [library, name, port, count, ending] = process.argv.slice(2);
const winston = require(library === 'winston' ? 'winston' : '../..');
// The transports then get the same library when they require winston.
require.cache[require.resolve('winston')] = { loaded: true, exports: winston };

const url = `http://127.0.0.1:${port}`;
const common = { handleExceptions: true };
const TRANSPORTS = {
  slack: () => new (require('winston-slack-webhook-transport'))({ ...common, webhookUrl: `${url}/hook` }),
  splunk: () =>
    new (require('winston-splunk-httplogger'))({
      ...common,
      splunk: { token: 'test', protocol: 'http', host: '127.0.0.1', port: Number(port) },
    }),
  axiom: () =>
    new (require('@axiomhq/winston').WinstonTransport)({
      ...common,
      token: 'test',
      dataset: 'test',
      url,
      edgeUrl: url,
    }),
};

const logger = winston.createLogger({ transports: [TRANSPORTS[name]()] });
for (let i = 0; i < count; i++) logger.info(`record-${i}-end`);
if (ending === 'crash') {
  setTimeout(() => {
    throw new Error('record-crash-end');
  }, 10);
}
