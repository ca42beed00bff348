// The short form, for `debug.to(logger)`: every argument goes into the message.
import { type Fields, SPLAT } from '../core/record/info';
import { noteOrigin } from '../core/record/origin';
import { nearestLevel } from '../core/record/severity';
import { fillTokens } from '../core/record/tokens';
import type { BridgeTarget } from './target';

export function logPrinted(logger: BridgeTarget, wanted: string, args: unknown[], own?: Fields): void {
  const [template, ...values] = typeof args[0] === 'string' ? args : ['%s', ...args];
  const message = fillTokens(template as string, values);
  const spent = noteOrigin([], { template, values, filled: message });
  const record = { ...own, level: nearestLevel(logger.levels, wanted), message, [SPLAT]: spent };
  logger.log(record);
}
