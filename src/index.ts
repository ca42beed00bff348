// The types of `require('millrace')`. The object itself is made in entries/library.ts.

import type { ExitOnError } from './core/types';
import type { ExceptionHandler, RejectionHandler } from './winston/crash-handler';

import config = require('./winston/config');
import transports = require('./winston/transports');

export * from './api';
export { config, transports };

// Accessors for the global logger. Being live, they are on `require`'s object and the default import only.
export declare let level: string;
export declare let exitOnError: ExitOnError;
export declare const exceptions: ExceptionHandler;
export declare const rejections: RejectionHandler;
