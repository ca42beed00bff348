import { toText } from './errors';
import { hashText } from './hash';
import { ownText } from './own-text';

const LONGEST_KEY = 256;

/** State per value of a field. When it is full, the entry that was used longest ago gives way. */
export class BoundedMap<Value> {
  private readonly entries = new Map<unknown, { key: unknown; value: Value }>();

  constructor(private readonly capacity: number) {}

  /** The entry for a field's value, made if there is none. An object counts as its text. */
  obtain(fieldValue: unknown, create: () => Value): Value {
    const { entries } = this;
    let key = typeof fieldValue === 'object' ? toText(fieldValue) : fieldValue;
    if (typeof key === 'string' && key.length > LONGEST_KEY) key = hashText(key);
    const entry = entries.get(key) ?? { key: typeof key === 'string' ? ownText(key) : key, value: create() };
    entries.delete(key);
    entries.set(entry.key, entry);
    if (entries.size > this.capacity) entries.delete(entries.keys().next().value);
    return entry.value;
  }
}
