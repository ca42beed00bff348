import { stringify } from '../encode/stringify';
import { isEnumerable, setField } from '../record/copy';
import { isError, readSafely, toText } from '../record/errors';
import { type Info, MESSAGE, SPLAT } from '../record/info';
import { invalidOption, OptionReader } from '../record/options';
import { keepOrigins, originOf, replaceArguments } from '../record/origin';
import { countTokens, fillTokens } from '../record/tokens';
import { BaseFormat, factoryOf } from './format';
import { type Paths, Redactor, type Rules } from './redactor';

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
    keepOrigins();
  }

  transform(info: Info): Info {
    const redactor = new Redactor(this.rules);
    this.redactArguments(info, redactor);
    for (const key of isError(info) ? Object.getOwnPropertyNames(info) : Object.keys(info)) {
      if (key === 'level') continue;
      const value = readSafely(info, key);
      const [shownKey, shown] = [key === 'message' ? key : redactor.text(key), redactor.field(key, value, this.paths)];
      if (shownKey === key && Object.is(shown, value)) continue;
      const isVisible = isEnumerable(info, key);
      if (shownKey !== key) delete info[key];
      setField(info, shownKey, shown, isVisible);
    }
    // A record's own `toJSON` would replace all of the above.
    if (typeof info.toJSON === 'function') {
      const shown = redactor.value({ toJSON: info.toJSON.bind(info) }, this.paths);
      setField(info, 'toJSON', () => shown, false);
    }
    if (info[MESSAGE] !== undefined) info[MESSAGE] = this.redactLine(info, redactor);
    return info;
  }

  /** Serves a `splat` that comes later, and mends the message of one that has come before. */
  private redactArguments(info: Info, redactor: Redactor): void {
    const present = info[SPLAT];
    if (!Array.isArray(present)) return;
    const origin = originOf(info);
    const values = origin.values.map((value) => redactor.value(value, this.paths));
    if (values.every((value, i) => Object.is(value, origin.values[i]))) return;
    let { filled } = origin;
    if (filled !== undefined) {
      const stale = filled;
      const fresh = fillTokens(origin.template as string, values.slice(0, countTokens(origin.template)));
      const message = toText(info.message);
      // If a format in between has rewritten the message, its work is lost rather than the secret kept.
      info.message = message.includes(stale) ? message.replace(stale, () => fresh) : fresh;
      filled = fresh;
    }
    replaceArguments(info, values.slice(0, present.length), { ...origin, values, filled });
  }

  /** For a line that is finished already, as the logger's is for a transport's format. */
  private redactLine(info: Info, redactor: Redactor): string {
    const line = toText(info[MESSAGE]);
    let parsed: unknown;
    try {
      parsed = JSON.parse(line);
    } catch {
      // Nothing tells where a censored field stands in free text.
      return redactor.hasCensored ? stringify(info) : redactor.text(line);
    }
    if (redactor.hasCensored) return stringify(info);
    const shown = redactor.value(parsed, this.paths);
    return shown === parsed ? line : stringify(shown);
  }
}

/** Censors values by path, by key and by pattern, wherever they sit. The caller's objects stay as they were. */
export const redact = factoryOf(Redact);
