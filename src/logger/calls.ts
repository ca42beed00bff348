// From a log call to the pipeline: the level gate, the shortcut, and the way through `write` when that is patched.

import { type Fields, type Info, LEVEL } from '../core/record/info';
import { resolveLazy } from '../core/record/lazy';
import { shared } from '../core/record/shared';
import { isError, readSafely } from '../util/errors';
import { markEntry } from '../util/stack';
import { type Gate, levelId, type Route } from './gate';
import type { Pipeline } from './pipeline';
import { addsNothing, type Scope } from './scope';
import { writeCall } from './shortcut';
import { infoFromArguments, infoFromEntry, infoFromMessage, isEntry, isEntryWithMessage } from './winston-calls';

/** A logger or a child, as a log call sees it. */
export interface Caller extends Scope {
  silent?: boolean;
  _gate: Gate;
  _pipeline: Pipeline;
  write(info: Info): boolean;
  log?(level: string, ...args: unknown[]): unknown;
}

/** The record that is passing through a patched `write`, and the logger that it was logged with. */
let inWrite: { info: Info; logger: Caller } | undefined;

/** Every logger's `write`, until someone patches it. Returns false when the writer should wait for 'drain'. */
export function write(this: Caller, given: unknown, encoding?: unknown, callback?: unknown): boolean {
  const { _pipeline: pipeline } = this;
  const call = inWrite?.logger._pipeline === pipeline ? inWrite : undefined;
  const logger = call?.logger ?? this;
  inWrite = undefined;
  if (!logger.silent) {
    try {
      const entry = isEntry(given) ? given : { level: 'info', message: given };
      const level = (entry[LEVEL] ?? entry.level) as string;
      const route = logger._gate.route(level);
      if (!route.isOff || entry.exception === true || entry.rejection) {
        const info = entry === call?.info ? call.info : entryRecord(logger, route, entry, true);
        pipeline.dispatch(info, route, logger._gate);
      }
    } catch (thrown) {
      pipeline.fail(logger._gate.route('info'), thrown);
    }
  }
  const done = callback ?? encoding;
  if (typeof done === 'function') queueMicrotask(done as () => void);
  if (!pipeline.isFull) return true;
  void pipeline.whenRoom();
  return false;
}

/**
 * An Error is itself the record, as in winston, where a transport can tell and nothing but its level is put on it.
 * Anything else is copied.
 */
function entryRecord(logger: Caller, route: Route, entry: Fields, keepLevel: boolean): Info {
  const passesAsItIs =
    route.lanes === undefined &&
    logger._pipeline.plan.steps.length === 0 &&
    isError(entry) &&
    Object.isExtensible(entry) &&
    !(LEVEL in entry || 'toJSON' in entry) &&
    addsNothing(logger) &&
    route.outlets.every((outlet) => !outlet.transport.format);
  if (!passesAsItIs) return infoFromEntry(logger, route.level, entry, keepLevel);
  return Object.assign(entry, { level: route.level, [LEVEL]: route.level }) as Info;
}

function recordOf(logger: Caller, route: Route, given: unknown[], isLevelMethod: boolean): Info {
  const args = shared.lazyInUse ? given.map(resolveLazy) : given;
  if (args.length === 0) return infoFromMessage(logger, route.level, '', true);
  const message = args[0];
  if (args.length > 1)
    return infoFromArguments(logger, route.level, message, args.length === 2 ? [args[1]] : args.slice(1));
  if (isLevelMethod ? isEntryWithMessage(message) : isEntry(message)) {
    return entryRecord(logger, route, message as Fields, false);
  }
  return infoFromMessage(logger, route.level, message, !isLevelMethod);
}

function logTheLongWay(logger: Caller, route: Route, args: unknown[], isLevelMethod: boolean): void {
  if (logger.silent && logger.write === write) return;
  let info: Info;
  try {
    info = recordOf(logger, route, args, isLevelMethod);
  } catch (thrown) {
    logger._pipeline.fail(route, thrown);
    return;
  }
  if (logger.write === write) {
    logger._pipeline.dispatch(info, route, logger._gate);
    return;
  }
  inWrite = { info, logger };
  try {
    logger.write(info);
  } finally {
    inWrite = undefined;
  }
}

/** `logger.log(level, ...args)` and `logger.log(entry)`. */
export function log(this: Caller, first: unknown, ...args: unknown[]): Caller {
  const hasEntry = args.length === 0 && typeof first === 'object' && first !== null;
  const route = this._gate.route((hasEntry ? readSafely(first, 'level') : first) as string);
  if (
    this.write === write &&
    (route.isOff || writeCall(route, this, args[0], args.length > 1 ? args[1] : undefined, args.length))
  )
    return this;
  logTheLongWay(this, route, hasEntry ? [first] : args, false);
  return this;
}

/** The method for one level. Called without a logger, as in `promise.catch(logger.error)`, it logs to `owner`. */
export function levelMethod(level: string, owner?: Caller): (...args: unknown[]) => Caller {
  const id = levelId(level);
  return markEntry(level, function (this: Caller | undefined, ...args: unknown[]) {
    const logger = this?._gate === undefined ? owner! : this;
    const route = logger._gate.routes[id] ?? logger._gate.route(level);
    // As in winston, a patched `log` sees every call but those with one argument.
    if (logger.log !== log && args.length !== 1) {
      logger.log!(level, ...(args.length > 0 ? args : ['']));
      return logger;
    }
    const isDone =
      logger.write === write &&
      (route.isOff || writeCall(route, logger, args[0], args.length > 1 ? args[1] : undefined, args.length));
    if (!isDone) logTheLongWay(logger, route, args, true);
    return logger;
  });
}
