import { Transform } from 'node:stream';
import type { Format, Info } from '../core/record/info';
import { type Levels, npm, rankOf } from '../core/record/levels';
import { type AddOptions, type AnyTransport, BUILT_IN, type TransportLike } from '../core/transport';
import type { Outlet } from '../delivery/outlet';
import { atTime, clock } from '../util/clock';
import { notice } from '../util/console';
import { setField } from '../util/copy';
import { OptionReader } from '../util/options';
import { markEntry } from '../util/stack';
import { type Caller, log, write } from './calls';
import { type Gate, passes } from './gate';
import { defineLevelMethods } from './level-methods';
import { checkTransport, isLevelSetting, readAddOptions, readLoggerOptions, unknownLevel } from './options';
import { Pipeline } from './pipeline';
import { logDuration, Profiler } from './profiler';
import type { LoggerOptions, LoggerStats, Meta, ShutdownOptions } from './types';
import { shareColors } from './winston-colors';

const MOST_OPEN_PROFILES = 10_000;
const NO_BINDINGS: readonly object[] = [];

/** `init` hands the old global logger's backlog to the new one by these, also between two copies of millrace. */
export const TAKE_BACKLOG: unique symbol = Symbol.for('millrace.takeBacklog');
export const ADOPT_BACKLOG: unique symbol = Symbol.for('millrace.adoptBacklog');
type Handover = { records: Array<{ raw: Info; time: number }>; dropped: number };

/**
 * A logger's settings, transports and children. `Logger` adds the stream's behaviour, crash handlers and queries.
 * A child is an object whose prototype is its parent, so whatever it does not set for itself follows the parent.
 */
export abstract class LoggerBase extends Transform {
  declare silent: boolean;
  declare defaultMeta?: Meta;
  /** The start times of the `profile` calls that have not ended. */
  declare profilers: Record<string, number>;
  /** @internal */
  declare _pipeline: Pipeline;
  /** @internal */
  declare _gate: Gate;
  /** @internal */
  declare _bindings: readonly object[];

  constructor() {
    super({ objectMode: true, autoDestroy: false });
    this._pipeline = new Pipeline(this);
    this._gate = this._pipeline.gate('info');
    this._bindings = NO_BINDINGS;
  }

  /** The least severe level that is logged. A child follows its parent until its own is set. */
  get level(): string {
    return this._gate.level;
  }

  set level(level: string) {
    if (level === undefined && this !== this._pipeline.logger) delete (this as Partial<Caller>)._gate;
    else if (isLevelSetting(this.levels, level)) this._gate = this._pipeline.gate(level);
    else notice(`${unknownLevel('logger', level, this.levels).message}. It stays "${this.level}".`);
  }

  get levels(): Levels {
    return this._pipeline.levels;
  }

  set levels(levels: Levels) {
    const root = this._pipeline.logger as LoggerBase;
    this._pipeline.levels = levels;
    this._pipeline.onRoutesChanged();
    defineLevelMethods(root, levels, root._classPrototype());
  }

  get format(): Format {
    return this._pipeline.format;
  }

  /** As in winston, a format set on a child is not used. */
  set format(format: Format) {
    if (this === this._pipeline.logger) this._pipeline.setFormat(format);
    if (!this._pipeline.plan.isPredictable) shareColors();
  }

  /** Replaces the settings and transports. `format` and `levels` stay unless given; a transport given again stays open. */
  configure(options: LoggerOptions = {}): void {
    const { _pipeline: pipeline } = this;
    const root = pipeline.logger as LoggerBase;
    const { levels, level, format, queue, transports } = readLoggerOptions(options, pipeline.levels);
    root.silent = options.silent ?? false;
    root.defaultMeta = options.defaultMeta || null;
    root.profilers = {};
    root.levels = levels;
    root.level = level;
    if (format) root.format = format;
    pipeline.queue = queue;
    pipeline.members.remove(
      pipeline.outlets.filter((outlet) => !outlet.isHidden && !transports.includes(outlet.transport)),
    );
    pipeline.whileAdding(() => {
      for (const transport of transports) root.add(transport);
    });
  }

  /** A logger whose records also have these fields. */
  child(fields?: object): this {
    const child: this = Object.create(this);
    const { _bindings: bindings } = this;
    if (fields) child._bindings = bindings.length === 0 ? [fields] : [...bindings, fields];
    return child;
  }

  /** Whether some transport takes this level. */
  isLevelEnabled(level: string): boolean {
    const { levels } = this;
    if (rankOf(levels, this.level) === undefined) return false;
    const { outlets } = this._pipeline;
    const takesIt = (outlet: Outlet): boolean => outlet.isListed && passes(levels, level, outlet.level || this.level);
    return outlets.some(takesIt) || (!outlets.some((outlet) => outlet.isListed) && passes(levels, level, this.level));
  }

  /** The rank of the least severe level that the logger or a transport is set to. */
  getHighestLogLevel(): number | null {
    const listed = this._pipeline.outlets.filter((outlet) => outlet.isListed);
    const ranks = [this, ...listed].flatMap(({ level }) => rankOf(this.levels, level) ?? []);
    return ranks.length > 0 ? Math.max(...ranks) : null;
  }

  /** Adds a transport. `options` override the transport's own, for this logger only. */
  add(transport: TransportLike, options: AddOptions = {}): this {
    checkTransport(transport);
    const { _pipeline: pipeline, levels } = this;
    const checked = readAddOptions(options, levels);
    if (!isLevelSetting(levels, transport.level)) {
      notice(`${unknownLevel('transport', transport.level, levels).message}. It will get no records.`);
    }
    if (!(BUILT_IN in transport) || transport.format || options.format) shareColors();
    pipeline.whileAdding(() => pipeline.members.add(transport as AnyTransport, checked));
    return this;
  }

  /** Takes a transport off. It still gets its backlog, and is then closed unless another logger uses it. */
  remove(transport: TransportLike): this {
    const outlet = this._pipeline.members.find(transport);
    if (outlet) this._pipeline.members.remove([outlet]);
    return this;
  }

  clear(): this {
    this._pipeline.members.remove(this._pipeline.outlets.filter((outlet) => !outlet.isHidden));
    return this;
  }

  /** Closes every transport once it has its backlog. Use `shutdown` to wait for that. */
  close(): this {
    void this._pipeline.members.close(false);
    this.emit('close');
    return this;
  }

  /** Resolves when all that was logged so far has reached its destination, or that of the transport with this name. */
  flush(name?: string): Promise<void> {
    return this._pipeline.members.flush(name);
  }

  /** Resolves when no queue that may not drop is full. */
  ready(): Promise<void> {
    return this._pipeline.isFull ? this._pipeline.whenRoom() : Promise.resolve();
  }

  /** Flushes, closes and releases everything. What goes wrong is reported as at any other time, not thrown. */
  async shutdown(options: ShutdownOptions = {}): Promise<void> {
    const timeout = new OptionReader('shutdown', options).number('timeout');
    await this._pipeline.members.close(true, timeout ?? 30_000, timeout);
    this.emit('close');
  }

  stats(): LoggerStats {
    const { filtered, outlets } = this._pipeline;
    return { filtered, transports: outlets.filter((outlet) => !outlet.isHidden).map((outlet) => outlet.stats()) };
  }

  startTimer(): Profiler<this> {
    return new Profiler(this);
  }

  /** The first call with an id starts a timer. The second logs `durationMs`, with the id as the message. */
  profile(id: string | number, ...args: [meta?: Meta, ...rest: unknown[]]): this {
    const { profilers } = this;
    if (Object.hasOwn(profilers, id)) {
      const start = profilers[id];
      delete profilers[id];
      logDuration(this, start, args, id);
      return this;
    }
    setField(profilers, id, clock.now());
    if (++this._pipeline.profilesStarted % MOST_OPEN_PROFILES === 0) {
      for (const stale of Object.keys(profilers).slice(0, -MOST_OPEN_PROFILES)) delete profilers[stale];
    }
    return this;
  }

  /** @internal The prototype of the class that subclasses extend. */
  abstract _classPrototype(): object;

  /** @internal */
  [TAKE_BACKLOG](): Handover {
    return this._pipeline.backlog.take();
  }

  /** @internal */
  [ADOPT_BACKLOG]({ records, dropped }: Handover): void {
    for (const { raw, time } of records) atTime(time, () => this.write(raw));
    this._pipeline.countDropped(dropped);
  }
}

const { prototype } = LoggerBase;
const define = (name: PropertyKey, method: unknown): void => setField(prototype, name, method, false);

markEntry('profile', prototype.profile);
define('write', markEntry('write', write));
define('log', markEntry('log', log));
if (Symbol.asyncDispose) {
  define(Symbol.asyncDispose, function (this: LoggerBase) {
    return this.shutdown();
  });
}
Object.defineProperty(prototype, 'transports', {
  configurable: true,
  get(this: LoggerBase): TransportLike[] {
    return this._pipeline.outlets.filter((outlet) => outlet.isListed).map((outlet) => outlet.transport);
  },
});
// For `super.info()` in a subclass.
defineLevelMethods(prototype, npm.levels);
