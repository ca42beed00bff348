import { calls, runDeferred } from './after-call';
import type { Account } from './channel';

interface Run {
  account: Account;
  count: number;
  next: Run | undefined;
}

/** The accounts of the records that a channel holds, oldest first. Records in a row from one account share an entry. */
export class Receipts {
  /** How many records have been settled so far. */
  settled = 0;
  private first: Run | undefined = undefined;
  private last: Run | undefined = undefined;

  add(account: Account): void {
    const { last } = this;
    if (last !== undefined && last.account === account) {
      last.count++;
      return;
    }
    this.last = { account, count: 1, next: undefined };
    if (last === undefined) this.first = this.last;
    else last.next = this.last;
  }

  /** Settles the oldest `count` records: as failed if there is an error, or else as written. */
  settle(count: number, error?: Error, isReported = false): void {
    calls.depth++;
    try {
      for (let left = count, run = this.first; left > 0 && run !== undefined; run = this.first) {
        const share = Math.min(left, run.count);
        if (error) run.account.failed(share, error, isReported);
        else run.account.written(share);
        left -= share;
        run.count -= share;
        this.settled += share;
        if (run.count === 0) this.first = run.next;
        if (this.first === undefined) this.last = undefined;
      }
    } finally {
      calls.depth--;
    }
    if (calls.hasDeferred) runDeferred();
  }
}
