import type { TransportLike } from './transport';

/**
 * Calls one transport's own `flush`, one call at a time. A call that is under way may have taken the whole buffer, so
 * whoever asks meanwhile waits for that call and for the next, and fails with either.
 */
export class TransportFlushes {
  /** Resolves when the calls so far have ended. Undefined if they have. */
  private running?: Promise<void>;
  private hasWaitingCall = false;
  private lastFailure?: { thrown: unknown };

  constructor(private readonly transport: TransportLike) {}

  /** Does nothing unless the transport has a `flush` that takes no callback. */
  start(): Promise<void> | undefined {
    if (this.transport.flush?.length !== 0) return undefined;
    if (!this.hasWaitingCall) {
      this.hasWaitingCall = true;
      const running = (this.running?.then(() => this.call()) ?? this.call()).then(() => {
        if (this.running === running) this.running = undefined;
      });
      this.running = running;
    }
    return this.join();
  }

  /** Waits for the calls that have been asked for, and rejects if one fails. */
  join(): Promise<void> | undefined {
    const { lastFailure } = this;
    return this.running?.then(() => {
      if (this.lastFailure !== lastFailure) throw this.lastFailure!.thrown;
    });
  }

  private call(): Promise<unknown> {
    this.hasWaitingCall = false;
    return new Promise((resolve) => resolve(this.transport.flush!())).catch((thrown) => {
      this.lastFailure = { thrown };
    });
  }
}
