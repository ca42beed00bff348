import { toText } from './errors';
import { hashText } from './hash';

const LONGEST_KEY = 256;

/** State per value of a field. When it is full, the entry that was used longest ago gives way. */
export class BoundedMap<Value> {
  private readonly entries = new Map<unknown, Value>();

  constructor(private readonly capacity: number) {}

  /** The entry for a field's value, made if there is none. An object counts as its text. */
  obtain(fieldValue: unknown, create: () => Value): Value {
    const { entries } = this;
    let key = typeof fieldValue === 'object' ? toText(fieldValue) : fieldValue;
    if (typeof key === 'string' && key.length > LONGEST_KEY) key = hashText(key);
    const value = entries.get(key) ?? create();
    entries.delete(key);
    entries.set(key, value);
    if (entries.size > this.capacity) entries.delete(entries.keys().next().value);
    return value;
  }
}
