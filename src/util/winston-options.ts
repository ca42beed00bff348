// Whatever winston starts with, millrace starts with. So a bad value of one of winston's options gets a warning, where
// a bad value of an option that only millrace has gets an error.
import { notice } from './console';
import { invalidOption } from './options';
import { closestName } from './spelling';

const MOST_REMEMBERED = 1000;

const given = new Set<string>();

/** Prints a warning once, however many loggers or transports are made with the same mistake. */
export function warnOnce(message: string): void {
  if (given.has(message)) return;
  if (given.size >= MOST_REMEMBERED) given.clear();
  given.add(message);
  notice(message);
}

/** Warns of a value that cannot be used as it is. `instead` ends the sentence "Using ...". */
export function warnOfOption(owner: string, name: string, value: unknown, expected: string, instead: string): void {
  warnOnce(`${invalidOption(owner, name, value, expected).message}. Using ${instead}.`);
}

/** Reads one of winston's options. A value that cannot be used gets a warning, and then counts as missing. */
export function usableOption<Options extends object, Name extends keyof Options & string>(
  owner: string,
  options: Options,
  name: Name,
  expected: string,
  isValid: (value: unknown) => boolean,
): NonNullable<Options[Name]> | undefined {
  const value = options[name];
  if (value === undefined || value === null) return undefined;
  if (isValid(value)) return value;
  warnOfOption(owner, name, value, expected, 'the default');
  return undefined;
}

/** The options, or none if what was given is no object, as in `new Console('debug')`. */
export function usableOptions<Options extends object>(owner: string, given: Options | undefined): Options {
  if (typeof given === 'object' && given !== null) return given;
  if (given) warnOfOption(owner, 'options', given, 'an object', 'the defaults');
  return {} as Options;
}

/** Something that is no format fails each record, as in winston. Leaving it out could log what it was to censor. */
export function usableFormat<Format>(owner: string, given: Format | undefined): Format | undefined {
  if (!given || typeof (given as { transform?: unknown }).transform === 'function') return given || undefined;
  const error = invalidOption(owner, 'format', given, 'a format instance, such as format.json()');
  warnOnce(`${error.message}. Its records will fail.`);
  const transform = (): never => {
    throw error;
  };
  return { transform } as Format;
}

/**
 * Warns of options that are ignored although they look like known ones. `others` has names from other packages, each
 * with the option that does its job here. Any other unknown option may be a subclass's own, and gets no warning.
 */
export function warnOfNearMisses(
  owner: string,
  options: object,
  known: readonly string[],
  others: Readonly<Record<string, string>> = {},
): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    const meant = Object.hasOwn(others, name) ? others[name] : closestName(name, known);
    if (meant) warnOnce(`${owner}: there is no option ${name}, so it is ignored. Did you mean ${meant}?`);
  }
}
