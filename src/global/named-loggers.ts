import { rankOf } from '../core/record/levels';
import { nearestLevel, severityOf, understandLevel } from '../core/record/severity';
import { shared } from '../core/record/shared';
import { notice } from '../util/console';
import { setField } from '../util/copy';
import { invalidOption } from '../util/options';
import { environment } from '../util/platform';
import { markEntry } from '../util/stack';
import { matchesWildcard } from '../util/wildcard';
import { Logger } from '../winston/stream-logger';
import { FOLLOWS_GLOBAL, globalLogger } from './global-logger';

type Rules = NonNullable<typeof shared.namedLevels>;
type Method = (...args: unknown[]) => unknown;

function parseRules(text: string): Rules {
  return text
    .replace(/\s*=\s*/g, '=')
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map((rule) => {
      const [level, pattern = '*'] = rule.split('=').reverse();
      return [pattern, level.toLowerCase()] as const;
    });
}

function currentRules(): Rules {
  shared.namedLevels ??= parseRules(environment.LOG_LEVELS ?? '');
  return shared.namedLevels;
}

/**
 * Sets the level of the loggers from `getLogger` whose names match: `*` stands for any text.
 * The rule set last wins. `undefined` takes a rule back.
 */
export function setLevel(pattern: string, level: string | undefined): void {
  if (typeof pattern !== 'string') throw invalidOption('setLevel', 'pattern', pattern, 'a string');
  // The logger that the level is meant for may not be global yet, so any name is taken.
  if (level !== undefined && typeof level !== 'string') throw invalidOption('setLevel', 'level', level, 'a string');
  const others = currentRules().filter(([known]) => known !== pattern);
  shared.namedLevels = level === undefined ? others : [...others, [pattern, level]];
}

function namedChild(root: Logger, name: string, rules: Rules): Logger {
  const child = root.child({ logger: name });
  const level = rules.findLast(([pattern]) => matchesWildcard(pattern, name))?.[1];
  if (!level) return child;
  const understood = understandLevel(root.levels, level);
  if (understood) child.level = understood;
  else if (root.transports.length > 0) notice(`The level "${level}", set for "${name}", is not one of the logger's.`);
  return child;
}

/** Calls a method. A library cannot know the application's levels, so one that is missing falls to the nearest. */
export const callNearest = /* @__PURE__ */ markEntry(
  'call',
  (logger: Logger, name: string, args: unknown[]): unknown => {
    const isMissing = rankOf(logger.levels, name) === undefined && severityOf(name) !== undefined;
    return (logger[(isMissing ? nearestLevel(logger.levels, name) : name) as 'info'] as Method).apply(logger, args);
  },
);

/** A logger that stands for whatever `derive` gives. That is asked again whenever the global logger or a rule changes. */
function follow(derive: () => Logger): Logger {
  let target: Logger;
  let seen: { root?: unknown; rules?: Rules } = {};
  const assigned: Record<PropertyKey, unknown> = {};
  const current = (): Logger => {
    if (seen.root !== globalLogger() || seen.rules !== currentRules()) {
      seen = { root: shared.logger, rules: shared.namedLevels };
      target = Object.assign(derive(), assigned);
    }
    return target;
  };
  // Methods are put on the facade at their first use, so that later calls do not pass through the proxy.
  const forwarder = new Proxy(Logger.prototype, {
    getPrototypeOf: () => Logger.prototype,
    has: (_, key) => key === FOLLOWS_GLOBAL || key in current(),
    set: (_, key, value) => Reflect.set(assigned, key, value) && Reflect.set(current(), key, value),
    get(_, key) {
      const value = Reflect.get(current(), key);
      const isMethod = typeof key === 'string' && (typeof value === 'function' || severityOf(key) !== undefined);
      if (!isMethod || key === 'constructor') return value;
      const method = markEntry(key, (...args: unknown[]) => {
        const result = callNearest(current(), key, args);
        return result === target ? facade : result;
      });
      setField(facade, key, method, false);
      return method;
    },
  });
  const facade: Logger = Object.create(forwarder);
  setField(facade, 'child', (fields?: object) => follow(() => current().child(fields)), false);
  return facade;
}

/** A child, with `logger: name`, of whichever logger is global when a record is logged. Meant for libraries. */
export function getLogger(name: string): Logger {
  if (typeof name !== 'string' || name === '') throw invalidOption('getLogger', 'name', name, 'a string');
  return follow(() => namedChild(globalLogger(), name, currentRules()));
}
