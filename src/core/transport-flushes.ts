import type { TransportLike } from './transport';

/**
 * Calls one transport's own `flush`, always at once, since the process may be about to end. A call that is under way may
 * have taken the whole buffer, so whoever asks meanwhile waits for that call too, and fails with it.
 */
export class TransportFlushes {
  /** Resolves when the calls so far have ended. Undefined if they have. */
  private running?: Promise<void>;
  private lastFailure?: { thrown: unknown };

  constructor(private readonly transport: TransportLike) {}

  /** Does nothing unless the transport has a `flush` that takes no callback. */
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

  /** Waits for the calls so far, and rejects if one fails. */
  join(): Promise<void> | undefined {
    const { lastFailure } = this;
    return this.running?.then(() => {
      if (this.lastFailure !== lastFailure) throw this.lastFailure!.thrown;
    });
  }
}
