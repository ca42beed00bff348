import { Queue } from '../util/queue';

interface Flush {
  /** How many records had entered the queue when it was asked for. */
  entered: number;
  /** How many had been sent when the last of those left the queue. */
  sent: number;
  done(): void;
}

/** The callers that wait for an outlet's records so far. Channels settle in order, so counts are enough. */
export class Flushes {
  private readonly behindQueue = new Queue<Flush>();
  private readonly behindChannel = new Queue<Flush>();

  get isAwaited(): boolean {
    return this.behindQueue.length + this.behindChannel.length > 0;
  }

  /** Whether records that someone waits for are still in the queue. */
  get isAwaitingQueue(): boolean {
    return this.behindQueue.length > 0;
  }

  add(entered: number, done: () => void): void {
    this.behindQueue.push({ entered, sent: 0, done });
  }

  /** Call whenever one of the counts has changed. `left` counts the records that have left the queue. */
  advance(left: number, sent: number, settled: number): void {
    while (this.behindQueue.first && this.behindQueue.first.entered <= left) {
      this.behindChannel.push({ ...this.behindQueue.shift()!, sent });
    }
    while (this.behindChannel.first && this.behindChannel.first.sent <= settled) this.behindChannel.shift()!.done();
  }
}
