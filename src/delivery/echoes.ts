import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Account } from '../core/channel';

/** A transport that has been busy for this many records in a row, or twice that and so on, is traced for a few. */
const FIRST_TRACED = 16;
const TRACED_RECORDS = 4;

/**
 * An echo is a record that is logged while a courier calls out: by the transport, or by a listener.
 * It is delivered, but what it sets off in turn is not passed on, so that no chain of them is endless.
 */
export class Echoes {
  /** 1 while calling out for an ordinary record, 2 for an echo, 3 for a drop or its summary. From 2 on, what is logged is dropped. */
  depth = 0;
  private underWay = 0;
  private isListening = false;
  private isFailing = false;
  private streak = 0;
  private trace: AsyncLocalStorage<number> | undefined = undefined;
  private isKnownToEcho = false;

  /** The depth for a record that is logged now, perhaps by a transport after an `await`. */
  get depthOfCall(): number {
    const traced = this.trace?.getStore();
    if (traced) this.isKnownToEcho = true;
    return this.depth || (traced ?? 0);
  }

  /**
   * Calls a custom transport. Following its awaits slows every promise in the process, so that is done only when it
   * may be keeping itself busy, and for good once it has been seen to.
   */
  callTransport(depth: number, task: () => void): void {
    const streak = ++this.streak;
    const isSuspect = streak >= FIRST_TRACED && streak - 2 ** (31 - Math.clz32(streak)) < TRACED_RECORDS;
    if (!isSuspect && !this.isKnownToEcho) {
      this.stopTracing();
      task();
      return;
    }
    const hooks: typeof import('node:async_hooks') = require('node:async_hooks');
    this.trace ??= new hooks.AsyncLocalStorage();
    this.trace.run(depth, task);
  }

  /** The transport has nothing left to do. */
  onIdle(): void {
    this.streak = 0;
    if (!this.isKnownToEcho) this.stopTracing();
  }

  private stopTracing(): void {
    this.trace?.disable();
    this.trace = undefined;
  }

  /** Runs listeners. They are told whether an echo may be what set them off. */
  listen(task: (isEcho: boolean) => void, depth: number): void {
    const { depth: before, isListening } = this;
    this.depth = Math.max(before, depth);
    this.isListening = true;
    try {
      task(isListening || before > 1 || this.underWay > 0);
    } finally {
      this.depth = before;
      this.isListening = isListening;
    }
  }

  /** The account to send an echo with, by which its failure is told from that of its neighbours. */
  accountFor(account: Account): Account {
    this.underWay++;
    return {
      written: (count) => {
        this.underWay--;
        account.written(count);
      },
      failed: (count, error, isReported) => {
        this.underWay--;
        this.isFailing = true;
        account.failed(count, error, isReported);
      },
    };
  }

  /** Whether the failure that is being settled is an echo's. Ask once for each failure. */
  takeFailure(): boolean {
    const { isFailing } = this;
    this.isFailing = false;
    return isFailing;
  }
}
