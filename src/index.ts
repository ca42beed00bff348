import * as api from './api';
import type { ExceptionHandler, RejectionHandler } from './logger/crash-handler';
import type { ExitOnError } from './logger/types';
import { printDiagnosticsWith } from './record/diagnostics';
import { winstonModule } from './winston/module';

export * from './api';

// Accessors for the global logger. Being live, they are on `require`'s object and the default import only.
export declare let level: string;
export declare let exitOnError: ExitOnError;
export declare const exceptions: ExceptionHandler;
export declare const rejections: RejectionHandler;

// The debug module is loaded at the first diagnostic, and only if something is switched on.
printDiagnosticsWith((name) => (process.env.DEBUG || process.env.DIAGNOSTICS ? require('./debug')(name) : () => {}));

module.exports = winstonModule(api);
