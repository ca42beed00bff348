import type { Fields } from '../core/record/info';
import { applyToJson, CIRCULAR, contentsOf } from '../encode/values';
import { isEnumerable, isObject, setField } from '../util/copy';
import { isError, readSafely, thrownMarker, toText } from '../util/errors';
import { hasOwnText } from './rewrite';
import { IN_NODE } from './runtime';
import { redactUnlisted } from './unlisted';

const DEEPEST = 100;
/** More values than fit in a record of the default size. What lies beyond them is censored unseen. */
const MOST_VALUES = 4_000_000;

/** What is left of each path that has matched so far. `*` matches any one key or index. */
export type Paths = ReadonlyArray<readonly string[]>;

export interface Rules {
  /** In lower case. */
  keys: ReadonlySet<string>;
  /** Global, so that every match is replaced. */
  patterns: readonly RegExp[];
  censor: string;
}

/** One pass over one record. It copies what it has to change, and leaves the caller's objects as they are. */
export class Redactor {
  /** Whether a value was censored by key or path. */
  hasCensored = false;
  private readonly ancestors: object[] = [];
  private visited = 0;

  constructor(private readonly rules: Rules) {}

  text(text: string): string {
    const { patterns, censor } = this.rules;
    return patterns.reduce((rest, pattern) => rest.replace(pattern, (match) => match && censor), text);
  }

  /** What a field of an object that `paths` lead to may show. */
  field(key: string, value: unknown, paths: Paths): unknown {
    const onward =
      paths.length > 0 ? paths.filter(([step]) => step === key || step === '*').map((path) => path.slice(1)) : paths;
    const isSecret = this.rules.keys.has(key.toLowerCase()) || onward.some((path) => path.length === 0);
    if (!isSecret || value === undefined) return this.value(value, onward, key);
    this.hasCensored = true;
    return this.rules.censor;
  }

  /** The value itself if it has nothing to hide. */
  value(given: unknown, paths: Paths, key = ''): unknown {
    if (typeof given === 'string') return this.text(given);
    if (typeof given === 'number' || typeof given === 'bigint') {
      const text = this.text(String(given));
      return text === String(given) ? given : text;
    }
    if (!isObject(given) || ArrayBuffer.isView(given)) return given;
    // A copy that led back to the original would lead to its secrets.
    if (this.ancestors.includes(given)) return CIRCULAR;
    if (this.ancestors.length >= DEEPEST) return Array.isArray(given) ? '[Array]' : '[Object]';
    if (++this.visited > MOST_VALUES) return this.rules.censor;
    this.ancestors.push(given);
    try {
      return this.object(given, paths, key);
    } catch (thrown) {
      return this.text(thrownMarker(thrown));
    } finally {
      this.ancestors.pop();
    }
  }

  private object(given: object, paths: Paths, key: string): unknown {
    const shown = applyToJson(given, key);
    if (shown === given) return this.members(given, paths);
    const redacted = this.value(shown, paths, key);
    if (redacted !== shown) return redacted;
    if (given.constructor === Date) return given;
    // A second call of `toJSON` might give something else, and `util.inspect` would go round it. So the object stays
    // only for the sake of its `toString`, and only if there is nothing to hide whichever way it is shown.
    return IN_NODE && hasPlainText(this, given) && this.members(given, paths) === given ? given : shown;
  }

  private members(given: object, paths: Paths): unknown {
    const contents = contentsOf(given);
    if (typeof contents === 'string') return this.text(contents);
    if (Array.isArray(contents)) {
      if (contents.length > MOST_VALUES) return this.rules.censor;
      // In ['cookie', value], from a Map, or in a flat list such as `rawHeaders`, a name comes before its value.
      const keyAt = (i: number): string => {
        const name = i % 2 > contents.length % 2 && readSafely(contents, i - 1);
        return typeof name === 'string' && this.rules.keys.has(name.toLowerCase()) ? name : String(i);
      };
      const items = Array.from(contents, (_, i) => this.field(keyAt(i), readSafely(contents, i), paths));
      return items.every((item, i) => Object.is(item, readSafely(contents, i))) ? given : items;
    }
    const copy: Fields = {};
    let isChanged = false;
    for (const key of Object.keys(contents)) {
      const value = readSafely(contents, key);
      const [shownKey, shown] = [this.text(key), this.field(key, value, paths)];
      // A getter could give something else when the encoder asks it.
      isChanged ||=
        shownKey !== key || !Object.is(shown, value) || !('value' in Object.getOwnPropertyDescriptor(contents, key)!);
      setField(copy, shownKey, shown);
    }
    if (!isChanged) return IN_NODE ? redactUnlisted(given, (fields) => this.value(fields, paths)) : given;
    return isError(given) ? asErrorLike(given, copy) : copy;
  }
}

/** Whether the object has a `toString` of its own, in whose text no pattern matches. */
function hasPlainText(redactor: Redactor, given: object): boolean {
  if (!hasOwnText(given)) return false;
  const text = toText(given);
  return redactor.text(text) === text;
}

/** An Error of the same class with these fields, hidden where the original hides them. */
function asErrorLike(original: Error, fields: Fields): Error {
  const copy = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(original));
  for (const key of Object.keys(fields)) {
    setField(copy, key, fields[key], isEnumerable(original, key));
  }
  return copy;
}
