// What `millrace` exports of the bridges. Each is loaded when it is first used.
import type * as consoleBridge from './console';
import type * as debugBridge from './debug-package';

export type { CaptureDebugOptions } from './debug-package';

/** Sends what is printed with `console.log` and its siblings through a logger. Returns the undo. */
export const captureConsole: typeof consoleBridge.captureConsole = (logger) =>
  (require('./console') as typeof consoleBridge).captureConsole(logger);

/** Sends the output of the `debug` package through a logger, with the field `namespace`. Returns the undo. */
export const captureDebug: typeof debugBridge.captureDebug = (createDebug, logger, options) =>
  (require('./debug-package') as typeof debugBridge).captureDebug(createDebug, logger, options);
