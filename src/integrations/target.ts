import { type Levels, rankOf } from '../core/record/levels';
import { severityOf } from '../core/record/severity';

/** What a bridge needs of a logger. */
export interface BridgeTarget {
  levels: Levels;
  isLevelEnabled(level: string): boolean;
  log(entry: { level: string; message: string }): unknown;
}

export function isLogger(value: unknown): value is BridgeTarget {
  const { isLevelEnabled, log } = (value ?? {}) as Partial<BridgeTarget>;
  return typeof isLevelEnabled === 'function' && typeof log === 'function';
}

/** Whether `name` is one of `levels`, or a well-known name that `nearestLevel` can place among them. */
export function isLevelName(levels: Levels, name: unknown): name is string {
  return typeof name === 'string' && (rankOf(levels, name) ?? severityOf(name)) !== undefined;
}
