import { type Account, type Channel, newSequenceNumber, type Sender } from '../core/channel';
import { watchExit } from '../core/exit';
import { type QueueOptions, readQueueOptions } from '../core/queue-options';
import type { Info } from '../core/record/info';
import { BUILT_IN, type BuiltIn } from '../core/transport';
import { notifyChanged } from '../core/watch';
import { notice } from '../util/console';
import { toError } from '../util/errors';
import { Queue } from '../util/queue';
import { usableOption, usableOptions } from '../util/winston-options';
import { Transport, type TransportOptions } from './transport';

/** For a caller of `log` that does not wait for the callback. Further calls get an error. */
const MOST_WAITING = 100_000;

const ignore = (): void => {};

/** A record that came through `log`. Its promise is made only by a flush, since one made on a full stack would reject. */
interface DirectRecord {
  item: unknown;
  account: Account;
  sequence: number;
  callback(error?: Error): void;
  onSettled: Array<() => void>;
}

export interface BuiltInOptions extends TransportOptions {
  /** Overrides the logger's `queue`, setting by setting. */
  queue?: QueueOptions;
}

/** A transport with a channel of its own. A logger uses that directly, unless `log` is overridden. */
export abstract class BuiltInTransport extends Transport {
  name: string;
  /** @internal */
  [BUILT_IN]!: BuiltIn;
  /** The records that came through `log` and are not settled. */
  private readonly unsettled = new Set<DirectRecord>();
  private readonly waiting = new Queue<DirectRecord>();
  private readonly sender: Sender = {
    firstSequenceNumber: () => this.waiting.first?.sequence ?? Infinity,
    sendNext: () => this.sendNext(),
  };

  /** A subclass must go on to call `useChannel`. */
  constructor(defaultName: string, given: BuiltInOptions) {
    super(given);
    const options = usableOptions(new.target.name, given);
    this.name = usableOption(new.target.name, options, 'name', 'a string', (v) => typeof v === 'string') || defaultName;
    this[BUILT_IN] = { log: ownLog, queue: readQueueOptions(new.target.name, options.queue) } as BuiltIn;
    this.on('newListener', (event) => event === 'logged' && this.onLoggedListenersChanged(true));
    this.on(
      'removeListener',
      (event) => event === 'logged' && this.onLoggedListenersChanged(this.listenerCount(event) > 0),
    );
    watchExit();
  }

  /** Takes a record without a logger, or from a subclass. Calls back when the transport can take another. */
  override log(info: Info, callback: (error?: Error) => void = ignore): void {
    const { channel } = this[BUILT_IN];
    let item: unknown;
    try {
      item = this.silent ? undefined : channel.pack(info);
    } catch (thrown) {
      callback(toError(thrown));
      return;
    }
    if (item === undefined) callback();
    else if (this.waiting.length >= MOST_WAITING) callback(new Error(`${this.name}: too many log calls are waiting`));
    else {
      const settle = (): void => {
        this.unsettled.delete(record);
        for (const resolve of record.onSettled) resolve();
      };
      const failed: Account['failed'] = (_count, error, isReported) => {
        settle();
        if (!isReported) this.reportError(error);
      };
      const account = this.withLoggedEvent(info, { written: settle, failed });
      const record: DirectRecord = { item, account, sequence: newSequenceNumber(), callback, onSettled: [] };
      this.waiting.push(record);
      this.unsettled.add(record);
      channel.addSender(this.sender);
      channel.wake(true);
    }
  }

  /** Resolves when what came through `log` is settled. A logger's own `flush` covers what came from the logger. */
  async flush(): Promise<void> {
    this[BUILT_IN].channel.flush();
    await this.whenSettled();
  }

  override _final(done: () => void): void {
    this[BUILT_IN].channel.beginShutdown();
    void this.whenSettled().then(() => done());
  }

  /** @internal */
  protected useChannel(channel: Channel): void {
    this[BUILT_IN].channel = channel;
  }

  /** Tells of a fault that no logger is counting records for. With no listener it goes to stderr. */
  protected reportError(error: Error): void {
    if (this.listenerCount('error') > 0) this.emit('error', error);
    else notice(`${this.name} failed: ${error.message}`);
  }

  private onLoggedListenersChanged(hasListeners: boolean): void {
    this[BUILT_IN].withLoggedEvent = hasListeners ? (info, account) => this.withLoggedEvent(info, account) : undefined;
    notifyChanged(this);
  }

  private withLoggedEvent(info: Info, account: Account): Account {
    const emitLogged = (): void => queueMicrotask(() => this.emit('logged', info));
    // Waiting for the server would keep in memory what the spool is there to keep on disk.
    if (this[BUILT_IN].channel.isDurable) {
      emitLogged();
      return account;
    }
    return {
      failed: (count, error, isReported) => account.failed(count, error, isReported),
      written: (count) => {
        emitLogged();
        account.written(count);
      },
    };
  }

  private sendNext(): void {
    const { channel } = this[BUILT_IN];
    const record = this.waiting.shift()!;
    const { item, account, callback } = record;
    try {
      channel.send(item, account, channel.writeLine !== undefined);
    } catch (thrown) {
      this.unsettled.delete(record);
      // This may be a stack overflow, so the rest waits for an empty stack.
      void Promise.resolve().then(() => {
        account.failed(1, toError(thrown), callback !== ignore);
        callback(toError(thrown));
      });
      return;
    }
    callback();
  }

  private whenSettled(): Promise<unknown> {
    return Promise.all(
      [...this.unsettled].map(({ onSettled }) => new Promise<void>((resolve) => onSettled.push(resolve))),
    );
  }
}

const ownLog = BuiltInTransport.prototype.log;
