import type { Format, Info } from '../core/record/info';
import { clock } from '../util/clock';
import { notice } from '../util/console';
import { Queue } from '../util/queue';

const CAPACITY = 1024;

export interface HeldRecord {
  /** As it was logged, for a logger that has another format by the time it has a transport. */
  raw: Info;
  time: number;
  /** What `format` made of it in the call. */
  formatted: Info;
  format: Format;
  /** The level of the child that logged it, if that has its own. */
  childLevel: string | undefined;
}

/** The newest 1024 records of a logger that has no transports. Older ones count as dropped once it has one. */
export class Backlog {
  private records = new Queue<HeldRecord>();
  private dropped = 0;
  private hasWarned = false;

  hold(record: Omit<HeldRecord, 'time'>): void {
    this.records.push({ ...record, time: clock.now() });
    if (this.records.length > CAPACITY) {
      this.records.shift();
      this.dropped++;
    }
    if (this.hasWarned) return;
    this.hasWarned = true;
    notice(`A logger has no transports. It keeps its newest ${CAPACITY} records for the first one that is added.`);
  }

  take(): { records: HeldRecord[]; dropped: number } {
    const { dropped } = this;
    this.dropped = 0;
    return { records: Array.from({ length: this.records.length }, () => this.records.shift()!), dropped };
  }
}
