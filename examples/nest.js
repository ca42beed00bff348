// NestJS: the framework's messages, and those of every `new Logger(name)`, go through millrace.
const { Injectable, Logger, Module } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { createLogger, transports } = require('millrace');

const logger = createLogger({ level: 'debug', transports: [new transports.Console()] });

/** Nest's last argument is the context. For an error, a stack may come before it. */
const writerAt =
  (level) =>
  (message, ...rest) => {
    const context = rest.pop();
    const stack = level === 'error' && rest[0];
    logger.child(stack ? { context, stack } : { context }).log(level, message);
  };

/** Nest's LoggerService. */
const loggerService = {
  fatal: writerAt('error'),
  error: writerAt('error'),
  warn: writerAt('warn'),
  log: writerAt('info'),
  debug: writerAt('debug'),
  verbose: writerAt('trace'),
};

class OrdersService {
  #logger = new Logger(OrdersService.name);

  place(orderId) {
    this.#logger.log({ message: 'order placed', orderId });
    this.#logger.error(new Error('the mail server is down'));
  }
}
class AppModule {}

// In TypeScript these two are decorators.
Injectable()(OrdersService);
Module({ providers: [OrdersService] })(AppModule);

async function main() {
  const app = await NestFactory.createApplicationContext(AppModule, { logger: loggerService });
  app.get(OrdersService).place(7);
  await app.close();
  await logger.shutdown();
}

main();
