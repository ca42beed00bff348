// From a log call to its route.

import { summarize } from '../encode/summaries';
import { isError, readSafely } from '../util/errors';
import { addHiddenFields } from '../util/hidden-fields';
import { markCallee, markEntry, named } from '../util/stack';
import {
  addsNothing,
  infoFromArguments,
  infoFromEntry,
  infoFromMessage,
  isEntry,
  isEntryWithMessage,
  type Scope,
} from './call-shapes';
import { type Fields, type Info, LEVEL } from './record/info';
import { resolveLazy } from './record/lazy';
import { shared } from './record/shared';
import type { Route } from './route';
import { levelId, type Router, type Routes } from './router';
import { writeCall } from './shortcut';

/** A logger or a child, as a log call sees it. */
export interface Caller extends Scope {
  silent?: boolean;
  _level: string;
  _routes: Routes;
  _router: Router;
  /** The `log` that the root was made with, and the root's prototype. They show whether `log` has been patched. */
  _ownLog: unknown;
  _prototype: { log?: unknown };
  write(info: Info): boolean;
  log?(level: string, ...args: unknown[]): unknown;
}

/** The record that is passing through a patched `write`, and the logger that it was logged with. */
let inWrite: { info: Info; logger: Caller; route: Route } | undefined;

/** The route, worked out anew if a method of one of its transports has been replaced. */
function upToDate(logger: Caller, route: Route): Route {
  const { outlets } = route;
  for (let i = 0; i < outlets.length; i++) {
    if (!outlets[i].publicChannel.isOutdated) continue;
    for (const { publicChannel } of outlets) publicChannel.onChanged();
    return logger._router.route(route.level, logger._level);
  }
  return route;
}

/** Every logger's `write`, until someone patches it. Returns false when the writer should wait for 'drain'. */
export const write = markEntry('write', function (this: Caller, given: unknown, encoding?: unknown, done?: unknown) {
  const { _router: router } = this;
  const call = inWrite?.logger._router === router ? inWrite : undefined;
  const logger = call?.logger ?? this;
  inWrite = undefined;
  const isRecord = call !== undefined && given === call.info;
  const isAsRouted = isRecord && !call.route.isOff && call.info[LEVEL] === call.route.level;
  if (isAsRouted && !logger.silent) call.route.dispatch(call.info);
  else if (!logger.silent) writeEntry(logger, given, isRecord);
  const callback = done ?? encoding;
  if (typeof callback === 'function') queueMicrotask(callback as () => void);
  if (!router.outlets.isFull) return true;
  void router.outlets.whenRoom();
  return false;
});

function writeEntry(logger: Caller, given: unknown, isRecord: boolean): void {
  const { _router: router, _level: threshold } = logger;
  let route: Route;
  let info: Info;
  try {
    const entry = isRecord || isEntry(given) ? (given as Fields) : { level: 'info', message: given };
    const level = (entry[LEVEL] ?? entry.level) as string;
    route = upToDate(logger, router.route(level, threshold, logger._routes));
    if (route.isOff && entry.exception !== true && !entry.rejection) return;
    info = isRecord ? (entry as Info) : entryRecord(logger, route, entry, level === route.level);
  } catch (thrown) {
    router.route('info', threshold).fail(thrown);
    return;
  }
  route.dispatch(info);
}

/**
 * As in winston, a logged Error is passed on as the record itself, with `level` set on it. That is done only if a
 * transport gets the record as it is, and there are no other fields to add. Anything else is copied.
 */
function entryRecord(logger: Caller, route: Route, given: Fields, keepLevel: boolean): Info {
  const entry =
    given.constructor === Object && !readSafely(given, 'toJSON') ? given : (summarize(given) as Fields | string);
  if (typeof entry === 'string') return infoFromMessage(logger, route.level, entry, true);
  const passesAsItIs =
    route.showsRecordAsGiven &&
    isError(entry) &&
    Object.isExtensible(entry) &&
    !(LEVEL in entry || 'toJSON' in entry || ('level' in entry && entry.level !== route.level)) &&
    addsNothing(logger);
  const info = passesAsItIs
    ? (Object.assign(entry, { level: route.level, [LEVEL]: route.level }) as Info)
    : infoFromEntry(logger, route.level, entry, keepLevel);
  if (entry !== given) addHiddenFields(info, given);
  return info;
}

function recordOf(logger: Caller, route: Route, given: unknown[], isLevelMethod: boolean): Info {
  const args = shared.lazyInUse ? given.map(resolveLazy) : given;
  if (args.length === 0) return infoFromMessage(logger, route.level, '', true);
  const message = args[0];
  if (args.length > 1) {
    return infoFromArguments(logger, route.level, message, args.length === 2 ? [args[1]] : args.slice(1));
  }
  if (isLevelMethod ? isEntryWithMessage(message) : isEntry(message)) {
    return entryRecord(logger, route, message as Fields, false);
  }
  return infoFromMessage(logger, route.level, message, !isLevelMethod);
}

/** A patched `write`, such as OpenTelemetry's, sees every record, as in winston. */
const buildRecordAndDispatch = markCallee((logger: Caller, planned: Route, args: unknown[], isLevelMethod: boolean) => {
  const route = upToDate(logger, planned);
  let info: Info;
  try {
    info = recordOf(logger, route, args, isLevelMethod);
  } catch (thrown) {
    route.fail(thrown);
    return;
  }
  if (logger.write === write) {
    route.dispatch(info);
    return;
  }
  inWrite = { info, logger, route };
  try {
    logger.write(info);
  } finally {
    inWrite = undefined;
  }
});

/** `log(level, ...args)` and `log(entry)`. Called without a logger, it logs to `owner`. */
export function logMethod(owner?: Caller): (first: unknown, ...args: unknown[]) => unknown {
  function log(this: Caller | undefined, first: unknown, ...args: unknown[]): unknown {
    const logger = this?._routes === undefined ? owner! : this;
    const inherited = owner?._prototype.log as typeof log | undefined;
    if (inherited !== undefined && inherited !== sharedLog) return inherited.call(logger, first, ...args);
    const hasEntry = args.length === 0 && typeof first === 'object' && first !== null;
    const level = (hasEntry ? readSafely(first, 'level') : first) as string;
    const route = logger._router.route(level, logger._level, logger._routes);
    const given = hasEntry ? [first] : args;
    const isDone = logger.write === write && (route.isOff || logger.silent || writeCall(route, logger, given));
    if (!isDone) buildRecordAndDispatch(logger, route, given, false);
    return logger;
  }
  return named('log', log);
}

/** The `log` on the prototype. */
export const sharedLog = logMethod();

/** The method for one level. Called without a logger, as in `promise.catch(logger.error)`, it logs to `owner`. */
export function levelMethod(level: string, owner?: Caller): (...args: unknown[]) => Caller {
  const id = levelId(level);
  function method(this: Caller | undefined, ...args: unknown[]): Caller {
    const logger = this?._routes === undefined ? owner! : this;
    // As in winston, a patched `log` sees every call but those with one argument.
    if (args.length !== 1 && (logger.log !== logger._ownLog || logger._prototype.log !== sharedLog)) {
      callPatchedLog(logger, level, args);
      return logger;
    }
    const route = logger._routes[id] ?? logger._router.route(level, logger._level);
    const isDone = logger.write === write && (route.isOff || logger.silent || writeCall(route, logger, args));
    if (!isDone) buildRecordAndDispatch(logger, route, args, true);
    return logger;
  }
  return named(level, method);
}

const callPatchedLog = markCallee((logger: Caller, level: string, args: unknown[]) => {
  logger.log!(level, ...(args.length > 0 ? args : ['']));
});
