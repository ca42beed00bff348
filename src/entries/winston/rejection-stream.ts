import library = require('../library');

/** Passes on to a transport the records that tell of a rejection, and no others. */
class RejectionStream extends library.Transport {
  constructor(readonly transport: InstanceType<typeof library.Transport>) {
    super({ handleRejections: true });
    if (!transport) throw new TypeError('RejectionStream: give it the transport to pass records on to');
  }

  override log(info: { rejection?: unknown }, next: () => void): void {
    if (info.rejection) this.transport.log?.(info, next);
    else next();
  }
}

export = RejectionStream;
