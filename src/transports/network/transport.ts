import { notice } from '../../util/console';
import { toError } from '../../util/errors';
import { BuiltInTransport } from '../built-in';
import { ShippingChannel } from './channel';
import type { Destination } from './destination';
import type { ShippingSettings } from './options';
import { MemoryStore, type Store } from './store';

/** The base of transports that batch, retry and spool. Emits 'warn' for each failed request, even if it is retried. */
export abstract class NetworkTransport extends BuiltInTransport {
  // Truly private, so that printing a transport does not show the credentials behind it.
  #channel!: ShippingChannel;

  /**
   * Resolves when the server has answered for what came through `log`, and for what a spool held at the start.
   * Rejects with the cause if an outage outlasts `flushTimeout`.
   */
  override flush(): Promise<void> {
    return new Promise((resolve, reject) => {
      const stopWatching = this.#channel.watchOutage(reject);
      void Promise.all([super.flush(), this.#channel.whenInheritedAreSettled()]).then(() => {
        stopWatching();
        resolve();
      });
    });
  }

  /** Delivers what is left, and releases the connections and the spool. A later record opens them again. */
  override async close(): Promise<void> {
    this.#channel.beginShutdown();
    await super.flush();
    // The last logger has left, which it does only when its records are settled or it has stopped waiting for them.
    await this.#channel.close(Reflect.get(this, 'parent') === null);
  }

  /** @internal */
  protected onBatchSettling(): void {}

  /** @internal A subclass must call this in its constructor. Throws if the spool cannot be used. */
  protected shipTo(destination: Destination, settings: ShippingSettings): void {
    const onError = (error: Error): void => this.callListeners(() => this.reportError(error));
    const onWarning = (error: Error): void => this.callListeners(() => this.emit('warn', error));
    let store: Store = new MemoryStore(settings);
    if (settings.spool !== undefined) {
      const { Spool }: typeof import('./spool/spool') = require('./spool/spool');
      const onInherited = (): void => this.#channel.onInherited();
      store = new Spool(settings.spool, destination.encoding, settings, { onError, onInherited });
    }
    this.#channel = new ShippingChannel(destination, store, settings, {
      onError,
      onWarning,
      onBatch: () => this.onBatchSettling(),
    });
    this.useChannel(this.#channel);
    if (store.holdsInherited) this.#channel.onInherited();
  }

  /** A listener that throws must not stop the shipping. */
  private callListeners(emit: () => void): void {
    try {
      emit();
    } catch (thrown) {
      notice(`a listener of ${this.name} threw: ${toError(thrown).message}`);
    }
  }
}
