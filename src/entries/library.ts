// The root of the main bundle. The other files in this folder are entry points that take their exports from it.

import * as api from '../api';
import * as formats from '../format';
import { builtInTransports } from '../transports';
import { printDiagnosticsWith } from '../util/diagnostics';
import { winstonModule } from '../winston/module';
import { presets } from '../winston/presets';

// These modules have state, have classes that are recognised by identity, or are large. The build makes the other
// bundles import them from here. Of any other module, each bundle that uses it has a copy.
export * from '../core/channel';
export * from '../core/exit';
export { Profiler } from '../core/profiler';
export * from '../core/receipts';
export * from '../core/record/origin';
export * from '../encode/credentials';
export * from '../encode/stringify';
export * from '../encode/summaries';
export * from '../encode/text';
export * from '../formats';
export * from '../transports/built-in';
export * from '../transports/transport';
export * from '../util/clock';
export * from '../util/diagnostics';
export * from '../winston/stream-logger';
export { removedInWinston3 } from '../winston/tolerated-options';
export { formats };

export const millrace = winstonModule({
  ...api,
  config: presets,
  transports: builtInTransports,
}) as typeof import('../index');

printDiagnosticsWith((name) => (process.env.DEBUG || process.env.DIAGNOSTICS ? require('../debug')(name) : () => {}));
