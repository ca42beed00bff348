import type { Account } from './channel';

/**
 * An echo is a record that is logged while a courier calls out: by the transport, or by a listener.
 * It is delivered, but what it sets off in turn is not passed on, so that no chain of them is endless.
 */
export class Echoes {
  /** 1 while calling out for an ordinary record, 2 for an echo, 3 for a drop. From 2 on, what is logged is dropped. */
  depth = 0;
  private underWay = 0;
  private isListening = false;
  private isFailing = false;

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
