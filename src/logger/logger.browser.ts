// The logger of the browser build. It makes the same records as Node's, and has no stream, queue, query, timer
// or crash handler: with those, the build would be well over its 15 kB.

import { type Fields, type Format, type Info, levelOf } from '../core/record/info';
import { resolveLazy } from '../core/record/lazy';
import { type Levels, levelNames, npm, rankOf } from '../core/record/levels';
import { nearestLevel } from '../core/record/severity';
import type { AddOptions, TransportLike } from '../core/transport';
import { runSteps } from '../formats/format';
import { json } from '../formats/json';
import { atTime, clock } from '../util/clock';
import { notice } from '../util/console';
import { readSafely } from '../util/errors';
import { OptionReader } from '../util/options';
import { markEntry } from '../util/stack';
import { ADOPT_BACKLOG, TAKE_BACKLOG } from './base.browser';
import { Emitter } from './emitter.browser';
import { passes } from './gate';
import { checkTransport, isLevelSetting, unknownLevel } from './options';
import { Outlet } from './outlet.browser';
import type { LoggerOptions, LoggerStats } from './types';
import { infoFromArguments, infoFromEntry, infoFromMessage, isEntry, isEntryWithMessage } from './winston-calls';

/** How many records a logger without transports keeps. The oldest give way. */
const BACKLOG_CAPACITY = 1024;

type Backlog = { records: Array<{ raw: Info; time: number }> };

export class Logger extends Emitter {
  declare level: string;
  declare silent?: boolean;
  declare defaultMeta?: unknown;
  levels: Levels = npm.levels;
  format: Format = json();
  _bindings: readonly object[] = [];
  /** A child is an object whose prototype is its parent. What all of a family share is changed here. */
  private readonly _root: Logger = this;
  private _outlets: Outlet[] = [];
  private readonly _held: Backlog['records'] = [];
  private _filtered = 0;
  private _isReporting = false;

  constructor(options?: LoggerOptions) {
    super();
    this.configure(options);
  }

  get transports(): TransportLike[] {
    return this._outlets.map((outlet) => outlet._transport);
  }

  configure(options: LoggerOptions = {}): void {
    const { _root: root } = this;
    const format = new OptionReader('logger', options).format('format') ?? root.format;
    const { levels = root.levels, level = nearestLevel(levels, 'info') } = options;
    const transports = [options.transports ?? []].flat();
    if (!isLevelSetting(levels, level)) throw unknownLevel('logger', level, levels);
    Object.assign(root, { levels, level, format, silent: options.silent, defaultMeta: options.defaultMeta });
    for (const name of levelNames(levels)) root._defineLevel(name);
    for (const transport of root.transports) if (!transports.includes(transport)) root.remove(transport);
    const held = root[TAKE_BACKLOG]();
    for (const transport of transports) root.add(transport);
    root[ADOPT_BACKLOG](held);
  }

  child(fields: object = {}): this {
    return Object.assign(Object.create(this), { _bindings: [...this._bindings, fields] });
  }

  isLevelEnabled(level: string): boolean {
    return this._outlets.length > 0 ? this._outletsFor(level).length > 0 : this._passes(level);
  }

  log(first: unknown, ...args: unknown[]): this {
    if (args.length === 0 && isEntry(first)) return this._log(readSafely(first, 'level') as string, [first], false);
    return this._log(first as string, args, false);
  }

  write(info: Info): boolean {
    this._log(levelOf(info), [info], false);
    return true;
  }

  add(transport: TransportLike, options: AddOptions = {}): this {
    checkTransport(transport);
    const { _root: root } = this;
    const known = root._outlets[root.transports.indexOf(transport)];
    if (known) known._options = options;
    else root._outlets = [...root._outlets, new Outlet(transport, options, (...args) => root._announce(...args))];
    root[ADOPT_BACKLOG](root[TAKE_BACKLOG]());
    return this;
  }

  remove(transport: TransportLike): this {
    const outlet = this._outlets[this.transports.indexOf(transport)];
    this._root._outlets = this._outlets.filter((other) => other !== outlet);
    void outlet?._close();
    return this;
  }

  clear(): this {
    for (const transport of this.transports) this.remove(transport);
    return this;
  }

  async flush(name?: string): Promise<void> {
    await Promise.all(this._outlets.map((outlet) => (!name || outlet._counts.name === name) && outlet._flush()));
  }

  async shutdown(): Promise<void> {
    await Promise.all(this._outlets.map((outlet) => outlet._close()));
  }

  close(): this {
    void this.shutdown();
    return this;
  }

  stats(): LoggerStats {
    return { filtered: this._filtered, transports: this._outlets.map((outlet) => ({ ...outlet._counts })) };
  }

  [TAKE_BACKLOG](): Backlog {
    return { records: this._held.splice(0) };
  }

  [ADOPT_BACKLOG]({ records }: Backlog): void {
    for (const { raw, time } of records) atTime(time, () => this.write(raw));
  }

  /** Leaves alone what the class has under the same name, such as a subclass's own `info`. */
  private _defineLevel(level: string): void {
    const root = this;
    const members = this as unknown as Fields;
    members[level] ??= markEntry(level, function (this: unknown, ...args: unknown[]) {
      return (this instanceof Logger ? this : root)._log(level, args, true);
    });
    members[`is${level[0].toUpperCase()}${level.slice(1)}Enabled`] ??= function (this: Logger) {
      return this.isLevelEnabled(level);
    };
  }

  private _passes(level: string, limit?: string): boolean {
    return passes(this.levels, level, limit || this.level || this._root.level);
  }

  private _outletsFor(level: string): Outlet[] {
    return this._outlets.filter(
      ({ _transport: transport, _options: options }) =>
        !transport.silent && this._passes(level, options.level || transport.level),
    );
  }

  private _recordOf(level: string, [message, ...values]: unknown[], isLevelMethod: boolean): Info {
    if (values.length > 0) return infoFromArguments(this, level, message, values);
    const isWhole = isLevelMethod ? isEntryWithMessage(message) : isEntry(message);
    return isWhole
      ? infoFromEntry(this, level, message as Fields)
      : infoFromMessage(this, level, message, !isLevelMethod);
  }

  private _log(level: string, args: unknown[], isLevelMethod: boolean): this {
    if (rankOf(this.levels, level) === undefined) notice(unknownLevel('log', level, this.levels).message);
    if (this.silent || !this.isLevelEnabled(level)) return this;
    try {
      const raw = this._recordOf(level, args.length > 0 ? args.map(resolveLazy) : [''], isLevelMethod);
      if (this._outlets.length > 0) this._dispatch(raw);
      else if (this._held.push({ raw, time: clock.now() }) > BACKLOG_CAPACITY) this._held.shift();
    } catch (thrown) {
      for (const outlet of this._outletsFor(level)) outlet._reject(thrown);
    }
    return this;
  }

  private _dispatch(raw: Info): void {
    const { _root: root } = this;
    const info = runSteps([root.format], raw);
    if (!info) root._filtered++;
    else for (const outlet of this._outletsFor(levelOf(raw))) if (!outlet._offer(info)) root._filtered++;
  }

  /** A listener does not hear of the troubles of what it logs itself. */
  private _announce(event: string, value: object, transport: TransportLike): void {
    if (this._isReporting) return;
    this._isReporting = true;
    try {
      if (!this.emit(event, value, transport) && event === 'error') throw value;
    } catch (thrown) {
      notice(`${thrown}`);
    }
    this._isReporting = false;
  }
}

markEntry('log', Logger.prototype.log);

export function createLogger(options?: LoggerOptions): Logger {
  return new Logger(options ?? undefined);
}
