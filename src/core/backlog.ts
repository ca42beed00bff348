import { lineOf } from '../encode/line';
import { notice } from '../util/console';
import { escapeControls } from '../util/controls';
import { Queue } from '../util/queue';
import type { Format, Info } from './record/info';

const CAPACITY = 1024;
const LONGEST_SHOWN_LINE = 1000;

/** `init` hands the old global logger's backlog to the new one by these, also between two copies of millrace. */
export const TAKE_BACKLOG: unique symbol = Symbol.for('millrace.takeBacklog');
export const ADOPT_BACKLOG: unique symbol = Symbol.for('millrace.adoptBacklog');

export interface Handover<Held = { raw: Info; time: number }> {
  records: Held[];
  dropped: number;
}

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

  hold(record: HeldRecord): void {
    this.records.push(record);
    if (this.records.length > CAPACITY) {
      this.records.shift();
      this.dropped++;
    }
    if (this.hasWarned) return;
    this.hasWarned = true;
    const line = escapeControls(lineOf(record.formatted).slice(0, LONGEST_SHOWN_LINE));
    notice(
      `A logger has no transports. Add one, such as logger.add(new transports.Console()), and it gets the newest ${CAPACITY} records. The first is ${line}`,
    );
  }

  take(): Handover<HeldRecord> {
    const { records, dropped } = this;
    this.records = new Queue();
    this.dropped = 0;
    return { records: [...records], dropped };
  }
}
