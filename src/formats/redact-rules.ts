import { REDACTED } from '../encode/credentials';
import { toText } from '../util/errors';
import { OptionReader } from '../util/options';
import { ENDLESS_PATH, type Path, parsePath } from './path-tree';

/** The options of `format.redact()`. */
export interface RedactOptions {
  /** From the top of the record: `req.headers.cookie`, `*.token`, `**.token`, `users[*].password`, `a["b.c"]`. */
  paths?: string[];
  /** Fields at any depth: by their whole name in any case, or by a pattern that their name matches. */
  keys?: Array<string | RegExp>;
  /** Every match in any text is censored. */
  patterns?: RegExp[];
  /**
   * What is written instead. A function gets the value, or the match of a pattern, and the keys that lead to it. If it
   * throws, the default is written. Default `'[REDACTED]'`.
   */
  // biome-ignore lint/suspicious/noExplicitAny: the caller knows what its own fields hold
  censor?: string | ((value: any, path: string[]) => unknown);
}

/** Where a walk is: at the field `key` of `object`, which is in turn at `parent`. */
export interface Place {
  object: object;
  /** Missing for the result of the object's `toJSON`. */
  key: string | undefined;
  parent: Place | undefined;
  /** Whether this is in the summary of a request or the like, where `keys` also censor the queries of URLs. */
  isInSummary: boolean;
}

const MAX_CACHED_KEYS = 2000;
const MAX_CACHED_KEY_LENGTH = 100;

const isPattern = (value: unknown): value is RegExp => typeof (value as RegExp | undefined)?.exec === 'function';
const withFlag = ({ source, flags }: RegExp, flag: string): RegExp =>
  new RegExp(source, flags.replace(/[gy]/g, '') + flag);
const pathTo = (place: Place | undefined): string[] => (place ? pathTo(place.parent).concat(place.key ?? []) : []);

/** What one `redact` format censors, and with what. */
export class RedactRules {
  readonly paths: Path[];
  readonly hasKeys: boolean;
  readonly hasPatterns: boolean;
  private readonly names: Set<string>;
  private readonly namePatterns: RegExp[];
  private readonly patterns: RegExp[];
  private readonly replacement: NonNullable<RedactOptions['censor']>;
  /** What `isSecretName` said of field names. Emptied when it is full. */
  private readonly secretKeyCache = new Map<string, boolean>();

  constructor(options: RedactOptions) {
    const read = new OptionReader('format.redact', options);
    const listOf = (isItem: (item: unknown) => boolean) => (value: unknown) =>
      Array.isArray(value) && value.every(isItem);
    const isKeys = listOf((key) => typeof key === 'string' || isPattern(key));
    const keys = read.check('keys', 'an array of strings and regular expressions', isKeys) ?? [];
    const patterns = read.check('patterns', 'an array of regular expressions', listOf(isPattern)) ?? [];
    this.names = new Set(keys.flatMap((key) => (isPattern(key) ? [] : key.toLowerCase())));
    this.namePatterns = keys.filter(isPattern).map((pattern) => withFlag(pattern, ''));
    this.patterns = patterns.map((pattern) => withFlag(pattern, 'g'));
    this.hasKeys = keys.length > 0;
    this.hasPatterns = patterns.length > 0;
    this.paths = (read.strings('paths') ?? []).map(parsePath);
    if (this.hasKeys || this.hasPatterns) this.paths.push(ENDLESS_PATH);
    this.replacement =
      read.check('censor', 'a string or a function', (value) => /string|function/.test(typeof value)) ?? REDACTED;
  }

  isSecretName(name: string): boolean {
    return this.names.has(name.toLowerCase()) || this.namePatterns.some((pattern) => pattern.test(name));
  }

  /** The same with a cache, for property names. Other text might be a slice that keeps a large string alive. */
  isSecretKey(key: string): boolean {
    let isSecret = this.secretKeyCache.get(key);
    if (isSecret !== undefined) return isSecret;
    isSecret = this.isSecretName(key);
    if (this.secretKeyCache.size >= MAX_CACHED_KEYS) this.secretKeyCache.clear();
    if (key.length <= MAX_CACHED_KEY_LENGTH) this.secretKeyCache.set(key, isSecret);
    return isSecret;
  }

  /** What is written instead of a secret. */
  censor(value: unknown, place: Place | undefined): unknown {
    const { replacement } = this;
    if (typeof replacement === 'string') return replacement;
    try {
      return replacement(value, pathTo(place));
    } catch {
      // Its message might quote the secret.
      return REDACTED;
    }
  }

  /** Whether a pattern matches in the text. */
  matches(text: string): boolean {
    return this.patterns.some((pattern) => text.search(pattern) >= 0);
  }

  /** The text with every match of a pattern censored. */
  text(text: string, place?: Place): string {
    if (!this.matches(text)) return text;
    const censor = (match: string): string => match && toText(this.censor(match, place) ?? '');
    return this.patterns.reduce((rest, pattern) => rest.replace(pattern, censor), text);
  }
}
