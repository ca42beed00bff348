import type { Account, Channel } from '../core/channel';
import { watchExit } from '../core/exit';
import { type QueueOptions, readQueueOptions } from '../core/queue-options';
import type { Info } from '../core/record/info';
import { BUILT_IN, type BuiltIn } from '../core/transport';
import { notifyChanged } from '../delivery/watch';
import { notice } from '../util/console';
import { toError } from '../util/errors';
import { OptionReader } from '../util/options';
import { Queue } from '../util/queue';
import { Transport, type TransportOptions } from './transport';

/** For a caller of `log` that does not wait for the callback. Further calls get an error. */
const MOST_WAITING = 100_000;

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
  private readonly unsettled = new Set<Promise<void>>();
  private readonly waiting = new Queue<{ item: unknown; account: Account; callback(): void }>();

  /** A subclass must go on to call `useChannel`. */
  constructor(defaultName: string, options: BuiltInOptions) {
    super(options);
    this.name = new OptionReader(new.target.name, options).string('name') || defaultName;
    this[BUILT_IN] = { log: ownLog, queue: readQueueOptions(new.target.name, options.queue) } as BuiltIn;
    this.on('newListener', (event) => event === 'logged' && notifyChanged(this));
    watchExit();
  }

  /** Takes a record without a logger, or from a subclass. Calls back when the transport can take another. */
  override log(info: Info, callback: (error?: Error) => void = () => {}): void {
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
      this.waiting.push({ item, account: this.accountFor(info), callback });
      this.sendWaiting();
    }
  }

  /** Resolves when what came through `log` is settled. A logger's own `flush` covers what came from the logger. */
  async flush(): Promise<void> {
    this[BUILT_IN].channel.flush();
    await Promise.all(this.unsettled);
  }

  override _final(done: () => void): void {
    this[BUILT_IN].channel.hurry();
    void Promise.all(this.unsettled).then(() => done());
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

  private readonly sendWaiting = (): void => {
    const { channel } = this[BUILT_IN];
    while (this.waiting.length > 0 && (channel.isReady || channel.canBlock)) {
      const { item, account, callback } = this.waiting.shift()!;
      channel.send(item, account, channel.lines !== undefined);
      callback();
    }
    if (this.waiting.length > 0) channel.whenReady(this.sendWaiting);
  };

  private accountFor(info: Info): Account {
    let settle!: () => void;
    const settled: Promise<void> = new Promise<void>((resolve) => {
      settle = resolve;
    }).then(() => void this.unsettled.delete(settled));
    this.unsettled.add(settled);
    return {
      written: () => {
        settle();
        queueMicrotask(() => this.emit('logged', info));
      },
      failed: (_count, error, isReported) => {
        settle();
        if (!isReported) this.reportError(error);
      },
    };
  }
}

const ownLog = BuiltInTransport.prototype.log;
