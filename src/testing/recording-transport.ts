import { type Format, type Info, MESSAGE } from '../core/record/info';
import { setField } from '../util/copy';
import { isError, readSafely, toText } from '../util/errors';
import { OptionReader } from '../util/options';

/** The options of `RecordingTransport`. */
export interface RecordingTransportOptions {
  /** Default `'recording'`. */
  name?: string;
  /** Default the logger's. */
  level?: string;
  /** Runs after the logger's format. */
  format?: Format;
  /** How many records are kept. Past that the oldest is dropped, and counted in `overwritten`. Default 10,000. */
  capacity?: number;
}

// biome-ignore lint/suspicious/noExplicitAny: a test reads whatever fields it logged
type Recorded = { level: string; [field: string]: any };
type Entry = { record: Recorded; line: string };

/** Keeps what is logged in memory, in the log call, for a test to look at. */
export class RecordingTransport {
  name: string;
  level?: string;
  format?: Format;
  /** How many records were dropped to make room for newer ones. */
  overwritten = 0;
  private readonly capacity: number;
  /** A ring, whose oldest entry is at `overwritten % length`. */
  private ring: Entry[] = [];

  constructor(options: RecordingTransportOptions = {}) {
    const read = new OptionReader('RecordingTransport', options);
    this.name = read.string('name') ?? 'recording';
    this.level = read.string('level');
    this.format = read.format('format');
    this.capacity = read.number('capacity', 1) ?? 10_000;
  }

  /** Plain objects without the symbol keys, oldest first, so that they compare equal to literals. */
  get records(): Recorded[] {
    return this.entries.map(({ record }) => record);
  }

  /** The finished lines, as a file would have them. */
  get lines(): string[] {
    return this.entries.map(({ line }) => line);
  }

  log(info: Info): void {
    const record = Object.fromEntries(Object.keys(info).map((key) => [key, readSafely(info, key)])) as Recorded;
    if (isError(info)) {
      record.message = readSafely(info, 'message');
      // Not enumerable, so that the record still equals a literal.
      for (const key of ['name', 'stack', 'cause', 'errors']) {
        if (key in info && !(key in record)) setField(record, key, readSafely(info, key), false);
      }
    }
    const entry = { record, line: toText(info[MESSAGE] ?? record.message) };
    if (this.ring.length < this.capacity) this.ring.push(entry);
    else this.ring[this.overwritten++ % this.ring.length] = entry;
  }

  /** Forgets all records, and resets `overwritten`. */
  clear(): void {
    this.ring = [];
    this.overwritten = 0;
  }

  private get entries(): Entry[] {
    const oldest = this.overwritten % this.ring.length;
    return [...this.ring.slice(oldest), ...this.ring.slice(0, oldest)];
  }
}
