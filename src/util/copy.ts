import { emptyRecord } from './empty-record';
import { isError, readSafely } from './errors';
import { addHiddenFields, hasHiddenFields } from './hidden-fields';

type Fields = Record<string | symbol, unknown>;

const hasOwn = Object.prototype.hasOwnProperty;
/** A larger Buffer is not spread into one field a byte, which would take some hundred times its size. */
const MOST_SPREAD_BYTES = 16 * 1024;
/** Nor is a longer array or string spread into one field an item. */
const MOST_SPREAD_ITEMS = 100_000;
/** A record that is made of an Error hides the `toJSON` of its class with one of its own, and so must a copy. */
const HIDDEN_ERROR_KEYS = ['name', 'stack', 'cause', 'errors', 'toJSON'];

export const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

export function isEnumerable(object: NonNullable<unknown>, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(object, key);
}

/** Sets an own field, even one named `__proto__` or one that the prototype has only a getter for. */
export function setField(target: object, key: PropertyKey, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** `setField` for a name that is not `__proto__`, by assignment where that has the same effect, since it is quicker. */
export function assignField(target: Fields, key: string, value: unknown): void {
  try {
    if (inheritedGetters(Object.getPrototypeOf(target)).length > 0) setField(target, key, value);
    else target[key] = value;
  } catch {
    // The prototype has it read-only.
    setField(target, key, value);
  }
}

/** What to take the fields of a value from: the value, or one field `data` if it would give a great many. */
export function spreadable<Source>(source: Source): Source | { data: Source } {
  const isLarge = ArrayBuffer.isView(source)
    ? source.byteLength > MOST_SPREAD_BYTES
    : (Array.isArray(source) || typeof source === 'string') && source.length > MOST_SPREAD_ITEMS;
  return isLarge ? { data: source } : source;
}

/** `Object.assign`, except that it never throws or changes a prototype: a getter that throws leaves a marker. */
export function assignFields(target: object, source: unknown): void {
  if (source === undefined || source === null) return;
  try {
    if (spreadable(source) !== source) setField(target, 'data', source);
    else if (hasOwn.call(source, '__proto__')) assignEach(target, source);
    else Object.assign(target, source);
  } catch {
    assignEach(target, source);
  }
}

function assignEach(target: object, source: NonNullable<unknown>): void {
  try {
    for (const key of Reflect.ownKeys(Object(source))) {
      if (isEnumerable(source, key)) setField(target, key, readSafely(source, key));
    }
  } catch {
    // A revoked proxy has no fields to give.
  }
}

const gettersByPrototype = new WeakMap<object, string[]>();

function inheritedGetters(prototype: object | null): string[] {
  if (prototype === null || prototype === Object.prototype) return [];
  let names = gettersByPrototype.get(prototype);
  if (!names) {
    const own = Object.entries(Object.getOwnPropertyDescriptors(prototype)).filter(([, { get, set }]) => get ?? set);
    names = [...own.map(([name]) => name), ...inheritedGetters(Object.getPrototypeOf(prototype))];
    gettersByPrototype.set(prototype, names);
  }
  return names;
}

/** An inherited getter may need private or native state, which only `source` has. */
function forwardGetters(copy: object, source: object): void {
  for (const key of inheritedGetters(Object.getPrototypeOf(source))) {
    if (key === '__proto__') continue;
    const set = (value: unknown): void => setField(copy, key, value);
    Object.defineProperty(copy, key, { get: () => readSafely(source, key), set, configurable: true });
  }
}

/** An empty object of the class of `source`. For an Error it has the name, stack and cause, hidden as in `source`. */
export function emptyLike(source: object): Fields {
  const copy: Fields = Object.create(Object.getPrototypeOf(source));
  forwardGetters(copy, source);
  if (!isError(source)) return copy;
  for (const key of HIDDEN_ERROR_KEYS) {
    const isHidden = hasOwn.call(source, key) && !isEnumerable(source, key);
    if (isHidden) setField(copy, key, readSafely(source, key), false);
  }
  // Enumerable, so that it survives the plain copies that other packages make.
  assignField(copy, 'message', readSafely(source, 'message'));
  return copy;
}

/** A shallow copy, symbols included. The copy of an Error is an Error. */
export function shallowCopy<Source extends object>(source: Source): Source {
  const copy = source.constructor !== Object && isError(source) ? emptyLike(source) : emptyRecord();
  assignFields(copy, source);
  if (hasHiddenFields(source)) addHiddenFields(copy, source);
  return copy as Source;
}
