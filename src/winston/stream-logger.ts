import type { TransformCallback } from 'node:stream';
import { write } from '../core/calls';
import { CoreLogger } from '../core/logger';
import { readLoggerOptions } from '../core/logger-options';
import type { ObjectChannel } from '../core/object-channel';
import type { Format, Info } from '../core/record/info';
import type { Levels } from '../core/record/levels';
import { stepsOf } from '../core/route';
import { type AddOptions, type AnyTransport, BUILT_IN, isStream, type TransportLike } from '../core/transport';
import type {
  ExitOnError,
  LevelCall,
  LevelMethods,
  LogCall,
  LoggerEvents,
  LoggerOptions,
  Meta,
  PresetLevel,
  ShutdownOptions,
} from '../core/types';
import { areBuiltIn } from '../formats/line-use';
import type { LogStream, QueryMethod, QueryOptions, StreamOptions } from '../query/types';
import { foreignChannelOf } from '../transports/foreign';
import { setField } from '../util/copy';
import { shareColors } from './colors';
import { ExceptionHandler, RejectionHandler } from './crash-handler';
import { StreamTap } from './stream-tap';
import { levelAsKey, removedInWinston3, tolerateLoggerOptions } from './tolerated-options';

export type LogMethod = LogCall<Logger>;
export type LeveledLogMethod = LevelCall<Logger>;

/** A transport in `logger.transports`. Typed as a stream, as in winston, although a plain object stays one. */
export type ListedTransport = TransportLike & import('node:stream').Writable;

/** The members that are put on the prototype or the instance at run time. */
interface LevelledLogger extends CoreLogger, LevelMethods<PresetLevel, Logger> {
  /** Logs at the level that is given first, or that the entry has. */
  log: LogMethod;
  /** Logs a message and its fields at the level `error`. */
  error: LeveledLogMethod;
  /** Logs a message and its fields at the level `warn`. */
  warn: LeveledLogMethod;
  /** Logs a message and its fields at the level `info`. */
  info: LeveledLogMethod;
  /** Logs a message and its fields at the level `http`. */
  http: LeveledLogMethod;
  /** Logs a message and its fields at the level `verbose`. */
  verbose: LeveledLogMethod;
  /** Logs a message and its fields at the level `debug`. */
  debug: LeveledLogMethod;
  /** Logs a message and its fields at the level `silly`. */
  silly: LeveledLogMethod;
  /** The transports, in the order in which they were added. Those that take only crashes are left out. */
  transports: ListedTransport[];
  /** Listens for `'error'`, `'drop'`, or an event of the stream such as `'finish'`. */
  on<Event extends keyof LoggerEvents>(event: Event, listener: LoggerEvents[Event]): this;
  on(event: string | symbol, listener: (...values: Meta[]) => void): this;
  /** As `on`, for the next such event only. */
  once<Event extends keyof LoggerEvents>(event: Event, listener: LoggerEvents[Event]): this;
  once(event: string | symbol, listener: (...values: Meta[]) => void): this;
}

const LevelledLogger = CoreLogger as unknown as new (builtInPrototype: object) => LevelledLogger;

const isTransport = (destination: unknown): destination is AnyTransport =>
  typeof (destination as AnyTransport | undefined)?.log === 'function' &&
  isStream(destination as AnyTransport) &&
  !(destination instanceof Logger);

/** The `write` of a subclass that overrides `_transform`, where winston shows it every record. */
function writeThroughTransform(this: Logger, info: Info, encoding?: unknown, done = encoding): boolean {
  this._transform(info, 'utf8', (error, output) => {
    if (error) this._router.onFormatError(error);
    else if (output) write.call(this, output);
    if (typeof done === 'function') process.nextTick(done, error);
  });
  const { outlets } = this._router;
  if (outlets.isFull) void outlets.whenRoom();
  return !outlets.isFull;
}

/** A logger, and also an object-mode stream of its records. */
export class Logger extends LevelledLogger {
  /** Logs uncaught exceptions, from `exceptions.handle(transport)` on. */
  declare exceptions: ExceptionHandler<Logger>;
  /** Logs unhandled rejections, from `rejections.handle(transport)` on. */
  declare rejections: RejectionHandler<Logger>;
  /** Whether the process ends after a crash has been logged, or a function of the error that says so. */
  declare exitOnError: ExitOnError;
  /** Asks every transport that can answer. With a callback it has winston's shape and defaults. */
  declare query: QueryMethod;
  /** @internal */
  private readonly _tap: StreamTap;

  constructor(options?: LoggerOptions) {
    super(prototype);
    this._tap = new StreamTap(this, this._router);
    // In winston every transport is a pipe, and code counts them there.
    Object.defineProperty(Reflect.get(this, '_readableState'), 'pipesCount', { get: () => this.transports.length });
    const isTransformOverridden = this._transform !== prototype._transform;
    if (isTransformOverridden && this.write === write) setField(this, 'write', writeThroughTransform, false);
    this.configure(options);
  }

  /** @internal */
  override get format(): Format {
    return super.format;
  }

  /** @internal */
  override set format(format: Format) {
    super.format = format;
    if (!areBuiltIn(stepsOf(format))) shareColors();
  }

  override configure(given?: LoggerOptions): void {
    const options = tolerateLoggerOptions(given);
    const root = this._root;
    const { transports } = readLoggerOptions(options, this.levels);
    root._resetCrashTransports(transports, [options.exceptionHandlers, options.rejectionHandlers].flat());
    root._stopHandlingCrashes();
    root.exceptions = new ExceptionHandler(root);
    root.rejections = new RejectionHandler(root);
    root.exitOnError = options.exitOnError === undefined ? true : options.exitOnError;
    super.configure(options);
    if (options.exceptionHandlers) root.exceptions.handle(options.exceptionHandlers);
    if (options.rejectionHandlers) root.rejections.handle(options.rejectionHandlers);
  }

  override add(transport: TransportLike, options?: AddOptions): this {
    if (Array.isArray(transport?.level)) transport.level = levelAsKey(transport.level);
    if (!(BUILT_IN in Object(transport)) || !areBuiltIn(stepsOf(options?.format ?? transport.format))) shareColors();
    super.add(transport, options);
    if (transport.handleExceptions) this.exceptions.handle();
    if (transport.handleRejections) this.rejections.handle();
    return this;
  }

  override close(): this {
    this._stopHandlingCrashes();
    return super.close();
  }

  override shutdown(options?: ShutdownOptions): Promise<void> {
    const closed = super.shutdown(options);
    if (!this.writableEnded) this.end();
    return closed;
  }

  /** Piping to a transport adds it. Any other destination reads the records as a stream. */
  override pipe<Destination extends NodeJS.WritableStream>(
    destination: Destination,
    options?: { end?: boolean },
  ): Destination {
    if (!isTransport(destination)) return super.pipe(destination, options);
    if (!this._router.outlets.find(destination)) this.add(destination);
    return destination;
  }

  override unpipe(destination?: NodeJS.WritableStream): this {
    if (isTransport(destination)) return this.remove(destination);
    if (!destination) this.clear();
    return super.unpipe(destination);
  }

  override removeListener(event: string | symbol, listener: (...values: Meta[]) => void): this {
    super.removeListener(event, listener);
    this._tap.onListenerRemoved();
    return this;
  }

  override removeAllListeners(...event: [event?: string | symbol]): this {
    super.removeAllListeners(...event);
    this._tap.onListenerRemoved();
    return this;
  }

  override off(event: string | symbol, listener: (...values: Meta[]) => void): this {
    return this.removeListener(event, listener);
  }

  /** Follows the transports that can be followed. The result emits 'log' for each record. */
  stream(options: StreamOptions = {}): LogStream {
    return engine().streamTransports(this.transports, options);
  }

  /** @deprecated Use `exceptions.handle()`. */
  handleExceptions(...transports: Array<TransportLike | TransportLike[]>): void {
    this.exceptions.handle(...transports);
  }

  /** @deprecated Use `exceptions.unhandle()`. */
  unhandleExceptions(): void {
    this.exceptions.unhandle();
  }

  /** @internal */
  cli(): never {
    throw removedInWinston3('logger.cli()');
  }

  override _transform(info: Info, _encoding: unknown, done: TransformCallback): void {
    write.call(this, info);
    done();
  }

  override _read(): void {
    this._tap.onRead();
  }

  override _final(done: (error?: Error | null) => void): void {
    const closed = this._router.outlets.close(true);
    this._stopHandlingCrashes();
    void closed.then(() => done());
  }

  /** @internal */
  override _channelOf(transport: AnyTransport): ObjectChannel {
    return foreignChannelOf(transport);
  }

  /** @internal Removes the transports that take only crashes. One that is given again stays open, with no kind of crash yet. */
  private _resetCrashTransports(transports: unknown[], forCrashes: unknown[]): void {
    const { outlets } = this._router;
    for (const outlet of outlets.open) {
      if (transports.includes(outlet.transport)) outlet.onlyCrashes = undefined;
      else if (forCrashes.includes(outlet.transport)) outlet.onlyCrashes = new Set();
    }
    outlets.remove(outlets.current.filter(({ onlyCrashes }) => onlyCrashes?.size));
  }

  /** @internal */
  private _stopHandlingCrashes(): void {
    this.exceptions?.unhandle();
    this.rejections?.unhandle();
  }
}

// Outside the class, since esbuild renames a class that refers to itself, and stack traces would show `_Logger`.
const prototype: Logger = Logger.prototype;

/** Loaded at the first query, so that a program that only writes logs does not pay for reading them. */
function engine(): typeof import('../query/transports') {
  return require('../on-demand').loggerQueries();
}

prototype.query = function (this: Logger, options?: QueryOptions, callback?: unknown) {
  // Not `flush`, which would take the failures that the application's next flush has to hear of.
  const asked = this._router.outlets.open.filter((outlet) => typeof outlet.transport.query === 'function');
  const drain = (): Promise<unknown> => Promise.all(asked.map((outlet) => new Promise((done) => outlet.drain(done))));
  const source = { transports: this.transports, flush: drain };
  return engine().queryTransports(source, options, callback);
} as QueryMethod;

/** A logger with a method for each of its levels. */
export type LoggerWith<LevelSet extends Levels> = string extends keyof LevelSet
  ? Logger
  : Logger & LevelMethods<keyof LevelSet & string, Logger & Record<keyof LevelSet, LeveledLogMethod>>;

/** Makes a logger. It logs from `info` up, as JSON, to the `transports` given here or added later. */
export function createLogger<LevelSet extends Levels = Levels>(
  options?: LoggerOptions<LevelSet>,
): LoggerWith<LevelSet> {
  return new Logger(options) as LoggerWith<LevelSet>;
}
