import { toError } from '../util/errors';
import type { Account, Channel } from './channel';
import type { OutletReports } from './outlet-reports';
import type { QueueSettings } from './queue-options';
import type { Info } from './record/info';
import { shared } from './record/shared';
import { RecordChannel } from './record-channel';
import { type AnyTransport, BUILT_IN, type BuiltIn } from './transport';
import { TransportFlushes } from './transport-flushes';
import { watch } from './watch';

/** A logger's outlet, as the transport's channel sees it. */
export interface TransportUser {
  readonly logger: { levels: unknown; remove?(transport: AnyTransport): unknown };
  readonly reports: OutletReports;
  readonly flushes: { waitFor(work: Promise<void>): Promise<void> };
  onTransportChanged(): void;
  /** Counts every record that is not settled as failed. */
  giveUp(error: Error): void;
}

export type Done = (error?: unknown) => void;

/**
 * Calls a transport's public methods: `log` for each record, and `flush` and `close` when the last logger leaves.
 * Every transport has one, which also passes its events and changes on to the outlets.
 */
export class ObjectChannel extends RecordChannel {
  readonly builtIn: BuiltIn | undefined;
  /** Whether a change of the transport's level, silence or format is noticed when it is made. */
  readonly isWatched: boolean;
  /** Whether the transport runs its `format` itself. */
  appliesFormat = false;
  /** Whether it is given every level, and picks for itself. */
  appliesLevel = false;
  protected readonly users = new Set<TransportUser>();
  /** How many records may be with the transport at once. */
  protected concurrency = 1;
  protected inFlight = 0;
  /** The `log` method that the choice of channel was based on. */
  protected log: unknown = undefined;
  /** Set for a stream, whose `log` may take its callback from `arguments` or give it a default. */
  protected readonly alwaysCallsBack: boolean = false;
  /** Set if the transport gets no `flush` when a logger leaves. */
  declare protected deliversInClose?: boolean;
  private declaresCallback = false;
  /** Hears of the errors of a transport that is closing. */
  private lastUser: TransportUser | undefined;
  /** The `concurrency` of the users that have set one. The lowest counts. */
  private readonly concurrencies = new Map<TransportUser, number>();
  readonly flushes: TransportFlushes;

  constructor(
    readonly transport: AnyTransport,
    protected usualConcurrency = 1,
  ) {
    super();
    this.builtIn = transport[BUILT_IN];
    this.flushes = new TransportFlushes(transport);
    this.isWatched = watch(transport, () => this.onChanged());
    for (const event of ['error', 'warn'] as const) transport.on?.(event, (value) => this.onEvent(event, value));
  }

  get isReady(): boolean {
    return this.inFlight < this.concurrency;
  }

  /** Whether a method has been replaced, by a spy for instance, since `bestChannel` looked. */
  get isOutdated(): boolean {
    return this.transport.log !== this.log;
  }

  /** False only for a built-in transport that has none of the methods for a record overridden. */
  get isCustom(): boolean {
    return this.transport.log !== this.builtIn?.log || this.appliesFormat;
  }

  /** This channel for a custom transport, and else the transport's own. */
  bestChannel(): Channel {
    const { transport } = this;
    this.log = transport.log;
    this.declaresCallback = transport.log!.length >= 2;
    return this.isCustom ? this : this.builtIn!.channel;
  }

  configure(user: TransportUser, { concurrency }: QueueSettings): void {
    this.setConcurrency(user, concurrency);
  }

  onChanged(): void {
    for (const user of this.users) user.onTransportChanged();
  }

  join(user: TransportUser): void {
    this.users.add(user);
  }

  /**
   * The last logger to leave flushes and closes the transport. `end` says that the logger waits for the transport to
   * finish, and then it is flushed even if others stay. It is closed even if the flush fails or is given up on.
   */
  async leave(user: TransportUser, end: boolean): Promise<void> {
    const { users } = this;
    users.delete(user);
    this.setConcurrency(user, undefined);
    if (users.size === 0) this.lastUser = user;
    // The pause lets loggers that shut down together share the flush of the last one.
    else if (end) await undefined;
    else return;
    // Another logger may take the transport at any `await`.
    const isLast = (): boolean => users.size === 0 && this.lastUser === user;
    const flushed = this.deliversInClose ? undefined : isLast() ? this.flushes.start() : this.flushTransport();
    const ended = end && isLast() ? this.endStream?.() : undefined;
    if (flushed) await user.flushes.waitFor(flushed).catch((thrown) => user.reports.failure(thrown, false));
    if (ended) await user.flushes.waitFor(ended);
    if (isLast()) await this.close(user.logger, end);
  }

  /** Has the transport deliver what it buffers. One that is closing is not asked again. */
  flushTransport(): Promise<void> | undefined {
    return this.users.size > 0 ? this.flushes.start() : this.flushes.join();
  }

  send(info: Info, account: Account): void {
    let isSettled = false;
    const done: Done = (error) => {
      if (isSettled) {
        if (error) this.onEvent('error', error);
        return;
      }
      if (error) account.failed(1, toError(error));
      else account.written(1);
      isSettled = true;
      this.inFlight--;
      this.onAnswer(error);
    };
    this.inFlight++;
    try {
      // In this scope `captureConsole` leaves alone what the transport prints.
      if (shared.transportScope) shared.transportScope.run(true, () => this.callAndAwait(info, done));
      else this.callAndAwait(info, done);
    } catch (thrown) {
      if (!isSettled) {
        isSettled = true;
        this.inFlight--;
        throw thrown;
      }
      try {
        this.onEvent('error', thrown);
      } catch {
        // The stack is full. A throw from here would count the record a second time.
      }
    }
  }

  /** Gives the transport a record, and returns what the transport does. */
  protected call(info: Info, done: Done): unknown {
    return this.transport.log!(info, done);
  }

  private setConcurrency(user: TransportUser, concurrency: number | undefined): void {
    const { concurrencies } = this;
    if (concurrency) concurrencies.set(user, concurrency);
    else concurrencies.delete(user);
    this.concurrency = concurrencies.size > 0 ? Math.min(...concurrencies.values()) : this.usualConcurrency;
  }

  /** A `log` without a second parameter is done when its promise is, or else when it returns. */
  private callAndAwait(info: Info, done: Done): void {
    const result = this.call(info, done) as Partial<PromiseLike<unknown>> | undefined;
    if (typeof result?.then === 'function') {
      result.then(this.declaresCallback ? undefined : () => done(), (thrown) => done(toError(thrown)));
    } else if (!this.declaresCallback && !this.alwaysCallsBack) done();
  }

  /** The transport has answered for a record. */
  protected onAnswer(_error: unknown): void {
    this.wake();
  }

  /** Ends a transport that is a stream. The result resolves when that has finished or failed. */
  protected endStream?(): Promise<void> | undefined;

  protected async close(_logger: object, _end: boolean): Promise<void> {
    await this.transport.close?.();
  }

  protected onEvent(event: 'error' | 'warn', value: unknown): void {
    for (const user of this.users) user.reports.event(event, value);
    if (this.users.size === 0) this.lastUser?.reports.event(event, value);
  }
}

const channels = new WeakMap<object, ObjectChannel>();

/** The one channel of a transport, which is made at its first use. */
export function channelOf(transport: AnyTransport, make: () => ObjectChannel): ObjectChannel {
  const channel = channels.get(transport) ?? make();
  channels.set(transport, channel);
  return channel;
}
