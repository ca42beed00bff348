// What `millrace` exports by name in a browser. The build puts each x.browser.ts in the place of x.ts.

import { type Colors, cli, npm, rust, syslog } from '../core/record/levels';
import { Colorizer } from '../formats/colorize';
import { Console } from '../transports/console';

export { withContext } from '../core/context';
export type { Format, Info } from '../core/record/info';
export { lazy } from '../core/record/lazy';
export type { LogEntry, LoggerOptions } from '../core/types';
export { format } from '../formats';
export { TokenBucket } from '../formats/token-bucket';
export { init } from '../global/global-logger';
export { getLogger, setLevel } from '../global/named-loggers';
export { createLogger, Logger } from '../winston/stream-logger';

/** Sets the colours of levels, from `{ audit: 'bold blue' }` or from a preset with `colors`. */
export function addColors(given: Colors | { colors: Colors }): void {
  const { colors } = given;
  Colorizer.addColors((typeof colors === 'object' && !Array.isArray(colors) ? colors : given) as Colors);
}

export const config = { npm, syslog, cli, rust, addColors };
export const transports = { Console };
