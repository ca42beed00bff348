import library = require('../library');

/** Passes on to a transport the records that tell of an exception, and no others. */
class ExceptionStream extends library.Transport {
  constructor(readonly transport: InstanceType<typeof library.Transport>) {
    super({ handleExceptions: true });
    if (!transport) throw new TypeError('ExceptionStream: give it the transport to pass records on to');
  }

  override log(info: { exception?: unknown }, next: () => void): void {
    if (info.exception) this.transport.log?.(info, next);
    else next();
  }
}

export = ExceptionStream;
