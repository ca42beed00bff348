import { summarizeFields } from '../encode/summaries';
import { atTime, clock } from '../util/clock';
import { setField } from '../util/copy';
import { OptionReader } from '../util/options';
import { markEntry } from '../util/stack';
import { ADOPT_BACKLOG, type Handover, TAKE_BACKLOG } from './backlog';
import { type Caller, logMethod, sharedLog, write } from './calls';
import { defineLevelMethods } from './level-methods';
import { LoggerBase } from './logger-base';
import { checkTransport, readAddOptions, readLevel, readLoggerOptions } from './logger-options';
import type { ObjectChannel } from './object-channel';
import { logDuration, Profiler } from './profiler';
import type { Format } from './record/info';
import { type Levels, npm, passes, rankOf } from './record/levels';
import { Router, type Routes } from './router';
import type { AddOptions, AnyTransport, TransportLike } from './transport';
import type { LoggerOptions, LoggerStats, Meta, ShutdownOptions } from './types';

const MOST_OPEN_PROFILES = 10_000;
const NO_BINDINGS: readonly object[] = [];

let profilesStarted = 0;

/**
 * A logger's settings, transports and children, in any runtime. In Node, winston/stream-logger.ts adds to it.
 * A child is an object whose prototype is its parent, so whatever it does not set for itself follows the parent.
 */
export abstract class CoreLogger extends LoggerBase {
  /** Set it to log nothing. */
  declare silent: boolean;
  /** Fields for every record. They are read at each call. */
  declare defaultMeta?: Meta;
  /** The start times of the `profile` calls that have not ended. */
  declare profilers: Record<string, number>;
  /** @internal */
  _router: Router = new Router(this);
  /** @internal */
  _level = 'info';
  /** @internal */
  _routes: Routes = this._router.routesFor('info');
  /** @internal */
  _bindings = NO_BINDINGS;
  /** @internal */
  _prototype: object = Object.getPrototypeOf(this);
  /** @internal A `log` of its own, so that the method knows its logger when it is called without one. */
  declare _ownLog: unknown;
  /** Set while `configure` adds transports, so that all of them get the backlog. */
  private _isConfiguring = false;

  /** A runtime's logger class gives its own prototype, and calls `configure` once it is ready for that. */
  protected constructor(private readonly _builtInPrototype: object) {
    super();
    // Not enumerable, or a stack trace would give `_ownLog` as the method's name.
    setField(this, '_ownLog', logMethod(this as Caller), false);
    setField(this, 'log', this._ownLog, false);
  }

  /** The least severe level that is logged. A child follows its parent until its own is set. */
  get level(): string {
    return this._level;
  }

  set level(level: string) {
    if (level === undefined && this !== this._root) {
      for (const key of ['_level', '_routes']) Reflect.deleteProperty(this, key);
      return;
    }
    this._level = readLevel('logger', level, this.levels, this._level);
    this._routes = this._router.routesFor(this._level);
  }

  /** The level names and their ranks. A lower rank is more severe. */
  get levels(): Levels {
    return this._router.levels;
  }

  set levels(levels: Levels) {
    this._router.levels = levels;
    this._router.forgetRoutes();
    defineLevelMethods(this._root, levels, this._builtInPrototype);
  }

  /** Runs on every record that some transport takes. As in winston, a format set on a child is not used. */
  get format(): Format {
    return this._router.format;
  }

  set format(format: Format) {
    if (this !== this._root) return;
    this._router.format = format;
    this._router.forgetRoutes();
  }

  /** @internal */
  get _root(): this {
    return this._router.logger as this;
  }

  /** Replaces the settings and transports. `format` and `levels` stay unless given; a transport given again stays open. */
  configure(options: LoggerOptions = {}): void {
    const { _root: root, _router: router } = this;
    const { levels, level, format, queue, transports } = readLoggerOptions(options, router.levels);
    root.silent = options.silent ?? false;
    root.defaultMeta = options.defaultMeta || null;
    root.profilers = {};
    root.levels = levels;
    root.level = level;
    if (format) root.format = format;
    router.outlets.queue = queue;
    const replaced = router.outlets.visible.filter((each) => !each.onlyCrashes && !transports.includes(each.transport));
    router.outlets.remove(replaced);
    root._isConfiguring = true;
    try {
      for (const transport of transports) root.add(transport);
    } finally {
      root._isConfiguring = false;
    }
    router.releaseBacklog();
  }

  /** A logger whose records also have these fields. It shares the transports, and is cheap enough for every request. */
  child(fields?: object): this {
    const child: this = Object.create(this);
    const { _bindings: bindings } = this;
    const added = summarizeFields(fields);
    if (added) child._bindings = bindings.length === 0 ? [added] : [...bindings, added];
    return child;
  }

  /** Whether some transport takes this level. */
  isLevelEnabled(level: string): boolean {
    if (rankOf(this.levels, level) === undefined) return false;
    const route = this._router.route(level, this._level, this._routes);
    route.isLevelEnabled ??=
      rankOf(this.levels, this._level) !== undefined &&
      this._levelSettings().some((setting) => passes(this.levels, level, setting));
    return route.isLevelEnabled;
  }

  /** The rank of the least severe level that the logger or a transport is set to. */
  getHighestLogLevel(): number | null {
    const ranks = [this.level, ...this._levelSettings()].flatMap((setting) => rankOf(this.levels, setting) ?? []);
    return ranks.length > 0 ? Math.max(...ranks) : null;
  }

  /** Adds a transport. `options` override the transport's own, for this logger only. */
  add(transport: TransportLike, options: AddOptions = {}): this {
    checkTransport(transport);
    const checked = readAddOptions(options, this.levels);
    readLevel('transport', transport.level, this.levels, 'none');
    this._router.outlets.add(this._channelOf(transport as AnyTransport), checked);
    if (!this._isConfiguring) this._router.releaseBacklog();
    return this;
  }

  /** Removes a transport. It still gets its queued records, and is then closed unless another logger uses it. */
  remove(transport: TransportLike): this {
    const outlet = this._router.outlets.find(transport);
    if (outlet) this._router.outlets.remove([outlet]);
    return this;
  }

  /** Removes every transport, as `remove` does. */
  clear(): this {
    const { outlets } = this._router;
    outlets.remove(outlets.visible);
    return this;
  }

  /** Closes each transport once its queued records are delivered. Use `shutdown` to wait for that. */
  close(): this {
    void this._router.outlets.close(false);
    this.emit('close');
    return this;
  }

  /**
   * Resolves when all that was logged so far has reached its destination, or that of the transport with this name or
   * id. Rejects with the cause if one of those records has failed.
   */
  flush(name?: string): Promise<void> {
    return this._router.outlets.flush(name);
  }

  /** Resolves when every queue with `overflow: 'block'` has room. */
  ready(): Promise<void> {
    const { outlets } = this._router;
    return outlets.isFull ? outlets.whenRoom() : Promise.resolve();
  }

  /** Flushes, closes and releases everything. What goes wrong is reported as at any other time, not thrown. */
  async shutdown(options: ShutdownOptions = {}): Promise<void> {
    const timeout = new OptionReader('shutdown', options).number('timeout');
    await this._router.outlets.close(true, timeout ?? 30_000, timeout);
    this.emit('close');
  }

  /** What has become of the records so far, by transport. */
  stats(): LoggerStats {
    const { filtered, outlets } = this._router;
    return { filtered, transports: outlets.visible.map((outlet) => outlet.stats()) };
  }

  /** Starts a timer, whose `done` logs `durationMs`. */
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
    if (++profilesStarted % MOST_OPEN_PROFILES === 0) {
      for (const stale of Object.keys(profilers).slice(0, -MOST_OPEN_PROFILES)) delete profilers[stale];
    }
    return this;
  }

  /** @internal The level of each transport, or the logger's own if it has none. */
  private _levelSettings(): string[] {
    const { _router: router, _level: level } = this;
    const listed = router.outlets.current.filter((outlet) => outlet.isListed);
    return listed.length > 0 ? listed.map((outlet) => router.thresholdOf(outlet, level)) : [level];
  }

  /** @internal The channel that calls a transport's public methods. Its kind depends on the runtime. */
  abstract _channelOf(transport: AnyTransport): ObjectChannel;

  /** @internal */
  [TAKE_BACKLOG](): Handover {
    return this._router.backlog.take();
  }

  /** @internal */
  [ADOPT_BACKLOG]({ records, dropped }: Handover): void {
    for (const { raw, time } of records) atTime(time, () => this.write(raw));
    this._router.countDropped(dropped);
  }
}

const { prototype } = CoreLogger;
const define = (name: PropertyKey, method: unknown): void => setField(prototype, name, method, false);

markEntry('profile', prototype.profile);
define('write', write);
define('log', sharedLog);
if (Symbol.asyncDispose) {
  define(Symbol.asyncDispose, function (this: CoreLogger) {
    return this.shutdown();
  });
}
Object.defineProperty(prototype, 'transports', {
  configurable: true,
  get(this: CoreLogger): TransportLike[] {
    return this._router.outlets.current.filter((outlet) => outlet.isListed).map((outlet) => outlet.transport);
  },
});
// For `super.info()` in a subclass.
defineLevelMethods(prototype, npm.levels);
