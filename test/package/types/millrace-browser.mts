import millrace, { createLogger, format, init, transports } from 'millrace/browser';

init(createLogger({ format: format.simple(), transports: new transports.Console() })).info('text');
// @ts-expect-error: a browser has no files
new millrace.transports.File({ filename: 'a.log' });
