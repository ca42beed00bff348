import type { Cancel } from '../util/clock';
import { calls, runDeferred } from './after-call';
import type { Info } from './record/info';

/**
 * Receives the result of each record that a channel was given. A record is "settled" once it has been counted here as
 * written or failed. The methods throw only on a stack overflow, and have then changed nothing.
 */
export interface Account {
  written(count: number): void;
  /** `isReported` says that the application has heard of this error already. */
  failed(count: number, error: Error, isReported?: boolean): void;
}

/** A queue of records for a channel. */
export interface Sender {
  /** Whether its next record waits for an interval to end. It still goes before a later record that does not wait. */
  readonly isWaitingForInterval?: boolean;
  /** The sequence number of its oldest record, or Infinity if it has none for this channel. */
  firstSequenceNumber(channel: Channel): number;
  sendNext(): void;
}

/** What a record is taken to cost in memory, besides its text. */
export const RECORD_OVERHEAD = 256;

/** A channel's `depth` while it sends a record that was itself logged inside `send`. */
export const NESTED_DEPTH = 2;
/** Its `depth` while it sends a summary of drops. */
export const SUMMARY_DEPTH = 3;

let lastSequenceNumber = 0;

/** A number that is higher for each record that joins a queue. */
export const newSequenceNumber = (): number => ++lastSequenceNumber;

/**
 * The way into one destination, shared by all loggers that use it. The rules:
 *
 * - Every record that `send` takes is settled with its account exactly once, as written or failed, in the call or later.
 * - If `send` throws, it has not taken the record.
 * - A channel holds a bounded amount. While it wants no more, `isReady` is false, and it calls `wake` afterwards.
 */
export abstract class Channel<Item = unknown> {
  /** Whether records that were sent outlive the process, even before they are settled. */
  readonly isDurable: boolean = false;
  /** Whether `pack` looks at a record's finished line. If no transport does, none is made. */
  readonly readsLine: boolean = true;
  /**
   * 0 outside `send`, and 1 while it sends an ordinary record. What is logged at `NESTED_DEPTH` or more is dropped, so
   * that a transport which logs about its own work comes to an end.
   */
  depth = 0;
  /** Whether records wait in a queue, and a new one must not overtake them. */
  hasSenders = false;
  /** In the order of their arrival, each with the sequence number of that moment. */
  private readonly senders = new Map<Sender, number>();

  abstract get isReady(): boolean;

  /** Whether `send` works even while the channel is not ready, by making the caller wait. */
  get canBlock(): boolean {
    return false;
  }

  /**
   * Takes what is needed of a record. Runs inside the log call; the item may then wait in a queue.
   * `threshold` is the level setting that it was logged under, for a transport that applies that itself.
   */
  abstract pack(info: Info, threshold?: string): Item;

  /**
   * The item in a form that shares no memory with others. Called for each queued item once the outlet has dropped a
   * record, so that one waiting item does not keep a whole shared buffer alive.
   */
  copyOutOfSharedBuffer?(item: Item): Item;

  /** The item in a form that is fit for a long wait. Called for one that joins a long queue. */
  copyForLongQueue?(item: Item): Item;

  /** Roughly the bytes of memory that an item holds on to. */
  abstract sizeOf(item: Item): number;

  /** `isUrgent` is true for `error` and worse. */
  abstract send(item: Item, account: Account, isUrgent: boolean): void;

  /**
   * A channel has this if a record's finished line is all that it needs. The line then never becomes a string.
   * It takes the bytes from `start` to the end of the scratch buffer. If it throws, it has not taken them.
   * With `mayWait` the line stays until `flush` is called or the batch is full.
   */
  writeLine?(start: number, level: string, account: Account, isUrgent: boolean, mayWait: boolean): void;

  /** Starts to deliver whatever has been gathered. At exit, it delivers what it can without the event loop. */
  flush(): void {}

  /** A logger is closing and waits for this channel: time to stop retrying, or to go on for the timeout that it gave. */
  beginShutdown(_timeoutMs?: number): void {
    this.flush();
  }

  /** Calls `listener` if the destination stays out of reach for longer than a flush should wait. Records are kept. */
  watchOutage?(listener: (cause: Error) => void): Cancel;

  /** Calls `send`, and keeps note of that for whatever is logged inside it. */
  sendAtDepth(depth: number, item: Item, account: Account, isUrgent: boolean): void {
    this.depth = depth;
    calls.depth++;
    try {
      this.send(item, account, isUrgent);
    } finally {
      this.depth = 0;
      calls.depth--;
    }
  }

  /** Whether a waiting record can be sent now. With `mayBlock` the caller waits, if that helps. */
  canSend(mayBlock = false): boolean {
    return this.depth === 0 && (this.isReady || (mayBlock && this.canBlock));
  }

  /** Call it when `sender` has a record, so that no later one overtakes that. `wake` then sends it in its turn. */
  addSender(sender: Sender): void {
    if (!this.senders.has(sender)) this.senders.set(sender, lastSequenceNumber);
    this.hasSenders = true;
  }

  /** Takes waiting records, in the order in which they were logged, while one is due and the channel is ready. */
  wake(mayBlock = false): void {
    while (this.hasSenders && this.canSend(mayBlock)) {
      const sender = this.nextSender();
      if (!sender) return;
      sender.sendNext();
      if (calls.hasDeferred) runDeferred();
    }
  }

  /** The sender whose record has waited longest, if any sender's record is due. */
  protected nextSender(): Sender | undefined {
    let next: Sender | undefined;
    let earliest = Infinity;
    let isAnyDue = false;
    for (const [sender, arrival] of this.senders) {
      // Those that came later have no older record, and there may be thousands: one logger for each request.
      if (isAnyDue && earliest < arrival) break;
      const sequence = sender.firstSequenceNumber(this);
      if (sequence === Infinity) this.senders.delete(sender);
      else isAnyDue ||= !sender.isWaitingForInterval;
      if (sequence < earliest) {
        next = sender;
        earliest = sequence;
      }
    }
    this.hasSenders = earliest < Infinity;
    return isAnyDue ? next : undefined;
  }
}
