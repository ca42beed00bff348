import type { Fields } from '../core/record/info';
import { readSafely, toText } from '../util/errors';
import { OptionReader } from '../util/options';
import { usableOption } from '../util/winston-options';
import { changeCredentialNames, isCredentialName, type NameTest } from './credentials';
import { CIRCULAR } from './values';

// biome-ignore lint/suspicious/noExplicitAny: replacers written for JSON.stringify use `any`
export type Replacer = (this: any, key: string, value: any) => unknown;

/** The options of `format.json()`. */
export interface JsonOptions {
  /** As for `JSON.stringify`: a function, or the list of keys to keep. */
  replacer?: Replacer | ReadonlyArray<string | number>;
  /** Indentation, as for `JSON.stringify`. */
  space?: number | string;
  /** With a `replacer`: whether a BigInt is written, as digits. Without one it is always a string. Default true. */
  bigint?: boolean;
  /** What stands for a cycle. `undefined` leaves it out, and `Error` fails the record. Default `'[Circular]'`. */
  circularValue?: string | null | ErrorConstructor | TypeErrorConstructor;
  /** Whether keys are sorted, or a function to sort them by. Default true. */
  deterministic?: boolean | ((a: string, b: string) => number);
  /** How many members of an object or array are written. Default all. */
  maximumBreadth?: number;
  /** Objects and arrays nested deeper than this become `[Object]` and `[Array]`. Default 100. */
  maximumDepth?: number;
  /** A larger record has its largest fields cut, and gets `truncated: true`. Default 16 MiB. */
  maximumBytes?: number;
  /** Changes which headers and query parameters of requests, responses and HTTP errors are censored. */
  credentials?: {
    /** More names to censor, in any case. From then on, every format and transport of the process censors them. */
    censor?: string[];
    /** Names that this format writes uncensored. */
    show?: string[];
  };
}

/** @internal How the text encoder gets from a value to what it writes. */
export interface Dialect {
  /** The member of an object or array, after its `toJSON`. */
  read(holder: object, key: string): unknown;
  /** The array or object whose members are written for an object, or the text to write in its place. */
  contentsOf(value: object, settings: JsonSettings): object | string;
  /** The text of an object that is JSON already. */
  rawText?(value: object): string | undefined;
  /** The text for a whole value that JSON leaves out, such as a function. */
  nothing: string;
}

/** `JsonOptions` after checking, with the defaults filled in. */
export interface JsonSettings extends Pick<JsonOptions, 'replacer' | 'circularValue'> {
  indent: string;
  bigint: 'string' | 'digits' | 'omit';
  deterministic: NonNullable<JsonOptions['deterministic']>;
  maximumBreadth: number;
  maximumDepth: number;
  maximumBytes: number;
  isCredential: NameTest;
  /** @internal By default that of records, which values.ts describes. */
  dialect?: Dialect;
  /** Whether only the limits and the sorting of keys differ from the defaults, so that the byte encoder can do the work. */
  compact: boolean;
}

/** The default size limit of a record, and the limit of the text that one value is turned into for a message. */
export const MAXIMUM_BYTES = 16_777_216;

function readCredentials(read: OptionReader<JsonOptions>, owner: string): NameTest {
  const isNames = (value: unknown): boolean =>
    typeof value === 'object' && Object.keys(value!).every((key) => key === 'censor' || key === 'show');
  const given = read.check('credentials', "an object such as { censor: ['x-pin'], show: ['cookie'] }", isNames);
  if (!given) return isCredentialName;
  const names = new OptionReader(`${owner} credentials`, given);
  return changeCredentialNames(names.strings('censor'), names.strings('show'));
}

/** A bad value of one of winston's options gets a warning and the default. One of millrace's own throws. */
export function jsonSettings(options: JsonOptions = {}, owner = 'format.json'): JsonSettings {
  const read = new OptionReader(owner, options);
  const tolerate = <Name extends keyof JsonOptions>(
    name: Name,
    expected: string,
    isValid: (value: unknown) => boolean,
  ) => usableOption(owner, options, name, expected, isValid);
  const limit = (name: 'maximumBreadth' | 'maximumDepth'): number | undefined =>
    tolerate(name, 'a number of at least 1', (value) => typeof value === 'number' && value >= 1);
  const replacer = tolerate(
    'replacer',
    'a function or an array',
    (value) => typeof value === 'function' || Array.isArray(value),
  );
  const space = tolerate('space', 'a number or a string', (value) => /number|string/.test(typeof value)) ?? '';
  const indent = typeof space === 'number' ? ' '.repeat(Math.max(0, Math.min(space, 10))) : space.slice(0, 10);
  const deterministic =
    tolerate('deterministic', 'true, false or a function', (value) => /boolean|function/.test(typeof value)) ?? true;
  const circularValue = 'circularValue' in options ? options.circularValue : CIRCULAR;
  const maximumBreadth = limit('maximumBreadth') ?? Infinity;
  const hasBigint = tolerate('bigint', 'true or false', (value) => typeof value === 'boolean') ?? true;
  const bigintWithReplacer = hasBigint ? 'digits' : 'omit';
  return {
    replacer,
    indent,
    bigint: replacer ? bigintWithReplacer : 'string',
    circularValue,
    deterministic,
    maximumBreadth,
    maximumDepth: limit('maximumDepth') ?? 100,
    maximumBytes: read.number('maximumBytes', 1) ?? MAXIMUM_BYTES,
    isCredential: readCredentials(read, owner),
    compact:
      !replacer &&
      !indent &&
      typeof deterministic === 'boolean' &&
      circularValue === CIRCULAR &&
      maximumBreadth === Infinity,
  };
}

export const DEFAULT_SETTINGS: JsonSettings = jsonSettings();
/** logform's `simple` and `logstash` write a BigInt as digits, where its `json` writes a string. */
export const BIGINT_AS_DIGITS: JsonSettings = /* @__PURE__ */ Object.assign({}, DEFAULT_SETTINGS, {
  bigint: 'digits',
} as const);

/** Thrown inside the encoders. A RangeError, as running out of stack is: both end in a truncated record. */
export const TOO_LARGE = new RangeError('the record is larger than maximumBytes');

export const NO_LIMITS: JsonSettings = { ...DEFAULT_SETTINGS, maximumBytes: Infinity };

/** The short record that replaces one which cannot be cut down to the size limit. */
export function truncatedRecord(record: object, settings: JsonSettings): Fields {
  const start = (key: string, length: number): string | undefined => {
    const value = readSafely(record, key);
    return value === undefined ? undefined : toText(value).slice(0, length);
  };
  return {
    level: start('level', 64),
    message: start('message', Math.min(1024, settings.maximumBytes / 8)),
    timestamp: start('timestamp', 64),
    truncated: true,
  };
}
