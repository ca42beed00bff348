/** Level names and their ranks. A lower rank is more severe. */
export type Levels = Record<string, number>;
/** Level names and their styles: `'red'`, `'bold red'` or `['bold', 'red']`. */
export type Colors = Record<string, string | string[]>;

/** A set of levels with their colours. */
export interface Preset<Name extends string> {
  levels: Levels & Record<Name, number>;
  colors: Colors & Record<Name, string | string[]>;
}

/** Ranks the levels in the order given. */
function preset<Name extends string>(colors: Record<Name, string>): Preset<Name> {
  const levels = Object.fromEntries(Object.keys(colors).map((name, rank) => [name, rank]));
  return { levels: levels as Record<Name, number>, colors };
}

export const npm = preset({
  error: 'red',
  warn: 'yellow',
  info: 'green',
  http: 'green',
  verbose: 'cyan',
  debug: 'blue',
  silly: 'magenta',
});
// Not enumerable: code that lists npm's levels expects seven.
Object.defineProperty(npm.levels, 'trace', { value: npm.levels.silly, writable: true, configurable: true });

export const syslog = /* @__PURE__ */ preset({
  emerg: 'red',
  alert: 'yellow',
  crit: 'red',
  error: 'red',
  warning: 'red',
  notice: 'yellow',
  info: 'green',
  debug: 'blue',
});

export const cli = /* @__PURE__ */ preset({
  error: 'red',
  warn: 'yellow',
  help: 'cyan',
  data: 'grey',
  info: 'green',
  debug: 'blue',
  prompt: 'grey',
  verbose: 'cyan',
  input: 'grey',
  silly: 'magenta',
});

export const rust = /* @__PURE__ */ preset({
  error: 'red',
  warn: 'yellow',
  info: 'green',
  debug: 'blue',
  trace: 'magenta',
});

/** Every level of a set, `trace` included. */
export function levelNames(levels: Levels): string[] {
  // A TypeScript enum also maps each rank back to its name.
  return Object.getOwnPropertyNames(levels).filter((name) => rankOf(levels, name) !== undefined);
}

/** The rank of a level, or undefined if the set has none of that name. */
export function rankOf(levels: Levels, level: unknown): number | undefined {
  const rank = typeof level === 'string' ? levels[level] : undefined;
  return typeof rank === 'number' ? rank : undefined;
}

/** The level of this name, in any case. */
export function findLevel(levels: Levels, name: unknown): string | undefined {
  if (typeof name !== 'string') return undefined;
  if (rankOf(levels, name) !== undefined) return name;
  return levelNames(levels).find((level) => level.toLowerCase() === name.trim().toLowerCase());
}

/** Whether a record at `level` passes `limit`. With no limit every level does. */
export function passes(levels: Levels, level: string, limit: string | null | undefined): boolean {
  const rank = rankOf(levels, level);
  return rank !== undefined && (!limit || rank <= (rankOf(levels, limit) ?? -Infinity));
}
