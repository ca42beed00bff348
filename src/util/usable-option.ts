import { warnOfOption } from './winston-options';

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
