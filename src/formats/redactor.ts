import type { Fields } from '../core/record/info';
import { censorUrls, fieldsOfPairs } from '../encode/credentials';
import { summarize } from '../encode/summaries';
import { hasOwnText } from '../encode/text';
import { applyToJson, CIRCULAR, contentsOf, errorFields, isPlainData } from '../encode/values';
import { isEnumerable, isObject, setField } from '../util/copy';
import { isError, readSafely, thrownMarker, toText } from '../util/errors';
import { addHiddenFields, hasHiddenFields } from '../util/hidden-fields';
import { ENDLESS_PATH, PathNode } from './path-tree';
import type { Place, RedactRules } from './redact-rules';
import { putField } from './rewrite';

const MAX_DEPTH = 100;
/** More values than fit in a record of the default size. Any further value is censored without being searched. */
const MAX_VALUES = 4_000_000;
/** Walks the part of a value that no path leads to, only to cut its cycles. */
const CYCLE_SEARCH = /* @__PURE__ */ new PathNode([ENDLESS_PATH]);

const hasOwn = Object.prototype.hasOwnProperty;

/**
 * One pass over one record. It goes only where a rule can match, copies only the objects on the way to a secret, and
 * leaves the caller's objects as they are. Each method returns its value itself if there is nothing to hide.
 */
export class Redactor {
  /** Whether a value was censored by key or path. */
  hasCensored = false;
  /** A plain object among the arguments, and its result. */
  private meta: Fields | undefined;
  private shownMeta: Fields | undefined;
  private visited = 0;

  constructor(private readonly rules: RedactRules) {}

  /** An argument of the call. Paths start at its top. */
  argument(given: unknown, root: PathNode): unknown {
    const shown = this.value(given, root);
    // A result that is text stands for an object that could not be read.
    if (isObject(shown) && isPlainData(given as object)) {
      this.meta = given as Fields;
      this.shownMeta = shown;
    }
    return shown;
  }

  /**
   * The redacted value of a field that came from an argument which has been walked already, as most fields do.
   * Undefined if the field still has to be walked.
   */
  reuseFromArgument(key: string, value: unknown): unknown {
    const { meta, shownMeta } = this;
    if (meta === undefined) return undefined;
    // A copy has only the fields that were walked. The original may have hidden ones too.
    const isWalked = shownMeta !== meta || (isObject(value) && isEnumerable(meta, key));
    return isWalked && value === readSafely(meta, key) ? readSafely(shownMeta!, key) : undefined;
  }

  /** The field at `place`, of an object that is at `node`. */
  field(value: unknown, node: PathNode, place: Place): unknown {
    const { rules } = this;
    const child = node.child(place.key!);
    if (child.isEnd || (rules.hasKeys && rules.isSecretKey(place.key!))) return this.censor(value, place);
    return child.hasBranches ? this.value(value, node === CYCLE_SEARCH ? node : child, place) : value;
  }

  /** A value that is at `node` and `place`, and is not a secret as a whole. */
  value(given: unknown, node: PathNode, at?: Place): unknown {
    if (!isObject(given)) return this.rules.hasPatterns || at?.isInSummary ? this.primitive(given, at) : given;
    let depth = 0;
    for (let outer = at; outer !== undefined; outer = outer.parent) {
      // A copy that led back to the original would lead to its secrets.
      if (outer.object === given) return CIRCULAR;
      depth++;
    }
    if (depth > MAX_DEPTH) return Array.isArray(given) ? '[Array]' : '[Object]';
    if (++this.visited > MAX_VALUES) return this.rules.censor(given, at);
    try {
      const hasSummaryFields = hasHiddenFields(given);
      const place = hasSummaryFields ? inSummary(at) : at;
      const shown = isPlainData(given) ? this.fields(given, given, node, place) : this.instance(given, node, place);
      return hasSummaryFields && isObject(shown) ? this.withHiddenFields(shown, given, node, place) : shown;
    } catch (thrown) {
      return this.rules.text(thrownMarker(thrown), at);
    }
  }

  /** Lets later formats read members such as `response` and `body`, which are redacted only if one does. */
  addHiddenFields(target: object, source: object, node: PathNode, place?: Place): void {
    const parent = copyOfPlace(place);
    addHiddenFields(target, source, (value, key) =>
      this.field(value, node, { object: source, key, parent, isInSummary: true }),
    );
  }

  /** For what `metadata` or an earlier `redact` has made. It is always copied, since its hidden fields are not walked. */
  private withHiddenFields(shown: object, given: object, node: PathNode, place: Place | undefined): object {
    const copy = shown !== given ? shown : isError(given) ? asErrorLike(given, errorFields(given)) : { ...given };
    this.addHiddenFields(copy, given, node, place);
    return copy;
  }

  private censor(value: unknown, place: Place): unknown {
    if (value === undefined) return value;
    this.hasCensored = true;
    return this.rules.censor(value, place);
  }

  private primitive(given: unknown, place: Place | undefined): unknown {
    if (typeof given !== 'string' && typeof given !== 'number' && typeof given !== 'bigint') return given;
    const text = `${given}`;
    const { rules } = this;
    const censored = place?.isInSummary && rules.hasKeys ? censorUrls(text, (name) => rules.isSecretName(name)) : text;
    this.hasCensored ||= censored !== text;
    const shown = rules.text(censored, place);
    return shown === text ? given : shown;
  }

  private instance(given: object, node: PathNode, place: Place | undefined): unknown {
    if (ArrayBuffer.isView(given) || (given.constructor === Date && !this.rules.hasPatterns)) return given;
    const json = applyToJson(given, place?.key ?? '');
    if (json === given) return this.members(given, node, place);
    const shown = this.value(json, node, placeIn(given, undefined, place));
    if (shown !== json) return shown;
    if (given.constructor === Date) return given;
    // A second call of `toJSON` might give something else, and `util.inspect` would ignore it. So the object stays
    // only for the sake of its `toString`, and only if there is nothing to hide whichever way it is shown.
    const text = hasOwnText(given) && toText(given);
    const staysAsItIs = text !== false && !this.rules.matches(text) && this.members(given, node, place) === given;
    return staysAsItIs ? given : json;
  }

  private members(given: object, node: PathNode, place: Place | undefined): unknown {
    if (Array.isArray(given)) return this.items(given, given, node, place);
    const summary = summarize(given);
    if (summary !== given) return node === CYCLE_SEARCH ? given : this.summary(given, summary, node, place);
    const contents = contentsOf(given);
    if (typeof contents === 'string') return this.rules.matches(contents) ? this.rules.text(contents, place) : given;
    if (Array.isArray(contents)) return this.items(given, contents, node, place);
    const shown = this.fields(given, contents, node, place);
    if (shown !== given) return isError(given) ? asErrorLike(given, shown as Fields) : shown;
    return isPairCollection(given) ? this.pairs(given, node, place) : given;
  }

  /** Always replaces a request or the like by its summary, or a later format could read a secret from the original. */
  private summary(given: object, summary: unknown, node: PathNode, at: Place | undefined): unknown {
    if (!isObject(summary)) return summary;
    const place = inSummary(at);
    // Headers and URLSearchParams have no hidden fields.
    if (Symbol.iterator in given) return this.fields(given, summary, node, place);
    const shown = this.value(summary, node, place);
    if (isObject(shown)) this.addHiddenFields(shown, given, node, place);
    return shown;
  }

  /** `util.inspect` shows the entries of a collection such as FormData, although JSON does not. */
  private pairs(given: Iterable<unknown>, node: PathNode, place: Place | undefined): unknown {
    const entries = [...given];
    if (!entries.every((entry) => Array.isArray(entry) && typeof entry[0] === 'string')) return given;
    const shown = this.fields(given, fieldsOfPairs(entries as [string, unknown][]), node, place);
    // JSON must not start to show the entries because one of them was censored.
    if (shown !== given) setField(shown, 'toJSON', () => Object.fromEntries(Object.entries(given)), false);
    return shown;
  }

  private items(given: object, items: unknown[], node: PathNode, parent: Place | undefined): unknown {
    const { rules } = this;
    const { length } = items;
    if (length > MAX_VALUES) return rules.censor(given, parent);
    const place = placeIn(given, '', parent);
    let copy: unknown[] | undefined;
    let previous: unknown;
    for (let i = 0; i < length; i++) {
      const item = readSafely(items, i);
      place.key = `${i}`;
      // In ['cookie', value], from a Map, or in a flat list such as `rawHeaders`, a name comes before its value.
      const followsSecretName =
        rules.hasKeys && i % 2 > length % 2 && typeof previous === 'string' && rules.isSecretName(previous);
      const shown = followsSecretName ? this.censor(item, place) : this.field(item, node, place);
      previous = item;
      if (Object.is(shown, item)) continue;
      copy ??= Array.from(items, (_, at) => readSafely(items, at));
      copy[i] = shown;
    }
    if (copy === undefined) return given;
    this.cutCycles(items, copy, node, place);
    return copy;
  }

  /** `contents` has the fields that are written for `given`. */
  private fields(given: object, contents: object, node: PathNode, parent: Place | undefined): object {
    const { rules } = this;
    const place = placeIn(given, '', parent);
    let copy: Fields | undefined;
    let hasSharedObject = false;
    for (const key in contents) {
      if (!hasOwn.call(contents, key)) continue;
      let value: unknown;
      try {
        value = (contents as Fields)[key];
      } catch (thrown) {
        value = thrownMarker(thrown);
      }
      place.key = key;
      const shown = this.field(value, node, place);
      const shownKey = rules.hasPatterns ? rules.text(key, place) : key;
      const isSame = shownKey === key && Object.is(shown, value);
      if (isSame && isObject(value)) hasSharedObject = true;
      if (copy === undefined) {
        // A getter could give something else when the encoder asks it.
        const isSearched = isSame && (isObject(value) ? node.child(key).hasBranches : rules.hasPatterns);
        if (isSame && !(isSearched && Object.getOwnPropertyDescriptor(contents, key)?.get)) continue;
        copy = fieldsBefore(contents, key);
      }
      putField(copy, shownKey, shown);
    }
    if (copy === undefined) return given;
    if (hasSharedObject) this.cutCycles(contents, copy, node, place);
    return copy;
  }

  /**
   * A copy shares with its original the members that no path entered. One of them may refer back to the uncensored
   * original, so such references are replaced by `[Circular]`.
   */
  private cutCycles(original: object, copy: object, node: PathNode, place: Place): void {
    if (this.rules.hasKeys || this.rules.hasPatterns || node === CYCLE_SEARCH) return;
    for (const [key, value] of Object.entries(copy)) {
      if (!isObject(value) || node.child(key).isEnd || value !== readSafely(original, key)) continue;
      place.key = key;
      putField(copy as Fields, key, this.value(value, CYCLE_SEARCH, place));
    }
  }
}

function placeIn(object: object, key: string | undefined, parent: Place | undefined): Place {
  return { object, key, parent, isInSummary: parent?.isInSummary === true };
}

/** The same place, for a value that is a summary. At the top, where there is none, it is a place without a key. */
export function inSummary(place: Place | undefined): Place {
  return { ...(place ?? placeIn({}, undefined, undefined)), isInSummary: true };
}

/** A walk changes its places as it goes on, so one that is needed later is copied. */
function copyOfPlace(place: Place | undefined): Place | undefined {
  return place && { ...place, parent: copyOfPlace(place.parent) };
}

/** A plain object with the fields that come before `end`. */
function fieldsBefore(source: object, end: string): Fields {
  const copy: Fields = {};
  for (const key in source) {
    if (key === end) break;
    putField(copy, key, readSafely(source, key));
  }
  return copy;
}

/** `get` tells a collection from an iterator, which reading would use up. */
function isPairCollection(value: object): value is Iterable<unknown> {
  const { get, [Symbol.iterator]: iterate, [Symbol.toStringTag]: tag } = value as Fields;
  return typeof get === 'function' && typeof iterate === 'function' && tag !== 'Map';
}

/** An Error of the same class with these fields, hidden where the original hides them. */
function asErrorLike(original: Error, fields: Fields): Error {
  const copy = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(original));
  for (const key of Object.keys(fields)) setField(copy, key, fields[key], isEnumerable(original, key));
  return copy;
}
