// winston's call shapes, turned into records. Keys come in winston's order, since some formats show it.
// Precedence is the same for every shape: the call, then children, then the context, then `defaultMeta`.

import { summarize, summarizeFields } from '../encode/summaries';
import { textOf } from '../encode/text';
import { applyToJson, contentsOf } from '../encode/values';
import { assignField, assignFields, emptyLike, isEnumerable, isObject, setField } from '../util/copy';
import { emptyRecord } from '../util/empty-record';
import { isError, readSafely, toText } from '../util/errors';
import { addHiddenFields } from '../util/hidden-fields';
import { type Fields, type Info, LEVEL, SPLAT } from './record/info';
import { resolveLazy } from './record/lazy';
import { noteOrigin, origins } from './record/origin';
import { shared } from './record/shared';
import { countTokens } from './record/tokens';

/** What a logger adds to each of its records. The objects are read anew each time, so getters in them work. */
export interface Scope {
  defaultMeta?: unknown;
  /** @internal The fields of each child on the way from the root, outermost first. */
  _bindings: readonly object[];
}

export function addsNothing(scope: Scope): boolean {
  return !scope.defaultMeta && scope._bindings.length === 0 && shared.context?.getStore() === undefined;
}

function assignBindings(info: object, { _bindings }: Scope): void {
  for (let i = 0; i < _bindings.length; i++) assignFields(info, _bindings[i]);
}

/** Adds what the context and `defaultMeta` have and the record lacks. */
function fillIn(info: Fields, { defaultMeta }: Scope): void {
  const context = shared.context?.getStore();
  if (!defaultMeta && !context) return;
  const defaults = emptyRecord();
  assignFields(defaults, summarizeFields(defaultMeta));
  assignFields(defaults, context);
  if (Object.getPrototypeOf(info) === Object.prototype) {
    // The record's own fields are put back over the defaults, and keep their places.
    assignFields(defaults, info);
    assignFields(info, defaults);
  } else for (const key of Reflect.ownKeys(defaults)) if (!isEnumerable(info, key)) setField(info, key, defaults[key]);
}

function finish(info: Fields, level: string): Info {
  info[LEVEL] = level;
  if (shared.lazyInUse) {
    for (const key of Object.keys(info)) {
      const value = resolveLazy(info[key]);
      if (!Object.is(value, info[key])) setField(info, key, value);
    }
  }
  return info as Info;
}

/** Not an array, a Map, a Date or the like, which would lose their contents as a record. */
function isInstance(value: object): boolean {
  try {
    return Object.prototype.toString.call(value) === '[object Object]';
  } catch {
    return false;
  }
}

/** Whether `log(level, value)` takes the value for the whole record. */
export function isEntry(value: unknown): value is Fields {
  return isObject(value) && (readSafely(value, 'constructor') === Object || isError(value) || isInstance(value));
}

/** Whether `info(value)` does. */
export function isEntryWithMessage(value: unknown): value is Fields {
  if (!isObject(value)) return false;
  const message = readSafely(value, 'message');
  return (Boolean(message) || message === '') && isEntry(value);
}

/** `info({ message, ...fields })` and `info(error)`: a copy of the same class. `level` is kept if `keepLevel`. */
export function infoFromEntry(scope: Scope, level: string, entry: Fields, keepLevel = false): Info {
  const isPlain = entry.constructor === Object;
  const info = isPlain ? emptyRecord() : emptyLike(entry);
  assignBindings(info, scope);
  // A copy lacks private fields, so the original is asked what it wants shown.
  const shown = isPlain ? entry : applyToJson(entry, '');
  if (shown !== entry) setField(info, 'toJSON', undefined, false);
  assignFields(info, isObject(shown) ? shown : entry);
  if (isPlain && !keepLevel) info.level = level;
  else if (!keepLevel || !('level' in info)) assignField(info, 'level', level);
  fillIn(info, scope);
  // An instance's own version of these overrides a child's or a default field, even if it is inherited or hidden.
  const isComplete = isPlain || (shown === entry && isError(entry) && addsNothing(scope));
  for (const key of isComplete ? [] : ['message', 'stack', 'cause']) {
    if (key in entry) setField(info, key, readSafely(entry, key), key === 'message' || isEnumerable(entry, key));
  }
  return finish(info, level);
}

/** `info(message)` and `log(level, message)`, which differ in the order of their keys. */
export function infoFromMessage(scope: Scope, level: string, message: unknown, isLevelFirst: boolean): Info {
  const info = emptyRecord();
  assignBindings(info, scope);
  if (isLevelFirst) info.level = level;
  info.message = message;
  info.level = level;
  fillIn(info, scope);
  return finish(info, level);
}

function inheritedFields(scope: Scope): Fields {
  const fields = emptyRecord();
  const context = shared.context?.getStore();
  assignBindings(fields, scope);
  if (!scope.defaultMeta && !context) return fields;
  assignFields(fields, summarizeFields(scope.defaultMeta));
  assignFields(fields, context);
  assignBindings(fields, scope);
  return fields;
}

/** Merges fields that are not a plain object, and with them what an Error hides. */
function assignInstance(info: Fields, meta: Fields): void {
  const contents = isError(meta) ? meta : contentsOf(meta);
  if (isObject(contents)) assignFields(info, contents);
  for (const key of isError(meta) ? ['stack', 'cause', 'errors', 'name'] : ['stack', 'cause']) {
    const value = readSafely(meta, key);
    if (value && !(key === 'name' && key in info)) info[key] = value;
  }
}

/** `info(message, ...values)`. A first value that no `%` token uses is merged into the record, if it is an object. */
export function infoFromArguments(scope: Scope, level: string, message: unknown, values: unknown[]): Info {
  const info = inheritedFields(scope);
  const meta = values[0];
  let addition: unknown;
  if (origins.areWanted)
    noteOrigin(values, { template: message, values, inherited: Object.assign({}, info, { level }) });
  if (isObject(meta) && countTokens(message) === 0) {
    try {
      const isPlain = meta.constructor === Object && meta.toJSON === undefined;
      const shown = isPlain ? meta : summarize(meta);
      if (isPlain) assignFields(info, meta);
      else if (isObject(shown)) assignInstance(info, shown);
      if (shown !== meta) addHiddenFields(info, meta);
      addition = isObject(shown) ? shown.message : shown;
    } catch {
      assignFields(info, meta);
    }
  }
  info.level = level;
  info.message = addition ? `${toText(message)} ${textOf(addition)}` : message;
  info[SPLAT] = values;
  return finish(info, level);
}
