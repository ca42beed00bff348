import type { Account, LineWriter } from '../core/channel';
import { watchExit } from '../core/exit';
import { DEFAULT_QUEUE, type QueueOptions } from '../core/queue-options';
import { type Format, type Info, LEVEL, MESSAGE } from '../core/record/info';
import { type AddOptions, type AnyTransport, nameOf } from '../core/transport';
import type { Cancel } from '../util/clock';
import { shallowCopy } from '../util/copy';
import { toError } from '../util/errors';
import { Connection, type Subscriber } from './connection';
import { Courier, type CourierEvents, type DropReason } from './courier';
import { StderrReport } from './stderr-report';

export interface TransportStats {
  name: string;
  /** Always the sum of the four below. */
  accepted: number;
  written: number;
  /** Waiting in the queue, gathered in a batch, or sent and not yet confirmed. */
  queued: number;
  dropped: number;
  failed: number;
}

/** The first argument of a logger's `'drop'` event. The second is the transport. */
export interface Drop {
  name: string;
  count: number;
  reason: DropReason;
}

/** Where a logger may encode lines itself, while the courier is clear and the transport's `log` is still this one. */
export interface Lane {
  courier: Courier;
  writer: LineWriter;
  transport: AnyTransport;
  log: unknown;
}

/** What an outlet needs of the logger that it belongs to. */
export interface OutletOwner {
  readonly logger: { levels: unknown };
  readonly queue: QueueOptions;
  filtered: number;
  /** Returns whether anyone listened. */
  announce(event: string, ...values: unknown[]): boolean;
  /** The formatted `warn` record about drops. */
  summarize(dropped: number): Info;
  onRoutesChanged(): void;
  onEnded?(outlet: Outlet): void;
  onRoom(): void;
}

/** One transport's place in one logger: its level, its format and its queue. */
export class Outlet implements CourierEvents, Subscriber {
  readonly courier: Courier;
  /** `leaving` while the backlog of a removed transport drains. */
  state: 'open' | 'leaving' | 'closed' = 'open';
  /** Set for a transport that takes nothing but crash records of these kinds. */
  onlyCrashes: Set<string> | undefined;
  /** Set for the outlet that feeds a logger's own 'data' listeners. */
  isHidden = false;
  private readonly connection: Connection;
  private readonly stderr = new StderrReport();
  private options: AddOptions = {};
  /** Counts the times that the outlet has left or come back, so that an overtaken departure can tell. */
  private turn = 0;

  constructor(
    readonly transport: AnyTransport,
    private readonly owner: OutletOwner,
  ) {
    watchExit();
    this.connection = Connection.to(transport);
    this.courier = new Courier(this.connection, this);
    this.connection.join(this, owner.logger);
  }

  get name(): string {
    return nameOf(this.transport);
  }

  get level(): string | undefined {
    return this.options.level ?? this.transport.level;
  }

  /** Whether its transport is among `logger.transports`. */
  get isListed(): boolean {
    return this.state === 'open' && !this.isHidden && !this.onlyCrashes;
  }

  get isWinstonStream(): boolean {
    return this.connection.isWinstonStream;
  }

  get isWatched(): boolean {
    return this.connection.isWatched;
  }

  /** The format that the outlet applies. A transport with `logv` applies its own afterwards. */
  get format(): Format | undefined {
    return this.options.format ?? (this.connection.appliesFormat ? undefined : this.transport.format);
  }

  /** Missing if something is to be done to the lines, or someone waits to see them. */
  get lane(): Lane | undefined {
    const { courier, transport, connection } = this;
    const writer = connection.builtIn?.channel.lines;
    const isPlain = this.state === 'open' && !this.format && courier.settings.flushInterval === 0;
    return writer && isPlain && !this.isObserved
      ? { courier, writer, transport, log: connection.builtIn!.log }
      : undefined;
  }

  get readsLine(): boolean {
    return this.connection.channel.readsLine || this.format !== undefined || this.isObserved;
  }

  private get isObserved(): boolean {
    return this.transport.listenerCount!('logged') > 0;
  }

  /** Takes new options, and calls off a departure that is under way. */
  open(options: AddOptions): void {
    this.turn++;
    this.state = 'open';
    this.onlyCrashes = undefined;
    this.options = options;
    this.courier.settings = {
      ...DEFAULT_QUEUE,
      ...this.owner.queue,
      ...this.connection.builtIn?.queue,
      ...options.queue,
    };
    if (!this.courier.isIdle) this.courier.drain(() => {});
  }

  offer(given: Info, isUrgent: boolean): void {
    const { courier, connection } = this;
    if (this.state !== 'open') {
      courier.refuse(1, 'closed');
      return;
    }
    let info: Info | false;
    try {
      info = this.applyFormat(given);
    } catch (thrown) {
      courier.reject(toError(thrown));
      return;
    }
    if (!info) this.owner.filtered++;
    else if (connection.channel !== connection.builtIn?.channel || !this.isObserved) courier.accept(info, isUrgent);
    else if (!connection.channel.isDurable) courier.accept(info, isUrgent, this.announcingAccount(info));
    else {
      // Waiting for the server would keep in memory what the spool is there to keep on disk.
      courier.accept(info, isUrgent);
      queueMicrotask(() => this.transport.emit?.('logged', info));
    }
  }

  stats(): TransportStats {
    const { accepted, written, dropped, failed } = this.courier.counts;
    return { name: this.name, accepted, written, queued: accepted - written - dropped - failed, dropped, failed };
  }

  /** Rejects with the first failure since the last flush. */
  async flush(): Promise<void> {
    let stopWatching: Cancel | undefined;
    await new Promise<void>((resolve, reject) => {
      stopWatching = this.connection.builtIn?.channel.watchOutage(reject);
      this.courier.drain(resolve);
    }).finally(() => stopWatching?.());
    const failure = this.courier.takeFailure();
    if (failure) throw failure;
    if (this.state === 'open' && this.transport.flush?.length === 0) await this.transport.flush();
  }

  /** Delivers the backlog and then lets go of the transport: in this call, if it can. Never rejects. */
  leave(end: boolean): Promise<void> {
    const turn = ++this.turn;
    this.state = 'leaving';
    this.hurry();
    return new Promise((resolve) => {
      this.courier.drain(() => resolve(turn === this.turn ? this.release(end) : undefined), true);
    });
  }

  /** `patience` is how long the logger is willing to wait for a destination that is down. */
  hurry(patience?: number): void {
    (this.connection.builtIn?.channel ?? this.connection.channel).hurry(patience);
  }

  /** Stops waiting for a transport that is slow to finish. */
  abandon(error: Error): void {
    const { queued } = this.stats();
    this.courier.abandon(error);
    this.onFailure(new Error(`${error.message}, with ${queued} records not delivered`), false);
    if (this.state !== 'closed') void this.release(false);
  }

  onFailure(error: unknown, isEcho: boolean): void {
    if (!isEcho && this.owner.announce('error', error, this.transport)) return;
    this.stderr.add(`${this.name} failed: ${toError(error).message}`);
  }

  onDrop(count: number, reason: DropReason): void {
    const drop: Drop = { name: this.name, count, reason };
    if (this.owner.announce('drop', drop, this.transport) || reason !== 'closed') return;
    this.stderr.add(`${this.name} dropped a record that was logged after the logger had closed`);
  }

  onRoom(): void {
    this.owner.onRoom();
  }

  onTransportChanged(): void {
    this.owner.onRoutesChanged();
  }

  onTransportEnded(): void {
    if (this.state === 'open') this.owner.onEnded?.(this);
  }

  onTransportEvent(event: 'error' | 'warn', value: unknown): void {
    this.courier.callOut((isEcho) => {
      if (event === 'error') this.onFailure(value, isEcho);
      else if (!isEcho) this.owner.announce('warn', value, this.transport);
    });
  }

  summarize(dropped: number): Info {
    const info = this.owner.summarize(dropped);
    try {
      return this.applyFormat(info) || info;
    } catch {
      return info;
    }
  }

  private applyFormat(info: Info): Info | false {
    const { format } = this;
    if (!format) return info;
    const copy = shallowCopy(info);
    const result = format.transform(copy, format.options);
    if (!result || result === true || result === copy) return result && copy;
    result[LEVEL] ??= info[LEVEL];
    result[MESSAGE] ??= info[MESSAGE];
    return result;
  }

  /** A built-in transport emits 'logged' for each record, but only when someone listens. */
  private announcingAccount(info: Info): Account {
    const { courier, transport } = this;
    return {
      failed: (count, error, isReported) => courier.failed(count, error, isReported),
      written: (count) => {
        queueMicrotask(() => transport.emit?.('logged', info));
        courier.written(count);
      },
    };
  }

  private async release(end: boolean): Promise<void> {
    this.state = 'closed';
    try {
      await this.connection.leave(this, this.owner.logger, end);
    } catch (thrown) {
      this.onFailure(thrown, false);
    }
  }
}
