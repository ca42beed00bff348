import * as api from './api';
import type { ExceptionHandler, RejectionHandler } from './logger/crash-handler';
import type { ExitOnError } from './logger/types';
import { winstonModule } from './winston/module';

export * from './api';

// Accessors for the global logger. Being live, they are on `require`'s object and the default import only.
export declare let level: string;
export declare let exitOnError: ExitOnError;
export declare const exceptions: ExceptionHandler;
export declare const rejections: RejectionHandler;

module.exports = winstonModule(api);
