import { applyToJson } from '../../encode/values';
import { isObject } from '../../util/copy';
import { thrownMarker } from '../../util/errors';
import { invalidOption } from '../../util/options';
import { shared } from './shared';

const COMPUTE: unique symbol = Symbol.for('millrace.lazy');
/** A lazy value may give another one, this many times over. */
const LONGEST_CHAIN = 100;

/** A value that is worked out only when a record needs it. */
export class Lazy<Value = unknown> {
  /** @internal */
  declare readonly [COMPUTE]: () => Value;

  constructor(compute: () => Value) {
    Object.defineProperty(this, COMPUTE, { value: compute });
  }

  /** Lets a lazy value sit at any depth of a record. */
  toJSON(key?: string): unknown {
    const value = resolveLazy(this);
    return isObject(value) ? applyToJson(value, key ?? '') : value;
  }
}

/** A message or field that is worked out once per record, and only if the record's level is on. */
export function lazy<Value>(compute: () => Value): Lazy<Value> {
  if (typeof compute !== 'function') throw invalidOption('lazy', 'its argument', compute, 'a function');
  shared.lazyInUse = true;
  return new Lazy(compute);
}

/** What a lazy value stands for. Any other value comes back as it is. */
export function resolveLazy(first: unknown): unknown {
  let value = first;
  try {
    for (let step = 0; step < LONGEST_CHAIN; step++) {
      if (typeof value !== 'object' || value === null || !(COMPUTE in value)) return value;
      value = (value as Lazy)[COMPUTE]();
    }
    return '[Lazy]';
  } catch (thrown) {
    return thrownMarker(thrown);
  }
}
