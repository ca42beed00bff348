import { isError, readSafely } from './errors';

type Fields = Record<string | symbol, unknown>;

const hasOwn = Object.prototype.hasOwnProperty;
const HIDDEN_ERROR_KEYS = ['name', 'stack', 'cause', 'errors'];

export const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

export function isEnumerable(object: NonNullable<unknown>, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(object, key);
}

/** Sets an own field, even one named `__proto__` or one that the prototype has only a getter for. */
export function setField(target: object, key: PropertyKey, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** `Object.assign`, except that it never throws or changes a prototype: a getter that throws leaves a marker. */
export function assignFields(target: object, source: unknown): void {
  if (source === undefined || source === null) return;
  try {
    if (hasOwn.call(source, '__proto__')) assignEach(target, source);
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

/** An inherited getter may need private or native state, which only `source` has. */
function forwardGetters(copy: object, source: object): void {
  for (
    let proto = Object.getPrototypeOf(source);
    proto && proto !== Object.prototype;
    proto = Object.getPrototypeOf(proto)
  ) {
    for (const [key, { get }] of Object.entries(Object.getOwnPropertyDescriptors(proto))) {
      if (!get || key === '__proto__') continue;
      const set = (value: unknown): void => setField(copy, key, value);
      Object.defineProperty(copy, key, { get: () => readSafely(source, key), set, configurable: true });
    }
  }
}

/** An empty object of the class of `source`. For an Error it has the name, stack and cause, hidden as in `source`. */
export function emptyLike(source: object): Fields {
  const copy: Fields = Object.create(Object.getPrototypeOf(source));
  forwardGetters(copy, source);
  if (!isError(source)) return copy;
  for (const key of HIDDEN_ERROR_KEYS) {
    const isHidden = key in source && !isEnumerable(source, key);
    if (isHidden) setField(copy, key, readSafely(source, key), false);
  }
  // Enumerable, so that it survives the plain copies that other packages make.
  setField(copy, 'message', readSafely(source, 'message'));
  return copy;
}

/** A shallow copy, symbols included. The copy of an Error is an Error. */
export function shallowCopy<Source extends object>(source: Source): Source {
  const copy = isError(source) ? emptyLike(source) : {};
  assignFields(copy, source);
  return copy as Source;
}
