import { Queue } from '../util/queue';
import type { Account } from './channel';

interface Run {
  account: Account;
  count: number;
}

/** The accounts of the records that a channel holds, oldest first. Records in a row from one account share an entry. */
export class Receipts {
  private readonly runs = new Queue<Run>();
  private last: Run | undefined = undefined;

  add(account: Account): void {
    const { last } = this;
    if (last !== undefined && last.account === account) last.count++;
    else this.startRun(account);
  }

  /** Settles the oldest `count` records: as failed if there is an error, or else as written. */
  settle(count: number, error?: Error, isReported = false): void {
    // An account may log or flush when told, so the books are made up first.
    const settled: Run[] = [];
    for (let left = count; left > 0 && this.runs.first; ) {
      const run = this.runs.first;
      const share = Math.min(left, run.count);
      settled.push({ account: run.account, count: share });
      left -= share;
      run.count -= share;
      if (run.count === 0 && this.runs.shift() === this.last) this.last = undefined;
    }
    for (const run of settled) {
      if (error) run.account.failed(run.count, error, isReported);
      else run.account.written(run.count);
    }
  }

  private startRun(account: Account): void {
    this.last = { account, count: 1 };
    this.runs.push(this.last);
  }
}
