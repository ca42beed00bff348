// TypeScript as it is written for winston's types.
import type { Agent } from 'node:http';
import { PassThrough } from 'node:stream';
import * as logform from 'logform';
import winston, {
  type Container,
  config,
  createLogger,
  format,
  type LeveledLogMethod,
  type LogEntry,
  type Logform,
  Logger,
  type LoggerOptions,
  type LogMethod,
  type Profiler,
  type QueryOptions,
  type transport,
  transports,
} from 'winston';
import type { AbstractConfigSet, AbstractConfigSetLevels, NpmConfigSetLevels } from 'winston/lib/winston/config';
import type { ConsoleTransportInstance, FileTransportOptions } from 'winston/lib/winston/transports';
import TransportStream from 'winston-transport';

// Transports
declare const agent: Agent;
declare const common: TransportStream.TransportStreamOptions;
const rotation: FileTransportOptions = { filename: 'a.log', maxsize: 1, maxFiles: 2, tailable: true, lazy: true };
const file: winston.transports.FileTransportInstance = new transports.File({ ...common, ...rotation });
const terminal: ConsoleTransportInstance = new transports.Console({ stderrLevels: ['error'], eol: '\n' });
const httpOptions: winston.transports.HttpTransportOptions = { agent, auth: { bearer: undefined }, headers: {} };
const http: transports.HttpTransportInstance = new transports.Http({ ...httpOptions, ssl: {}, batch: true });
const stream = new transports.Stream({ stream: new PassThrough() });
new transports.File({ rotationFormat: () => 'x', options: { flags: 'w' } as object, stream: process.stdout });
export const settings = [file.filename, file.dirname, file.maxsize, file.name, terminal.eol, http.host, http.port];
export const names: string[] = [file.name, terminal.name, http.name, file.filename];
file.on('finish', () => file.close?.());
file.level = 'debug';

class Foreign extends TransportStream {
  override log(info: LogEntry, next: () => void): void {
    this.emit('logged', info);
    next();
  }
}
class Louder extends transports.Console {
  override log(info: Logform.TransformableInfo, next: () => void): void {
    super.log?.(info, next);
  }
}
const ours: winston.transport[] = [file, terminal, http, stream, new Foreign(), new Louder()];
const theirs: TransportStream[] = ours;
export const one: transport = theirs[0];
export const transportOptions: winston.transport.TransportStreamOptions = common;

// Formats
const line = format.printf(
  ({ level, message, timestamp }: Logform.TransformableInfo) => `${timestamp}${level}${message}`,
);
const tag: Logform.FormatWrap = format((info, options) => Object.assign(info, options));
const keep: Logform.TransformFunction = (info) => (info.secret ? false : info);
const theirFunction: logform.TransformFunction = keep;
const ourFunction: winston.Logform.TransformFunction = theirFunction;
export const called = [keep({ level: 'info', message: '' }), tag({ any: 1 }), format(ourFunction)()];
export const wrapped: Logform.FormatWrap = logform.format(keep);
export const unwrapped: logform.FormatWrap = tag;
let growing = format.combine(format.timestamp({ format: () => 'now', alias: 'at' }), logform.format.json(), line);
growing = format.simple();
let chosen = format.json();
chosen = format.combine(chosen, format.colorize());
chosen = format.printf((info: logform.TransformableInfo) => `${info.message}`);
const list = [format.timestamp(), format.errors({ stack: true })];
list.push(format.colorize({ all: true, colors: { info: ['red'] } }), format.json());
export const all: logform.Format[] = [
  growing,
  chosen,
  logform.format.combine(...list),
  format.align(),
  format.cli({ levels: config.cli.levels, all: true }),
  format.errors({} as object),
  format.json({ space: 2, replacer: (_key, value) => value, circularValue: TypeError, bigint: false }),
  format.json({} as logform.JsonOptions),
  format.label({ label: 'a', message: true } satisfies Logform.LabelOptions),
  format.logstash(),
  format.metadata({ fillExcept: ['level'] }),
  format.ms(),
  format.padLevels({ levels: config.npm.levels }),
  format.prettyPrint({ depth: 2, colorize: true }),
  format.splat(),
  format.uncolorize({ raw: false }),
];
const colorizer: Logform.Colorizer = format.colorize();
export const theirColorizer: logform.Format = colorizer;
export const painted: string = colorizer.colorize('info', 'text');
export const handWritten: Logform.Format = { transform: (info) => info };
export const raw = (info: Logform.TransformableInfo) => [info[Symbol.for('splat')], line.transform(info)];

// Loggers
const levels: AbstractConfigSetLevels = config.syslog.levels;
export const npmLevels: NpmConfigSetLevels = winston.config.npm.levels;
export const rank = (name: string): number => winston.config.npm.levels[name];
export const colour = (name: string): string | string[] => winston.config.npm.colors[name];
export const preset: AbstractConfigSet = config.cli;
winston.addColors({ audit: 'blue' });
config.addColors(preset.colors);

const options: LoggerOptions = { levels, format: all[0], transports: theirs, exitOnError: (error: Error) => !error };
const logger: winston.Logger = createLogger(options);
let replaced = createLogger({ levels: config.syslog.levels });
replaced = logger;
export const inner: TransportStream[] = replaced.transports;
export const listed: winston.transport[] = logger.transports;
export const built = createLogger({ transports: logger.transports, format: logger.format, levels: logger.levels });
export const isFile = logger.transports.filter((each) => each instanceof transports.File).map((each) => each.filename);
for (const each of logger.transports) each.on('finish', () => each.close?.()).silent = true;

logger.log('info', 'a', 1, {}).log({ level: 'info', message: 'b', n: 1 }).log('info', new Error('c'));
logger.info('a', 1).warn({ message: 'b' }).error(new Error('c')).crit('d').child({ a: 1 }).add(file).remove(file);
export const methods: [LogMethod, LeveledLogMethod] = [logger.log, logger.debug];
export const enabled: boolean = logger.isDebugEnabled() && logger.isLevelEnabled('info');
export const byName = (level: keyof Logger & ('info' | 'warn')) => logger[level]('text');
const profiler: Profiler = logger.startTimer();
export const timed: [boolean, Logger] = [profiler.done({ message: 'done' }), profiler.logger];
logger.profile('id', { level: 'debug' }).configure({ transports: terminal });
logger.exceptions.handle(file, terminal);
logger.exceptions.unhandle(file);
logger.on('finish', () => {}).on('error', (error: Error) => error.message);
logger.end();
const query: QueryOptions = {
  from: new Date(),
  until: new Date(),
  rows: 1,
  start: 0,
  order: 'desc',
  fields: undefined,
};
logger.query(query, (error: Error, results) => results.file ?? error);
logger.query(query, (error, results) => results.file ?? error.message);
export const tail: NodeJS.ReadableStream = logger.stream({ start: -1 }).on('log', (record) => record.message);
export const crash: object = new winston.ExceptionHandler(logger).getAllInfo('text');
export const handlers = [logger.rejections.getOsInfo(), logger.exceptions.handlers.size, logger.exceptions.catcher];

class Service extends Logger {
  constructor(readonly service: string) {
    super({ defaultMeta: { service } });
  }
  override close(): this {
    return super.close();
  }
}
export const service: string = new Service('a').child({}).service;
interface Audited extends Logger {
  audit: LeveledLogMethod;
}
export const audited = createLogger({ levels: { audit: 0 } }) as Audited;
export const alsoAudited = createLogger({ levels }) as Logger & Record<'audit', LeveledLogMethod>;
export const partial: Partial<Logger> = { info: () => logger, level: 'info' };
export const inferred: ReturnType<typeof createLogger> = logger;
export const parameter: Parameters<typeof createLogger>[0] = options;

// The module
const container: Container = new winston.Container(options);
export const contained: Logger[] = [container.add('a', options), winston.loggers.get('a'), winston.child({})];
winston.level = winston.version;
winston.exitOnError = false;
winston.exceptions.handle(file);
winston.configure(options);
export const chained: Logger = winston.add(file).info('a');
winston.log('info', 'a', {}).remove(file);
winston.profile('id');
winston.startTimer().done();
winston.query(query, (_error, results) => results);
