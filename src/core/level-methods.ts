import { notice } from '../util/console';
import { setField } from '../util/copy';
import { type Caller, levelMethod } from './calls';
import { type Levels, levelNames } from './record/levels';

/** The logger needs these for itself. */
const RESERVED = ['log', 'write', 'emit', 'level', 'levels', 'format', 'silent', 'transports'];

type Target = Caller & { isLevelEnabled(level: string): boolean };

/**
 * Gives `target` a method `x` and a method `isXEnabled` for each level.
 * On an instance, `classPrototype` tells which of them a subclass has overridden: those are left alone.
 */
export function defineLevelMethods(target: object, levels: Levels, classPrototype?: object): void {
  const owner = classPrototype ? (target as Target) : undefined;
  const define = (name: string, method: unknown): void => {
    const isOverridden = classPrototype && Reflect.get(target, name) !== Reflect.get(classPrototype, name);
    if (!isOverridden) setField(target, name, method, false);
  };
  for (const level of levelNames(levels)) {
    if (RESERVED.includes(level)) {
      notice(`The level "${level}" gets no method, since the logger uses that name. Call log('${level}', ...).`);
      continue;
    }
    define(level, levelMethod(level, owner));
    define(`is${level.charAt(0).toUpperCase()}${level.slice(1)}Enabled`, function (this: Target | undefined) {
      return (this?._routes ? this : owner!).isLevelEnabled(level);
    });
  }
}
