// The short form, for `debug.to(logger)`: every argument goes into the message.
import { type Fields, SPLAT } from '../core/record/info';
import { origins } from '../core/record/origin';
import { nearestLevel } from '../core/record/severity';
import { interpolate } from '../util/platform';
import type { BridgeTarget } from './printed';

export function isLogger(value: unknown): value is BridgeTarget {
  return !!(value as Partial<BridgeTarget> | undefined)?.levels;
}

export function logPrinted(logger: BridgeTarget, wanted: string, args: unknown[], own?: Fields): void {
  const [template, ...values] = typeof args[0] === 'string' ? args : ['%s', ...args];
  const message = interpolate(template as string, ...values);
  const spent: unknown[] = [];
  origins.byArguments?.set(spent, { template, values, filled: message });
  const record = { ...own, level: nearestLevel(logger.levels, wanted), message, [SPLAT]: spent };
  logger.log(record);
}
