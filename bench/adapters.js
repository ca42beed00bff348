// Each contender behind one small interface. All write level, message, time and fields; `finish` waits for the last byte.
const { AsyncLocalStorage } = require('node:async_hooks');
const { once } = require('node:events');
const fs = require('node:fs');

const nextTurn = () => new Promise(setImmediate);
const endAll = (streams) => Promise.all(streams.map((stream) => once(stream.end(), 'finish')));

/** Stands for a transport from another package: it gets each record, and sends it nowhere. */
const nowhere = () => new (require('winston-transport'))({ log: (_info, next) => next() });

function winstonLike(library, nextFile) {
  const { createLogger, format, Logger, transports, withContext } = require(library);
  const [loggers, streams] = [[], []];
  const tenant = format((info) => {
    info.tenant = 'north';
    return info;
  });
  const spreadTenant = format((info) => ({ ...info, tenant: 'north' }));
  const template = (info) => `${info.timestamp} ${info.level} ${info.message} ${info.path} "n":${info.n}`;
  const formatFor = ({ custom, splat, errors, redact, metadata, printf, simple }) =>
    format.combine(
      ...[
        format.timestamp(printf && { format: 'YYYY-MM-DD HH:mm:ss' }),
        custom && (custom === 'spread' ? spreadTenant() : tenant()),
        splat && format.splat(),
        errors && format.errors({ stack: true }),
        redact && format.redact({ paths: redact }),
        metadata && format.metadata(),
        simple && format.colorize(),
        printf ? format.printf(template) : simple ? format.simple() : format.json(),
      ].filter(Boolean),
    );
  const transportFor = ({ stdout, stream, transportOptions }, own) => {
    const options = { ...transportOptions, format: own };
    if (stdout) return new transports.Console(options);
    if (!stream) return new transports.File({ ...options, filename: nextFile() });
    streams.push(fs.createWriteStream(nextFile()));
    return new transports.Stream({ ...options, stream: streams.at(-1) });
  };
  return {
    create(options = {}) {
      const [outer, own] = options.formatOnTransport ? [undefined, formatFor(options)] : [formatFor(options)];
      const all = Array.from({ length: options.files ?? 1 }, () => transportFor(options, own));
      if (options.foreign) all.push(nowhere());
      if (options.traced) {
        // As OpenTelemetry's instrumentation does.
        const { write } = Logger.prototype;
        Logger.prototype.write = function (info) {
          info.trace_id = options.traced;
          return write.call(this, info);
        };
      }
      loggers.push(createLogger({ format: outer, transports: all }));
      return loggers.at(-1);
    },
    info: (logger, message, fields) => logger.info(message, fields),
    debug: (logger, message, fields) => logger.debug(message, fields),
    withContext,
    async finish() {
      for (const logger of loggers) {
        // winston has no flush, and loses its backlog if it is ended with one.
        const backlog = () => [logger, ...logger.transports].some((each) => each.writableLength || each.readableLength);
        while (backlog()) await nextTurn();
        await (library === 'millrace' ? logger.flush() : once(logger.end(), 'finish'));
      }
      await endAll(streams);
    },
  };
}

function pinoLike(minLength, nextFile) {
  const pino = require('pino');
  const [destinations, streams] = [[], []];
  const context = new AsyncLocalStorage();
  const open = ({ stdout, stream }) => {
    if (stream) return streams[streams.push(fs.createWriteStream(nextFile())) - 1];
    return destinations[
      destinations.push(pino.destination({ dest: stdout ? 1 : nextFile(), sync: true, minLength })) - 1
    ];
  };
  const mixinFor = ({ custom, traced, inContext }) => {
    if (inContext) return () => ({ ...context.getStore() });
    return custom ? () => ({ tenant: 'north' }) : traced && (() => ({ trace_id: traced }));
  };
  return {
    create(options = {}) {
      const all = Array.from({ length: options.files ?? 1 }, () => open(options));
      if (options.foreign) all.push({ write() {} });
      const settings = { base: null, mixin: mixinFor(options), redact: options.redact };
      return pino(
        { ...settings, nestedKey: options.metadata && 'metadata' },
        all.length === 1 ? all[0] : pino.multistream(all),
      );
    },
    info: (logger, message, fields) => logger.info(fields, message),
    debug: (logger, message, fields) => logger.debug(fields, message),
    withContext: (fields, task) => context.run(fields, task),
    finish() {
      for (const destination of destinations) destination.flushSync();
      return endAll(streams);
    },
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
