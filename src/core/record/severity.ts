import { findLevel, type Levels, levelNames, rankOf } from './levels';

/**
 * One scale for the level names of all presets and of other loggers, for use where no logger's `levels` is at hand.
 * It is OpenTelemetry's: 1 to 24, and higher is more severe.
 */
export const SEVERITIES: ReadonlyMap<string, number> = new Map(
  Object.entries({
    silly: 1,
    trace: 1,
    finest: 1,
    input: 2,
    finer: 2,
    debug: 5,
    prompt: 5,
    fine: 5,
    verbose: 6,
    http: 8,
    info: 9,
    information: 9,
    data: 10,
    notice: 10,
    help: 11,
    warn: 13,
    warning: 13,
    err: 17,
    error: 17,
    severe: 17,
    crit: 18,
    critical: 18,
    dpanic: 18,
    alert: 19,
    emerg: 21,
    emergency: 21,
    fatal: 21,
    panic: 21,
  }),
);

/** The severity of a level name in any case, or undefined for a name that is not well known. */
export function severityOf(level: string): number | undefined {
  return SEVERITIES.get(level) ?? SEVERITIES.get(level.toLowerCase());
}

/** The level of `levels` that best stands for a well-known name: `warning` for `warn` in syslog's set. */
export function nearestLevel(levels: Levels, wanted: string): string {
  if (rankOf(levels, wanted) !== undefined) return wanted;
  const target = severityOf(wanted) ?? 9;
  const names = levelNames(levels).sort((a, b) => levels[a] - levels[b]);
  // Names that are not well known are spread from error down to debug, by rank.
  const distance = (name: string): number =>
    Math.abs(target - (severityOf(name) ?? 17 - (12 * names.indexOf(name)) / Math.max(1, names.length - 1)));
  return names.reduce((best, name) => (distance(name) < distance(best) ? name : best));
}

/** winston logs nothing at a level it does not know, and these are the names by which people ask for that. */
export const MUTING_LEVELS: readonly string[] = ['silent', 'off', 'none'];

/** What a level setting means: a level in any case, a word for none, or the nearest level to a well-known name. */
export function understandLevel(levels: Levels, setting: unknown): string | undefined {
  const level = findLevel(levels, setting);
  if (level !== undefined || typeof setting !== 'string') return level;
  const name = setting.trim().toLowerCase();
  if (MUTING_LEVELS.includes(name)) return name;
  return severityOf(name) === undefined ? undefined : nearestLevel(levels, name);
}
