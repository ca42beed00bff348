import type { ByteBuffer } from '../util/bytes';
import type { Cancel } from '../util/clock';
import type { Info } from './record/info';

/** Who is told what became of records. */
export interface Account {
  written(count: number): void;
  /** `isReported` says that the application has heard of this error already. */
  failed(count: number, error: Error, isReported?: boolean): void;
}

/** Lets the logger encode a line straight into a channel's buffer. */
export interface LineWriter {
  /** Set while a line is being encoded or a batch written. Whatever is logged meanwhile waits in its queue. */
  readonly isBusy: boolean;
  readonly hasRoom: boolean;
  /** The buffer to append a line to, without its line end. `commit` or `rollBack` must follow. */
  begin(level: string): ByteBuffer;
  commit(account: Account, isUrgent: boolean): void;
  rollBack(): void;
}

/** What a record is taken to cost in memory, besides its text. */
export const RECORD_OVERHEAD = 256;

/**
 * The way into one transport, shared by all loggers that use it. The rules:
 *
 * - Every record given to `send` is settled with its account exactly once, as written or failed.
 * - Records are settled in the order they were sent, in the call or later.
 * - A channel holds a bounded amount. While it wants no more, `isReady` is false, and it calls `wake` afterwards.
 * - Only `pack` may throw.
 */
export abstract class Channel<Item = unknown> {
  /** Whether records that were sent outlive the process, even before they are settled. */
  readonly isDurable: boolean = false;
  /** Whether `pack` looks at a record's finished line. If no transport does, none is made. */
  readonly readsLine: boolean = true;
  /** Set if a record's finished line is all that the channel needs. */
  readonly lines: LineWriter | undefined = undefined;
  protected waiters: Set<() => void> | undefined = undefined;

  abstract get isReady(): boolean;

  /** Whether `send` works even while the channel is not ready, by making the caller wait. */
  get canBlock(): boolean {
    return false;
  }

  /** Takes what is needed of a record. Runs inside the log call; the item may then wait in a queue. */
  abstract pack(info: Info): Item;

  /** The item in a form that shares no memory with others. Called for one that waits while others are dropped. */
  detach(item: Item): Item {
    return item;
  }

  /** The item in a form that is fit for a long wait. Called for one that joins a long queue. */
  shelve(item: Item): Item {
    return item;
  }

  /** Roughly the bytes of memory that an item holds on to. */
  abstract sizeOf(item: Item): number;

  /** `isUrgent` is true for `error` and worse. */
  abstract send(item: Item, account: Account, isUrgent: boolean): void;

  /** Starts to deliver whatever has been gathered, without waiting for a batch to fill. */
  flush(): void {}

  /** The process is ending: delivers what can be delivered without the event loop. */
  flushAtExit(): void {
    this.flush();
  }

  /** A logger is closing and waits for this channel: time to stop retrying, or to go on for the `patience` it gave. */
  hurry(_patience?: number): void {
    this.flush();
  }

  /** Calls `listener` if the destination stays out of reach for longer than a flush should wait. Records are kept. */
  watchOutage(_listener: (cause: Error) => void): Cancel {
    return () => {};
  }

  /** Calls `listener` once, when the channel is next ready. */
  whenReady(listener: () => void): void {
    this.waiters ??= new Set();
    this.waiters.add(listener);
  }

  protected wake(): void {
    const { waiters } = this;
    if (waiters === undefined) return;
    this.waiters = undefined;
    for (const listener of waiters) listener();
  }
}
