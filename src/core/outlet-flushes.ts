import type { Cancel } from '../util/clock';
import type { Period } from './counters';
import type { ObjectChannel } from './object-channel';

interface Owner {
  readonly publicChannel: ObjectChannel;
  readonly state: string;
  drain(done: (lastFailed: Period | undefined) => void): void;
}

/** The flushes of one outlet. Each waits for the records before it, and then for the transport's own `flush`. */
export class OutletFlushes {
  /** The last period whose failure a flush has reported. */
  private lastReported: Period | undefined = undefined;
  /** Why a shutdown has stopped waiting, and the waits that it has to end. */
  private abandonment: Error | undefined = undefined;
  private readonly waiting = new Set<() => void>();

  constructor(private readonly owner: Owner) {}

  /** Rejects if a record has failed, unless an earlier flush had picked up that failure before this one began. */
  async flush(): Promise<void> {
    const { owner, lastReported, abandonment } = this;
    const { publicChannel, state } = owner;
    let stopWatching: Cancel | undefined;
    const lastFailed = await new Promise<Period | undefined>((resolve, reject) => {
      stopWatching = publicChannel.builtIn?.channel.watchOutage?.(reject);
      owner.drain(resolve);
    }).finally(() => stopWatching?.());
    this.lastReported = lastFailed;
    try {
      const flushed = state === 'closed' ? publicChannel.flushes.join() : publicChannel.flushTransport();
      // Once a shutdown has given up, the transport's failure is no news.
      if (this.abandonment) flushed?.catch(() => {});
      else if (flushed) await this.waitFor(flushed);
      if (flushed && this.abandonment !== abandonment) throw this.abandonment;
    } catch (thrown) {
      // A record's failure says more than that of the transport's own `flush`.
      if (lastFailed === lastReported) throw thrown;
    }
    if (lastFailed !== lastReported) throw lastFailed?.failure;
  }

  /** The flushes that are under way fail, and later ones do not wait for the transport. */
  abandon(error: Error): void {
    this.abandonment = error;
    for (const resolve of this.waiting) resolve();
  }

  /** Settles as `work` does, or resolves if a shutdown stops waiting meanwhile. */
  waitFor(work: Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.add(resolve);
      void work.then(resolve, reject).then(() => this.waiting.delete(resolve));
    });
  }
}
