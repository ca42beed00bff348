// A tree in which some package still has the real winston's types.
import { createLogger, type Drop, format, type TransportLike, transports } from 'millrace';
import type * as real from 'real-winston';

const logger = createLogger();
export const asReal: real.Logger = logger;
export const child: real.Logger = logger.child({ id: 1 });
export const withOwnLevels: real.Logger = createLogger({ levels: { audit: 0 } });
export const options: real.LoggerOptions = { format: format.json(), transports: [new transports.Console()] };

declare const theirs: real.LoggerOptions;
createLogger(theirs);

logger.on('error', (error, transport) => [error, transport] satisfies [Error, TransportLike]);
logger.once('drop', (drop) => drop satisfies Drop);
// @ts-expect-error: a drop has no such field
logger.on('drop', (drop) => drop.message);
// @ts-expect-error: a transport has no such field
logger.on('error', (_error, transport) => transport.count);
logger.on('finish', () => {}).on('data', (info) => info.message);
