// Groups by their keys, in a table that can forget the smallest.
import { textOf } from '../parse/fields';
import type { FieldSummary } from './field-summary';

/** A value that a Map can tell apart from the others. See `toKey`. */
export type Key = string | number | boolean | null;

/** Plain data, so that it can be sent between threads. */
export interface Group {
  keys: Key[];
  count: number;
  /** The most records that it can have had before, if it was once forgotten. */
  missed: number;
  summaries: FieldSummary[];
}

type Index = Map<Key, Index | Group>;

const JSON_MARK = '\0';
const GROUP_SIZE = 200;
const MAP_SIZE = 200;
const MOST_SPARES = 15_000;

/** An object or array is its JSON after a mark. So is a string that starts with the mark. */
export function toKey(value: unknown): Key {
  if (typeof value === 'string') return value.charCodeAt(0) === 0 ? JSON_MARK + JSON.stringify(value) : value;
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  return value === null || value === undefined ? null : JSON_MARK + (textOf(value) ?? 'null');
}

export const fromKey = (key: Key): unknown =>
  typeof key === 'string' && key[0] === JSON_MARK ? JSON.parse(key.slice(1)) : key;

/** V8 makes a longer slice by pointing into the text that it was cut from, which would keep all of that alive. */
const ownCopyOf = (key: Key): Key =>
  typeof key === 'string' && key.length > 12 ? JSON.parse(JSON.stringify(key)) : key;

export class GroupTable {
  groups: Group[] = [];
  /** Roughly the bytes that the groups and their keys take up, without their summaries. */
  size = 0;
  /** The most records that a forgotten group can have had. It is 0 while none has been forgotten. */
  mostMissed = 0;
  private index: Index = new Map();
  /**
   * Forgotten groups, to be filled anew. V8 puts groups straight into its old generation, where they would pile up to
   * several times the size of the table before it collected them. Past `MOST_SPARES` they are left to it.
   */
  private readonly spares: Group[] = [];

  /** `startSummaries` gives a new group's summaries. Given those of a forgotten group, it empties and returns them. */
  constructor(private readonly startSummaries: (spare?: FieldSummary[]) => FieldSummary[] = (spare = []) => spare) {}

  /** Makes the group if it is new. All calls give the same number of keys, and `keys` is not kept. */
  groupOf(keys: Key[]): Group {
    if (keys.length === 0 && this.groups.length > 0) return this.groups[0];
    let found: Index | Group | undefined = keys.length > 0 ? this.index : undefined;
    for (let i = 0; i < keys.length && found !== undefined; i++) found = (found as Index).get(keys[i]);
    if (found !== undefined) return found as Group;
    const spare = this.spares.pop();
    const summaries = this.startSummaries(spare?.summaries);
    const group = spare ?? { keys: keys.slice(), count: 0, missed: 0, summaries };
    for (let i = 0; i < keys.length; i++) group.keys[i] = ownCopyOf(keys[i]);
    group.count = 0;
    group.missed = this.mostMissed;
    return this.insert(group);
  }

  /**
   * Keeps the groups that may have the most records, as in lossy counting. A new group competes with the count that it
   * may have lost, so a frequent one cannot be starved by a stream of groups that occur once.
   */
  keepLargest(count: number): void {
    const ranked = this.groups.sort((a, b) => b.count + b.missed - (a.count + a.missed) || b.count - a.count);
    if (ranked.length <= count) return;
    this.mostMissed = Math.max(this.mostMissed, ranked[count].count + ranked[count].missed);
    this.groups = [];
    this.index = new Map();
    this.size = 0;
    for (let i = 0; i < count; i++) this.insert(ranked[i]);
    for (const group of ranked.slice(count, count + MOST_SPARES - this.spares.length)) {
      // Nothing that can be large stays with a spare.
      group.keys.fill(null);
      for (const summary of group.summaries) summary.quantiles = summary.distinct = undefined;
      this.spares.push(group);
    }
  }

  private insert(group: Group): Group {
    const { keys } = group;
    let { index } = this;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      this.size += typeof key === 'string' ? 24 + 2 * key.length : 16;
      if (i === keys.length - 1) index.set(key, group);
      else if (!index.has(key)) {
        index.set(key, new Map());
        this.size += MAP_SIZE;
      }
      index = index.get(key) as Index;
    }
    this.size += GROUP_SIZE;
    this.groups.push(group);
    return group;
  }
}
