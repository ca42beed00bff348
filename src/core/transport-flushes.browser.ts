import type { TransportLike } from './transport';

/**
 * Calls the transport's `flush` at once, and waits for no earlier call: a page may be closed at any moment, and a Worker
 * leaves the promises of a finished request pending for ever.
 */
export class TransportFlushes {
  private running?: Promise<unknown>;

  constructor(private readonly transport: TransportLike) {}

  start(): Promise<unknown> | undefined {
    if (this.transport.flush?.length !== 0) return undefined;
    const running: Promise<unknown> = new Promise((resolve) => resolve(this.transport.flush!())).finally(() => {
      if (this.running === running) this.running = undefined;
    });
    this.running = running;
    return running;
  }

  join(): Promise<unknown> | undefined {
    return this.running;
  }
}
