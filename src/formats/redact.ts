import { type Info, MESSAGE, SPLAT } from '../core/record/info';
import { type Origin, originOf, replaceArguments } from '../core/record/origin';
import { countTokens, fillTokens } from '../core/record/tokens';
import { stringify } from '../encode/stringify';
import { isEnumerable, isObject, setField } from '../util/copy';
import { readSafely, toText } from '../util/errors';
import { hasHiddenFields } from '../util/hidden-fields';
import { BaseFormat, factoryOf } from './format';
import { PathNode } from './path-tree';
import { type Place, type RedactOptions, RedactRules } from './redact-rules';
import { inSummary, Redactor } from './redactor';
import { keysOfRecord, rewriteArguments } from './rewrite';

export type { RedactOptions };

/** Assigns where that works, since defining a field takes many times as long. */
function replaceField(info: Info, key: string, value: unknown): void {
  try {
    info[key] = value;
    if (info[key] === value) return;
  } catch {
    // The field has only a getter.
  }
  setField(info, key, value, isEnumerable(info, key));
}

export class Redact extends BaseFormat<RedactOptions> {
  private readonly rules = new RedactRules(this.options);
  private readonly root = new PathNode(this.rules.paths);
  /** A cache of the trees that `rootFor` makes, keyed by the places where their paths start. */
  private readonly otherRoots = new Map<string, PathNode>();

  transform(info: Info): Info {
    const redactor = new Redactor(this.rules);
    const origin = originOf(info);
    const root = this.rootFor(info, origin);
    this.redactArguments(info, origin, redactor);
    // A request or an HTTP error that was the record or the metadata has left the fields of its summary here.
    const hasSummaryFields = hasHiddenFields(info);
    this.redactFields(info, root, redactor, hasSummaryFields);
    if (hasSummaryFields) redactor.addHiddenFields(info, info, root);
    const top = hasSummaryFields ? inSummary(undefined) : undefined;
    // A record's own `toJSON` would replace all of the above.
    if (typeof info.toJSON === 'function') {
      const shown = redactor.value({ toJSON: info.toJSON.bind(info) }, root, top);
      setField(info, 'toJSON', () => shown, false);
    }
    if (info[MESSAGE] !== undefined) info[MESSAGE] = this.redactLine(info, root, redactor, top);
    return info;
  }

  /** Paths start at the top of an argument too, which may be the message or lie where `captureMeta` has put it. */
  private rootFor(info: Info, { capturedAt }: Origin): PathNode {
    if (capturedAt === undefined && !isObject(info.message)) return this.root;
    const starts = [[], isObject(info.message) ? ['message'] : [], capturedAt ?? []];
    const id = starts.join('\n');
    if (!this.otherRoots.has(id)) {
      const paths = starts.flatMap((start) => this.rules.paths.map((path) => [...start, ...path]));
      this.otherRoots.set(id, new PathNode(paths));
    }
    return this.otherRoots.get(id)!;
  }

  private redactFields(info: Info, root: PathNode, redactor: Redactor, isInSummary: boolean): void {
    const { rules } = this;
    const place: Place = { object: info, key: '', parent: undefined, isInSummary };
    for (const key of keysOfRecord(info)) {
      // `colorize` may have painted the level, which is never a user's text.
      if (key === 'level' || root.child(key).isDeadEnd) continue;
      const value = readSafely(info, key);
      place.key = key;
      const known = root === this.root ? redactor.reuseFromArgument(key, value) : undefined;
      const shown = known ?? redactor.field(value, root, place);
      const shownKey = rules.hasPatterns && key !== 'message' ? rules.text(key, place) : key;
      if (shownKey !== key) {
        const isVisible = isEnumerable(info, key);
        delete info[key];
        setField(info, shownKey, shown, isVisible);
      } else if (shown !== value) replaceField(info, key, shown);
    }
  }

  /** Redacts the arguments for a `splat` that comes later, and the message of one that has come before. */
  private redactArguments(info: Info, before: Origin, redactor: Redactor): void {
    rewriteArguments(info, (value) => redactor.argument(value, this.root));
    if (before.filled !== undefined) refillMessage(info, before, before.filled);
    else if (this.rules.hasPatterns) this.redactFilledText(info);
  }

  /** A match may span the template and a value, or take a token away, so only the filled text can be censored. */
  private redactFilledText(info: Info): void {
    const { values } = originOf(info);
    const used = values.slice(0, countTokens(info.message));
    if (used.length === 0) return;
    const template = info.message as string;
    const text = fillTokens(template, used);
    const shown = this.rules.text(text, { object: info, key: 'message', parent: undefined, isInSummary: false });
    if (shown === text && !this.rules.matches(template)) return;
    const rest = (list: unknown[]): unknown[] => [shown, ...list.slice(used.length)];
    info.message = text;
    replaceArguments(info, rest(info[SPLAT] as unknown[]), { template: '%s', values: rest(values), filled: shown });
  }

  /** For a line that is finished already, as the logger's is for a transport's format. */
  private redactLine(info: Info, root: PathNode, redactor: Redactor, top: Place | undefined): string {
    if (redactor.hasCensored) return stringify(info);
    const line = toText(info[MESSAGE]);
    let parsed: unknown;
    try {
      parsed = JSON.parse(line);
    } catch {
      return this.rules.text(line);
    }
    const shown = redactor.value(parsed, root, top);
    return shown === parsed ? line : stringify(shown);
  }
}

/** Fills the template in again if redaction has changed a value that is in the message. */
function refillMessage(info: Info, { template, values: before, rewrite }: Origin, filled: string): void {
  const used = originOf(info).values.slice(0, countTokens(template));
  if (used.every((value, i) => Object.is(value, before[i]))) return;
  const fresh = fillTokens(template as string, used);
  const [stale, shown] = [filled, fresh].map((text) => (rewrite ? (rewrite(text) as string) : text));
  const message = toText(info.message);
  // If a format in between has rewritten the message, discard its change so that the secret goes too.
  info.message = message.includes(stale) ? message.replace(stale, () => shown) : shown;
  replaceArguments(info, info[SPLAT] as unknown[], { filled: fresh });
}

/** Censors values by path, by key and by pattern, wherever they sit. The caller's objects stay as they were. */
export const redact = /* @__PURE__ */ factoryOf(Redact);
