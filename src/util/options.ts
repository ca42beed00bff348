function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return `[${value.slice(0, 8).map(show).join(', ')}]`;
  // An object is never spelled out: it may hold credentials.
  return typeof value === 'object' && value !== null && !(value instanceof RegExp) ? 'an object' : String(value);
}

/** The error for a bad option: `File: maxsize must be a number of at least 1, got "big"`. */
export function invalidOption(owner: string, name: string, value: unknown, expected: string): TypeError {
  return new TypeError(`${owner}: ${name} must be ${expected}, got ${show(value)}`);
}

/** Reads the options of one owner. Each method throws on a bad value and gives undefined for a missing or null one. */
export class OptionReader<Options extends object> {
  constructor(
    private readonly owner: string,
    private readonly options: Options,
  ) {
    if (typeof options !== 'object' || options === null) throw invalidOption(owner, 'options', options, 'an object');
  }

  check<Name extends keyof Options & string>(
    name: Name,
    expected: string,
    isValid: (value: unknown) => boolean,
  ): NonNullable<Options[Name]> | undefined {
    const value = this.options[name];
    if (value === undefined || value === null) return undefined;
    if (!isValid(value)) throw invalidOption(this.owner, name, value, expected);
    return value;
  }

  /** Infinity counts as a number here. */
  number(name: keyof Options & string, least = 0): number | undefined {
    const isValid = (value: unknown): boolean => typeof value === 'number' && value >= least;
    return this.check(name, `a number of at least ${least}`, isValid) as number | undefined;
  }

  string(name: keyof Options & string): string | undefined {
    return this.check(name, 'a string', (value) => typeof value === 'string') as string | undefined;
  }

  strings(name: keyof Options & string): string[] | undefined {
    const isValid = (value: unknown): boolean => Array.isArray(value) && value.every((s) => typeof s === 'string');
    return this.check(name, 'an array of strings', isValid) as string[] | undefined;
  }

  boolean(name: keyof Options & string): boolean | undefined {
    return this.check(name, 'true or false', (value) => typeof value === 'boolean') as boolean | undefined;
  }

  function<Name extends keyof Options & string>(name: Name): NonNullable<Options[Name]> | undefined {
    return this.check(name, 'a function', (value) => typeof value === 'function');
  }

  oneOf<Name extends keyof Options & string>(
    name: Name,
    choices: readonly unknown[],
  ): NonNullable<Options[Name]> | undefined {
    return this.check(name, `one of ${choices.map(show).join(', ')}`, (value) => choices.includes(value));
  }

  format<Name extends keyof Options & string>(name: Name): NonNullable<Options[Name]> | undefined {
    const isValid = (value: unknown): boolean => typeof (value as { transform?: unknown }).transform === 'function';
    return this.check(name, 'a format instance, such as format.json()', isValid);
  }

  /** Throws for an option that has to be given. */
  missing(name: keyof Options & string): never {
    throw invalidOption(this.owner, name, this.options[name], 'given');
  }
}
