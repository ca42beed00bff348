/** The properties of a transport that decide which records go to it, and how. */
const WATCHED = ['level', 'silent', 'format'];

const listeners = new WeakMap<object, () => void>();

export function notifyChanged(transport: object): void {
  listeners.get(transport)?.();
}

/** The present values of those properties, for a transport whose changes can go unnoticed. */
export const watchedValues = (transport: object): unknown[] => WATCHED.map((name) => Reflect.get(transport, name));

/** Makes a property report its changes. The value is kept under `key`, on whichever object is assigned to. */
function intercept(target: object, name: string, enumerable: boolean): symbol {
  const key = Symbol.for(`millrace.${name}`);
  const accessor = {
    get(this: Record<symbol, unknown>): unknown {
      return this[key];
    },
    set(this: Record<symbol, unknown>, value: unknown): void {
      this[key] = value;
      notifyChanged(this);
    },
  };
  Object.defineProperty(target, name, { ...accessor, enumerable, configurable: true });
  intercepted.add(accessor.set);
  return key;
}

const intercepted = new WeakSet<object>();

/** Watches every instance of a class, which spares the instances a change of shape. */
export function watchInstancesOf(prototype: object): void {
  for (const name of WATCHED) intercept(prototype, name, true);
}

function findProperty(object: object | null, name: string): PropertyDescriptor | undefined {
  if (object === null) return undefined;
  return Object.getOwnPropertyDescriptor(object, name) ?? findProperty(Object.getPrototypeOf(object), name);
}

/**
 * Redefining a property makes V8 keep the object as a hash table, which slows every use of it, the transport's own too.
 * V8 undoes that for an object that serves as a prototype.
 */
function keepFast(object: object): void {
  for (const _ in Object.create(object)) return;
}

/**
 * Calls `listener` when a transport's level, silence or format is assigned, so that no log call has to look.
 * Returns false if changes can go unnoticed, as with a getter of the transport's own.
 */
export function watch(transport: object, listener: () => void): boolean {
  listeners.set(transport, listener);
  if (Object.isFrozen(transport)) return WATCHED.every((name) => !findProperty(transport, name)?.get);
  let seesAll = true;
  for (const name of WATCHED) {
    const found = findProperty(transport, name);
    if (found?.set && intercepted.has(found.set)) continue;
    if (found?.get || found?.set || found?.configurable === false || !Object.isExtensible(transport)) {
      seesAll = false;
      continue;
    }
    const key = intercept(transport, name, found?.enumerable ?? false);
    Object.defineProperty(transport, key, { value: found?.value, writable: true, configurable: true });
  }
  keepFast(transport);
  return seesAll;
}
