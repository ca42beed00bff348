import type { LogRecord } from '../types';
import { timeIn } from './fields';
import { fromNumericText } from './times';

/** The record of a line that is not one. */
const NO_RECORD: LogRecord = Object.freeze({});

/** One line of a log, understood. */
export class Entry {
  private knownTime: number | undefined | null = null;

  constructor(
    readonly record: LogRecord,
    /** The line as it was written, if there was one. */
    readonly line = '',
    /** Where in the line the record's JSON starts, or -1 if it is not JSON. */
    readonly jsonStart = -1,
    private readonly prefixEnd = jsonStart,
  ) {}

  /** For a line that is not a record. */
  static stray(line: string): Entry {
    return new Entry(NO_RECORD, line);
  }

  get isStray(): boolean {
    return this.record === NO_RECORD;
  }

  /** What docker compose, kubectl and the like have put before the record. */
  get prefix(): string {
    return this.prefixEnd > 0 ? this.line.slice(0, this.prefixEnd) : '';
  }

  /** The record's time, or else one in the prefix. Worked out at first use: many queries never ask. */
  get time(): number | undefined {
    if (this.knownTime === null) {
      this.knownTime = timeIn(this.record) ?? fromNumericText(/\d{4}-\d\d-\d\dT\S+/.exec(this.prefix)?.[0] ?? '');
    }
    return this.knownTime;
  }
}

/** Entries travel in batches, so that a line costs no promise. A batch may be empty. */
export type Batches = AsyncGenerator<Entry[], void, undefined>;
