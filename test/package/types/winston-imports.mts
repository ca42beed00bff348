import * as namespace from 'winston';
import winston, { createLogger, type Logger } from 'winston';

winston.level = 'debug';
export const loggers: Logger[] = [namespace.createLogger(), winston.createLogger(), createLogger()];
export const logger: winston.Logger = loggers[0];
export const transports: winston.transport[] = [new namespace.transports.Console()];
export const file: namespace.transports.FileTransportInstance = new winston.transports.File({ filename: 'a.log' });
export const info: winston.Logform.TransformableInfo = { level: 'info', message: '' };
