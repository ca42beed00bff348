// Packages whose types were written against winston's.
import { ecsFormat } from '@elastic/ecs-winston-format';
import expressWinston from 'express-winston';
import { utilities, WinstonLogger, WinstonModule } from 'nest-winston';
import * as winston from 'winston';
import DailyRotateFile from 'winston-daily-rotate-file';

const rotating = new winston.transports.DailyRotateFile({ filename: 'a.log', format: winston.format.json() });
const logger = winston.createLogger({
  format: winston.format.combine(ecsFormat(), utilities.format.nestLike('app')),
  transports: [rotating, new DailyRotateFile({ filename: 'b.log' })],
});

WinstonModule.forRoot({ transports: [new winston.transports.Console()] });
WinstonModule.createLogger({ instance: logger });
new WinstonLogger(logger).log('text');

expressWinston.logger({ winstonInstance: logger });
expressWinston.errorLogger({
  format: winston.format.json(),
  transports: [new winston.transports.Console(), ...logger.transports],
});
