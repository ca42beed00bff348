// Finds out whether the fields that a query names exist, and have values that it can use.
import { closestName } from '../../util/spelling';
import { isNested, MESSAGE_PATHS, numberOf, textOf } from '../parse/fields';
import type { Query } from '../query';
import type { Report } from '../report';
import type { Row } from '../row';
import type { LogRecord } from '../types';
import { millisecondsOf, parseDuration, unitOfName } from './durations';
import { leavesOf } from './where';

const MOST_NAMES = 1000;
const LONGEST_NAME = 100;
const DEEPEST_NAME = 4;
const MOST_LISTED = 12;
/** Names to suggest are taken from the first records, and then from one in so many. It is prime, so as to fall in step with no cycle. */
const SAMPLE_SIZE = 251;

export interface FieldUse {
  path: string;
  /** `presence` asks whether the field is there, so its absence is an answer. A `quantity` is a number or a duration. */
  need: 'presence' | 'value' | 'number' | 'duration' | 'quantity';
  /** Set if only some records are seen, so that nothing but a misspelling is worth a warning. */
  isSampled?: boolean;
}

/** The warning about a value that nearly matches a record, or null once a record has matched that value as written. */
type NearMiss = { path: string; message: string } | null;

/** What one thread has found out. */
export interface Findings {
  /** The places in the list of uses of those that a record has satisfied. */
  satisfied: number[];
  /** A value of each path that was found, but not as it was needed. */
  examples: Map<string, string>;
  /** For a path, a text that starts as a number does, but that an ordering could not read. */
  unreadable: Map<string, string>;
  nearMisses: Map<string, NearMiss>;
  names: Set<string>;
}

export const quoted = (value: unknown): string => JSON.stringify((textOf(value) ?? 'null').slice(0, 60));

export const listOf = (names: string[]): string =>
  names.slice(0, MOST_LISTED).join(', ') +
  (names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '');

/** The dotted paths of a record's values. */
export function fieldNamesOf(record: LogRecord, prefix = '', depth = 1): string[] {
  return Object.entries(record).flatMap(([key, value]) => {
    const path = (prefix + key).slice(0, LONGEST_NAME);
    const inner = isNested(value) && depth < DEEPEST_NAME ? fieldNamesOf(value, `${path}.`, depth + 1) : [];
    return inner.length > 0 ? inner : path;
  });
}

export function fieldUsesOf({ where, fields = [], map = {} }: Query): FieldUse[] {
  const compared = leavesOf(where).flatMap((leaf): FieldUse | never[] => {
    if (leaf.type === 'grep') return [];
    const { type, path } = leaf;
    if (path === 'level' && type === 'compare' && typeof leaf.value === 'number') return { path, need: 'number' };
    // The Selector speaks of a missing level or message.
    if (path === 'level' || path === 'message') return [];
    if (type === 'exists' || (type === 'compare' && leaf.value === null)) return { path, need: 'presence' };
    if (type === 'compare' && typeof leaf.value === 'number' && leaf.operator !== '=') return { path, need: 'number' };
    return { path, need: type === 'duration' ? 'duration' : 'value' };
  });
  const named = [...fields, ...Object.values(map)].map((path): FieldUse => ({ path, need: 'value' }));
  return [...compared, ...named];
}

function isUsable(value: unknown, need: FieldUse['need']): boolean {
  if (need === 'presence' || need === 'value') return true;
  return !Number.isNaN(need === 'number' ? numberOf(value) : millisecondsOf(value));
}

/**
 * A misspelling, or the right name at the wrong depth. Where absence is an answer, that takes more than the same last
 * key: `exists(user.id)` is not about `req.id`, nor `exists(err.message)` about the record's own message.
 */
function suggestionFor({ path, need, isSampled }: FieldUse, paths: string[]): string | undefined {
  const lastKey = (name: string): string => name.slice(name.lastIndexOf('.') + 1).toLowerCase();
  const parents = paths.flatMap((name) => (name.includes('.') ? name.slice(0, name.lastIndexOf('.')) : []));
  const names = [...paths, ...parents].filter((name) => name !== path);
  const isElsewhere = (name: string): boolean =>
    need === 'presence'
      ? name.endsWith(`.${path}`) || (path.endsWith(`.${name}`) && !MESSAGE_PATHS.includes(name))
      : lastKey(name) === lastKey(path);
  return closestName(path, names) ?? (isSampled ? undefined : names.find(isElsewhere));
}

/** `example` is quoted. */
const unitHint = (path: string, example: string): string =>
  Number.isNaN(parseDuration(JSON.parse(example))) ? '' : `. Give a unit, as in ${path} > 500ms`;

export class FieldCensus {
  /** The uses that no record has satisfied yet. Once it is empty, a record costs nothing here. */
  private open: FieldUse[];
  private readonly examples = new Map<string, string>();
  private readonly unreadable = new Map<string, string>();
  private readonly nearMisses = new Map<string, NearMiss>();
  private readonly names = new Set<string>();
  private rowCount = 0;
  private hasNews = false;

  constructor(
    private readonly uses: FieldUse[],
    private readonly report: Report,
  ) {
    this.open = uses;
    report.beforeFinish((isFinal) => this.mention(isFinal));
  }

  /** Whether every field has been found as it is needed. */
  get isComplete(): boolean {
    return this.open.length === 0;
  }

  add(row: Row): void {
    if (this.isComplete) return;
    for (const use of this.open) {
      const value = row.field(use.path);
      if (value !== undefined) this.found(use, value);
    }
    const isSampled = this.rowCount++ < SAMPLE_SIZE || this.rowCount % SAMPLE_SIZE === 0;
    if (isSampled && this.open.length > 0) this.addNames(fieldNamesOf(row.record));
  }

  /** Only a level's name, or text that starts as a number does, is noted. `-` or `n/a` stands for no value. */
  addUnreadable(path: string, text: string, isDecisive: () => boolean): void {
    if (this.unreadable.has(path) || !(path === 'level' || /^\s*[-+]?\.?\d/.test(text)) || !isDecisive()) return;
    this.unreadable.set(path, quoted(text));
    this.hasNews = true;
  }

  /** The first warning for an id is held until the end, since a later record, in any thread, may withdraw it. */
  noteNearMiss(id: string, warning: NearMiss): void {
    const known = this.nearMisses.get(id);
    if (known === null || (known && warning)) return;
    this.nearMisses.set(id, warning);
    this.hasNews = true;
  }

  /** Undefined if nothing was found out since the last call. */
  news(): Findings | undefined {
    if (!this.hasNews) return undefined;
    this.hasNews = false;
    const { uses, open, examples, unreadable, nearMisses, names } = this;
    const satisfied = uses.flatMap((use, i) => (open.includes(use) ? [] : i));
    return { satisfied, examples, unreadable, nearMisses, names };
  }

  merge({ satisfied, examples, unreadable, nearMisses, names }: Findings): void {
    this.open = this.open.filter((use) => !satisfied.includes(this.uses.indexOf(use)));
    for (const [path, example] of examples) if (!this.examples.has(path)) this.examples.set(path, example);
    for (const [path, example] of unreadable) if (!this.unreadable.has(path)) this.unreadable.set(path, example);
    for (const [id, warning] of nearMisses) this.noteNearMiss(id, warning);
    this.addNames(names);
  }

  private found(use: FieldUse, value: unknown): void {
    const { path, need } = use;
    if (!isUsable(value, need)) {
      if (this.examples.has(path)) return;
      this.examples.set(path, quoted(value));
    } else {
      this.open = this.open.filter((other) => other !== use);
      if (need === 'duration' && !Number.isNaN(numberOf(value)) && unitOfName(path) === undefined) {
        this.report.warn(`${path} has numbers with no unit, which are taken as milliseconds`);
      }
    }
    this.hasNews = true;
  }

  private addNames(names: Iterable<string>): void {
    const before = this.names.size;
    for (const name of names) if (this.names.size < MOST_NAMES) this.names.add(name);
    this.hasNews ||= this.names.size > before;
  }

  /** While more records may come, only what looks like a mistake is worth a warning. */
  private mention(isFinal: boolean): void {
    for (const warning of this.nearMisses.values()) {
      if (warning) this.report.warn(warning.message, `near miss ${warning.path}`);
    }
    for (const [path, example] of this.unreadable) {
      if (this.open.some((use) => use.path === path)) continue;
      this.report.warn(
        `some values of ${path} cannot be compared by size: one is ${example}${unitHint(path, example)}`,
        `field ${path}`,
      );
    }
    const names = [...this.names];
    if (names.length === 0) return;
    for (const use of this.open) {
      const { path, need } = use;
      const example = this.examples.get(path);
      const meant = suggestionFor(use, names);
      const warn = (message: string): void => this.report.warn(message, `field ${path}`);
      const missing = `no record ${isFinal ? 'that was read' : 'so far'} has the field ${JSON.stringify(path)}`;
      if (example !== undefined) {
        warn(
          `no value of ${path} is a ${need === 'duration' ? need : 'number'}: one is ${example}${unitHint(path, example)}`,
        );
      } else if (meant !== undefined) warn(`${missing}. Did you mean ${JSON.stringify(meant)}?`);
      else if (isFinal && need !== 'presence') warn(`${missing}. Their fields include ${listOf(names)}`);
    }
  }
}
