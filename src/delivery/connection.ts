import type { Channel } from '../core/channel';
import { type AnyTransport, BUILT_IN, type BuiltIn, isStream } from '../core/transport';
import { CallbackChannel } from './callback-channel';
import { watch } from './watch';
import { watchIo } from './winston-io';
import { endStream, winstonChannel } from './winston-streams';

/** A logger's side of a connection. */
export interface Subscriber {
  onTransportChanged(): void;
  /** Someone has ended the transport's stream. */
  onTransportEnded(): void;
  onTransportEvent(event: 'error' | 'warn', value: unknown): void;
}

const CLOSING_IO_MS = 1000;

const connections = new WeakMap<object, Connection>();

/** What the loggers that use one transport have in common: its channel, its events and its lifetime. */
export class Connection {
  readonly builtIn: BuiltIn | undefined;
  /** Whether the transport runs its `format` itself, as a winston-transport does. */
  readonly appliesFormat: boolean;
  /** Whether it is a stream of someone else's making, and so may call back before its I/O is done. */
  readonly isWinstonStream: boolean;
  /** Whether a change of the transport's level, silence or format is noticed when it is made. */
  readonly isWatched: boolean;
  /** The way in through `log` or `write`. */
  private readonly publicChannel: Channel;
  private readonly subscribers = new Set<Subscriber>();
  /** Hears of the errors of a transport that is closing. */
  private lastSubscriber: Subscriber | undefined;

  static to(transport: AnyTransport): Connection {
    const connection = connections.get(transport) ?? new Connection(transport);
    connections.set(transport, connection);
    return connection;
  }

  private constructor(readonly transport: AnyTransport) {
    const special = winstonChannel(transport);
    this.builtIn = special ? undefined : transport[BUILT_IN];
    this.appliesFormat = special?.appliesFormat ?? false;
    this.isWinstonStream = isStream(transport) && !transport[BUILT_IN];
    this.publicChannel = special?.channel ?? new CallbackChannel(transport);
    this.isWatched = watch(transport, () => {
      for (const subscriber of this.subscribers) subscriber.onTransportChanged();
    });
    transport.on?.('finish', () => {
      if (!(transport._writableState as { ending?: boolean } | undefined)?.ending) return;
      for (const subscriber of [...this.subscribers]) subscriber.onTransportEnded();
    });
    for (const event of ['error', 'warn'] as const) {
      transport.on?.(event, (value: unknown) => {
        for (const subscriber of this.subscribers) subscriber.onTransportEvent(event, value);
        if (this.subscribers.size === 0) this.lastSubscriber?.onTransportEvent(event, value);
      });
    }
  }

  /** A built-in transport's own channel, unless its `log` has been overridden or is being spied on. */
  get channel(): Channel {
    const { builtIn } = this;
    return builtIn !== undefined && this.transport.log === builtIn.log ? builtIn.channel : this.publicChannel;
  }

  join(subscriber: Subscriber, logger: { levels: unknown }): void {
    const { transport } = this;
    this.subscribers.add(subscriber);
    if (!isStream(transport)) return;
    transport.emit?.('pipe', logger);
    // A winston-transport heeds only its first 'pipe'.
    if (transport.parent === null) Object.assign(transport, { parent: logger, levels: logger.levels });
  }

  /** The last logger to leave closes the transport, after ending it if `end` is set. Never throws in the call. */
  async leave(subscriber: Subscriber, logger: object, end: boolean): Promise<void> {
    const { transport, subscribers } = this;
    const ending = end && subscribers.size === 1 ? endStream(transport) : undefined;
    if (ending) await ending;
    subscribers.delete(subscriber);
    if (subscribers.size > 0) return;
    this.lastSubscriber = subscriber;
    if (isStream(transport)) {
      // With no parent, the transport's own listener leaves the closing to us, and its promise can be awaited.
      if (transport.parent) transport.parent = null;
      transport.emit?.('unpipe', logger, { hasUnpiped: false });
    } else if (transport.flush?.length === 0) await transport.flush();
    if (subscribers.size > 0 || !transport.close) return;
    const whenIoRests = end && this.isWinstonStream ? watchIo() : undefined;
    await transport.close();
    await whenIoRests?.(CLOSING_IO_MS);
  }
}
