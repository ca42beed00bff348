// Each contender behind one small interface. All write level, message, time and fields; `finish` waits for the last byte.
const { once } = require('node:events');

const nextTurn = () => new Promise(setImmediate);

function winstonLike(library, nextFile) {
  const { createLogger, format, transports } = require(library);
  const loggers = [];
  const tenant = format((info) => {
    info.tenant = 'north';
    return info;
  });
  const template = (info) => `${info.timestamp} ${info.level} ${info.message} ${info.path} "n":${info.n}`;
  return {
    create({ custom, printf, stdout, files = 1 } = {}) {
      const steps = [
        format.timestamp(),
        ...(custom ? [tenant()] : []),
        printf ? format.printf(template) : format.json(),
      ];
      const make = () => (stdout ? new transports.Console() : new transports.File({ filename: nextFile() }));
      loggers.push(createLogger({ format: format.combine(...steps), transports: Array.from({ length: files }, make) }));
      return loggers.at(-1);
    },
    info: (logger, message, fields) => logger.info(message, fields),
    debug: (logger, message, fields) => logger.debug(message, fields),
    async finish() {
      if (library === 'millrace') return Promise.all(loggers.map((logger) => logger.flush()));
      for (const logger of loggers) {
        // winston has no flush, and loses its backlog if it is ended with one.
        const backlog = () => [logger, ...logger.transports].some((each) => each.writableLength || each.readableLength);
        while (backlog()) await nextTurn();
        await once(logger.end(), 'finish');
      }
    },
  };
}

function pinoLike(minLength, nextFile) {
  const pino = require('pino');
  const destinations = [];
  return {
    create({ custom, stdout, files = 1 } = {}) {
      const streams = Array.from({ length: files }, () =>
        pino.destination({ dest: stdout ? 1 : nextFile(), sync: true, minLength }),
      );
      destinations.push(...streams);
      const options = { base: null, ...(custom && { mixin: () => ({ tenant: 'north' }) }) };
      return pino(options, files === 1 ? streams[0] : pino.multistream(streams));
    },
    info: (logger, message, fields) => logger.info(fields, message),
    debug: (logger, message, fields) => logger.debug(fields, message),
    finish: () => destinations.map((destination) => destination.flushSync()),
  };
}

const CONTENDERS = {
  millrace: (nextFile) => winstonLike('millrace', nextFile),
  'pino buffered': (nextFile) => pinoLike(2048, nextFile),
  pino: (nextFile) => pinoLike(0, nextFile),
  winston: (nextFile) => winstonLike('winston', nextFile),
};

/** The contender's files are `0.log`, `1.log` and so on in `folder`. */
function adapterFor(name, folder) {
  let count = 0;
  return CONTENDERS[name](() => `${folder}/${count++}.log`);
}

module.exports = { NAMES: Object.keys(CONTENDERS), adapterFor };
