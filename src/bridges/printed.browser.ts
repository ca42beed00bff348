// The short form, for `debug.to(logger)`: every argument goes into the message.
import { type Fields, SPLAT } from '../record/info';
import { origins } from '../record/origin';
import { interpolate } from '../record/platform';
import { nearestLevel } from '../record/severity';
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
