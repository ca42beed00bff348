import type { TransportLike } from './transport';

/**
 * The calls of one transport's own `flush`. A call that is under way may have taken the whole buffer, so that the next
 * finds nothing to do. Each therefore waits for the earlier ones too, and fails with them.
 */
export class TransportFlushes {
  /** Resolves when the calls so far have ended. Undefined if they have. */
  private running?: Promise<void>;
  private lastFailure?: { thrown: unknown };

  constructor(private readonly transport: TransportLike) {}

  /** Calls `flush`, if the transport has one that takes no callback. */
  start(): Promise<void> | undefined {
    if (this.transport.flush?.length !== 0) return undefined;
    const call = new Promise((resolve) => resolve(this.transport.flush!())).catch((thrown) => {
      this.lastFailure = { thrown };
    });
    const running = Promise.all([this.running, call]).then(() => {
      if (this.running === running) this.running = undefined;
    });
    this.running = running;
    return this.join();
  }

  /** Waits for the calls that are under way, and rejects if one fails. */
  join(): Promise<void> | undefined {
    const { lastFailure } = this;
    return this.running?.then(() => {
      if (this.lastFailure !== lastFailure) throw this.lastFailure!.thrown;
    });
  }
}
