import byDefault, * as namespace from 'winston';

import required = require('winston');

required.level = 'debug';
export const loggers: required.Logger[] = [namespace.createLogger(), byDefault.createLogger(), required.createLogger()];
export const transports: namespace.transport[] = [new required.transports.Console()];
export const info: byDefault.Logform.TransformableInfo = { level: 'info', message: '' };

// How other packages add their transports.
declare module 'winston/lib/winston/transports' {
  interface Transports {
    Rotating: new (options: { datePattern: string }) => required.transport;
  }
}
required.add(new required.transports.Rotating({ datePattern: 'YYYY' }));
