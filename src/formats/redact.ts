import { type Info, MESSAGE, SPLAT } from '../core/record/info';
import { originOf, replaceArguments } from '../core/record/origin';
import { countTokens, fillTokens } from '../core/record/tokens';
import { stringify } from '../encode/stringify';
import { isEnumerable, isObject, setField } from '../util/copy';
import { readSafely, toText } from '../util/errors';
import { invalidOption, OptionReader } from '../util/options';
import { BaseFormat, factoryOf } from './format';
import { type Paths, Redactor, type Rules } from './redactor';
import { keysToRewrite, rewriteArguments } from './rewrite';

export interface RedactOptions {
  /** From the top of the record: `req.headers.cookie`, `*.token`, `users[*].password`, `a["b.c"]`. */
  paths?: string[];
  /** Field names, at any depth and in any case. */
  keys?: string[];
  /** Every match in any text is censored. */
  patterns?: RegExp[];
  /** Default `'[REDACTED]'`. */
  censor?: string;
}

const STEP = /(?:^|\.)([^.[\]]+)|\[(?:"([^"]*)"|'([^']*)'|([^\]]+))\]/gy;

function parsePath(path: string): string[] {
  const steps = [...path.matchAll(STEP)];
  if (path === '' || steps.map(([text]) => text).join('') !== path) {
    throw invalidOption('format.redact', 'each of paths', path, 'a path such as req.headers.cookie or *.token');
  }
  return steps.map(([, ...spellings]) => spellings.find((step) => step !== undefined)!);
}

export class Redact extends BaseFormat<RedactOptions> {
  private readonly rules: Rules;
  private readonly paths: Paths;

  constructor(options?: RedactOptions) {
    super(options);
    const read = new OptionReader('format.redact', this.options);
    const isPatterns = (value: unknown): boolean => Array.isArray(value) && value.every((each) => each?.exec);
    const patterns = read.check('patterns', 'an array of regular expressions', isPatterns) ?? [];
    this.paths = (read.strings('paths') ?? []).map(parsePath);
    this.rules = {
      keys: new Set(read.strings('keys')?.map((key) => key.toLowerCase())),
      patterns: patterns.map(({ source, flags }) => new RegExp(source, `${flags.replace(/[gy]/g, '')}g`)),
      censor: read.string('censor') ?? '[REDACTED]',
    };
  }

  transform(info: Info): Info {
    const redactor = new Redactor(this.rules);
    this.redactArguments(info, redactor);
    const paths = this.pathsIn(info);
    for (const key of keysToRewrite(info)) {
      const value = readSafely(info, key);
      const [shownKey, shown] = [key === 'message' ? key : redactor.text(key), redactor.field(key, value, paths)];
      if (shownKey === key && Object.is(shown, value)) continue;
      const isVisible = isEnumerable(info, key);
      if (shownKey !== key) delete info[key];
      setField(info, shownKey, shown, isVisible);
    }
    // A record's own `toJSON` would replace all of the above.
    if (typeof info.toJSON === 'function') {
      const shown = redactor.value({ toJSON: info.toJSON.bind(info) }, paths);
      setField(info, 'toJSON', () => shown, false);
    }
    if (info[MESSAGE] !== undefined) info[MESSAGE] = this.redactLine(info, redactor, paths);
    return info;
  }

  /** Paths start at the top of an argument too, which may be the message or lie where `captureMeta` has put it. */
  private pathsIn(info: Info): Paths {
    let { paths } = this;
    for (const start of [isObject(info.message) && ['message'], originOf(info).capturedAt]) {
      if (start) paths = [...paths, ...this.paths.map((path) => [...start, ...path])];
    }
    return paths;
  }

  /** Serves a `splat` that comes later, and mends the message of one that has come before. */
  private redactArguments(info: Info, redactor: Redactor): void {
    const { template, filled, rewrite: mend, values: before } = originOf(info);
    rewriteArguments(info, (value) => redactor.value(value, this.paths));
    const { values } = originOf(info);
    const used = values.slice(0, countTokens(filled === undefined ? info.message : template));
    if (used.length === 0) return;
    const message = toText(info.message);
    if (filled !== undefined) {
      if (used.every((value, i) => Object.is(value, before[i]))) return;
      const fresh = fillTokens(template as string, used);
      const [stale, shown] = [filled, fresh].map((text) => (mend ? (mend(text) as string) : text));
      // If a format in between has rewritten the message, its work is lost rather than the secret kept.
      info.message = message.includes(stale) ? message.replace(stale, () => shown) : shown;
      replaceArguments(info, info[SPLAT] as unknown[], { filled: fresh });
    } else if (this.rules.patterns.length > 0) {
      // A match may span the template and a value, or take a token away, so only the filled text can be censored.
      const text = fillTokens(message, used);
      const shown = redactor.text(text);
      if (shown === text && redactor.text(message) === message) return;
      const rest = (list: unknown[]): unknown[] => [shown, ...list.slice(used.length)];
      info.message = text;
      replaceArguments(info, rest(info[SPLAT] as unknown[]), { template: '%s', values: rest(values), filled: shown });
    }
  }

  /** For a line that is finished already, as the logger's is for a transport's format. */
  private redactLine(info: Info, redactor: Redactor, paths: Paths): string {
    const line = toText(info[MESSAGE]);
    let parsed: unknown;
    try {
      parsed = JSON.parse(line);
    } catch {
      // Nothing tells where a censored field stands in free text.
      return redactor.hasCensored ? stringify(info) : redactor.text(line);
    }
    if (redactor.hasCensored) return stringify(info);
    const shown = redactor.value(parsed, paths);
    return shown === parsed ? line : stringify(shown);
  }
}

/** Censors values by path, by key and by pattern, wherever they sit. The caller's objects stay as they were. */
export const redact = factoryOf(Redact);
