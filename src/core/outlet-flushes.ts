import type { Cancel } from '../util/clock';
import type { Period } from './counters';
import type { ObjectChannel } from './object-channel';

interface Owner {
  readonly link: ObjectChannel;
  readonly state: string;
  drain(done: (lastFailed: Period | undefined) => void): void;
}

/** The flushes of one outlet. Each waits for the records before it, and then for the transport's own `flush`. */
export class OutletFlushes {
  /** The last period whose failure a flush has reported. */
  private lastReported: Period | undefined = undefined;
  /** Why a shutdown has stopped waiting, and the flushes that have to hear of it. */
  private abandonment: Error | undefined = undefined;
  private readonly waiting = new Set<(error: Error) => void>();

  constructor(private readonly owner: Owner) {}

  /** Rejects if a record has failed, unless a flush that had seen it settle before this one began says so. */
  async flush(): Promise<void> {
    const { owner, lastReported, abandonment } = this;
    const { link, state } = owner;
    let stopWatching: Cancel | undefined;
    const lastFailed = await new Promise<Period | undefined>((resolve, reject) => {
      stopWatching = link.builtIn?.channel.watchOutage(reject);
      owner.drain(resolve);
    }).finally(() => stopWatching?.());
    this.lastReported = lastFailed;
    try {
      const flushed = state === 'closed' ? link.lastFlush : link.flushTransport();
      if (flushed && !abandonment) await this.unlessAbandoned(flushed);
    } catch (thrown) {
      // A record's failure says more than that of the transport's own `flush`.
      if (lastFailed === lastReported) throw thrown;
    }
    if (lastFailed !== lastReported) throw lastFailed?.failure;
  }

  /** The flushes that are under way fail, and later ones do not wait for the transport. */
  abandon(error: Error): void {
    this.abandonment = error;
    for (const reject of this.waiting) reject(error);
  }

  private unlessAbandoned(work: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.abandonment) reject(this.abandonment);
      this.waiting.add(reject);
      void Promise.resolve(work)
        .then(resolve, reject)
        .then(() => this.waiting.delete(reject));
    });
  }
}
