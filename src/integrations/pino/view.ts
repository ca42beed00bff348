import type { Fields } from '../../core/record/info';
import { findLevel, rankOf } from '../../core/record/levels';
import { nearestLevel } from '../../core/record/severity';
import { summarizeFields } from '../../encode/summaries';
import { setField } from '../../util/copy';
import { invalidOption, OptionReader } from '../../util/options';
import { markEntry } from '../../util/stack';
import type { Logger } from '../../winston/stream-logger';
import { isLogger } from '../target';
import { logCall } from './call';
import { LEVEL_MAPPING, type LevelMapping, NAMES, pinoLevelOf, VALUES } from './levels';
import { addSerializers, censorError, type SerializerList, type Serializers, serialize } from './serializers';

/** A log method with pino's order of arguments. `values` fill the `%s`, `%d` and `%o` of the message. */
export interface PinoLogMethod {
  (message: string, ...values: unknown[]): void;
  (fieldsOrError: unknown, message?: string, ...values: unknown[]): void;
  /** As in bunyan, a call with no arguments tells whether the level is on. */
  (): boolean;
}

/** The options of `asPino`, and of `child`. */
export interface PinoOptions {
  /** The level of this view and its children: one of pino's, `'silent'`, or one of the logger's. */
  level?: string;
  /** For a field's name, the function that gives what is logged in place of its value. */
  serializers?: Serializers;
  /** Text to put before each message, after that of the parent. */
  msgPrefix?: string;
}

/** A millrace logger with pino's methods. */
export class PinoView {
  /** Logs at the logger's `fatal`, or at the nearest level it has, which in the default set is `error`. */
  declare fatal: PinoLogMethod;
  declare error: PinoLogMethod;
  declare warn: PinoLogMethod;
  declare info: PinoLogMethod;
  declare debug: PinoLogMethod;
  declare trace: PinoLogMethod;
  /** The text that is put before each message. */
  msgPrefix: string;
  /** @internal */
  _serializers: SerializerList;
  /** @internal The level as it was set here, for `fatal` and `silent`, which the logger may have no level for. */
  _level: string | undefined = undefined;
  /** @internal The logger whose level this view sets, once `setBindings` has put a child of it in `_logger`. */
  _levelOwner: Logger | undefined = undefined;

  /** @internal */
  constructor(
    /** @internal */ public _logger: Logger,
    /** @internal */ readonly _parent: PinoView | undefined,
    /** @internal */ public _bindings: Fields | undefined,
  ) {
    this._serializers = _parent ? _parent._serializers : [];
    this.msgPrefix = _parent ? _parent.msgPrefix : '';
  }

  /** The least severe level that is logged, by pino's name for it. Setting it sets that of the logger behind the view. */
  get level(): string {
    return this._strictLevel() ?? pinoLevelOf(this._logger.levels, this._logger.level);
  }

  set level(given: string) {
    const { levels } = this._logger;
    const level = findLevel(levels, given) ?? String(given).toLowerCase();
    if (!Object.hasOwn(VALUES, level) && level !== 'silent' && rankOf(levels, level) === undefined) {
      throw invalidOption('asPino', 'level', given, `one of ${NAMES.join(', ')}, silent or the logger's levels`);
    }
    this._level = level;
    if (level !== 'silent') (this._levelOwner ?? this._logger).level = nearestLevel(levels, level);
  }

  /** pino's number for `level`. */
  get levelVal(): number {
    return LEVEL_MAPPING.values[this.level];
  }

  /** pino's level names and numbers. */
  get levels(): LevelMapping {
    return LEVEL_MAPPING;
  }

  /**
   * The serializers in use. Fastify prefers these to its own, so there is always one for `err`: pino's would copy an
   * HTTP client's error, with its credentials, into plain data that the logger cannot recognise.
   */
  get serializers(): Serializers {
    const entries = this._serializers.map(({ key, serializer }) => [key, serializer]);
    return { err: censorError, ...Object.fromEntries(entries) };
  }

  /** A view whose records also have these fields. */
  child(bindings: object, options?: PinoOptions): PinoView {
    const child = new PinoView(this._logger, this, undefined);
    const level = child._configure(options);
    child._bind(bindings);
    // Older releases of Fastify pass '' for "as the parent".
    if (level) child.level = level;
    return child;
  }

  /** The fields that `child` and `setBindings` have added. */
  bindings(): Record<string, unknown> {
    return { ...this._parent?.bindings(), ...this._bindings };
  }

  /** Adds fields to this view's records from now on. */
  setBindings(bindings: object): void {
    this._levelOwner ??= this._logger;
    this._bind(bindings);
  }

  /** Whether a call at this level would be logged. */
  isLevelEnabled(level: string): boolean {
    return (Object.hasOwn(VALUES, level) || level in this._logger.levels) && this._enabledAs(level) !== undefined;
  }

  /** Logs nothing. */
  silent(..._args: unknown[]): void {}

  /** Calls back when all that was logged has reached its destination. */
  flush(callback?: (error?: Error) => void): void {
    this._logger.flush().then(
      () => callback?.(),
      (error) => callback?.(error),
    );
  }

  /** @internal Applies the options but for the level, which it returns. */
  _configure(options: (PinoOptions & { redact?: unknown }) | undefined): string | undefined {
    // bunyan's `child` takes a boolean here.
    if (typeof options !== 'object' || options === null) return undefined;
    // Ignoring it would write what the caller meant to hide.
    if (options.redact) throw invalidOption('asPino', 'redact', options.redact, 'left out; use format.redact');
    if (options.serializers) this._serializers = addSerializers(this._serializers, options.serializers);
    if (options.msgPrefix) this.msgPrefix += options.msgPrefix;
    return options.level;
  }

  /** @internal */
  _bind(bindings: object): void {
    const fields = serialize(summarizeFields(bindings ?? {}) as Fields, this._serializers);
    this._logger = this._logger.child(fields);
    this._bindings = this._bindings ? { ...this._bindings, ...fields } : fields;
  }

  /** @internal `'fatal'` or `'silent'`, if that is the level that was set nearest to this view. */
  _strictLevel(): 'fatal' | 'silent' | undefined {
    let view: PinoView | undefined = this;
    while (view && view._level === undefined) view = view._parent;
    const level = view?._level;
    return level === 'fatal' || level === 'silent' ? level : undefined;
  }

  /** @internal The logger's level for one of pino's, or undefined if it is off. */
  _enabledAs(name: string): string | undefined {
    const strict = this._strictLevel();
    if (strict !== undefined && strict !== name) return undefined;
    const level = nearestLevel(this._logger.levels, name);
    return this._logger.isLevelEnabled(level) ? level : undefined;
  }
}

for (const name of NAMES) {
  const method = markEntry(name, function (this: PinoView, ...args: unknown[]) {
    const level = this._enabledAs(name);
    if (args.length === 0) return level !== undefined;
    if (level !== undefined) logCall(this._logger, level, this._serializers, this.msgPrefix, args);
    return undefined;
  });
  setField(PinoView.prototype, name, method, false);
}

/**
 * A view of `logger` with pino's call shapes, for Fastify's `loggerInstance` and for libraries that want a pino or
 * bunyan logger. Its records pass through the logger's own levels, formats and transports.
 */
export function asPino(logger: Logger, options: PinoOptions = {}): PinoView {
  if (!isLogger(logger)) throw invalidOption('asPino', 'its first argument', logger, 'a logger');
  const read = new OptionReader('asPino', options);
  read.string('msgPrefix');
  read.check('serializers', 'an object of functions', (value) => typeof value === 'object');
  const view = new PinoView(logger, undefined, undefined);
  const level = view._configure(options);
  return level ? view.child({}, { level }) : view;
}
