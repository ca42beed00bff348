// NestJS: requests, the framework's messages, and those of every `new Logger(name)` go through millrace.
const { Controller, Logger, Module, Post } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { createLogger, transports } = require('millrace');
const { logRequests } = require('millrace/http');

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

class OrdersController {
  #logger = new Logger(OrdersController.name);

  place() {
    this.#logger.log({ message: 'order placed', orderId: 7 });
    this.#logger.error(new Error('the mail server is down'));
  }
}
class AppModule {}

// In TypeScript these three are decorators.
Post()(OrdersController.prototype, 'place', Object.getOwnPropertyDescriptor(OrdersController.prototype, 'place'));
Controller('orders')(OrdersController);
Module({ controllers: [OrdersController] })(AppModule);

async function main() {
  const app = await NestFactory.create(AppModule, { logger: loggerService });
  app.use(logRequests(logger));
  await app.listen(0, '127.0.0.1');
  await fetch(`${await app.getUrl()}/orders`, { method: 'POST', headers: { 'x-request-id': 'request-1' } });
  await app.close();
  await logger.shutdown();
}

main();
