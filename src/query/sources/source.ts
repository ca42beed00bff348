// What the code in this folder needs from its callers.
import type { Readable } from 'node:stream';
import type { Batches, Entry } from '../parse/entry';

/** A log: a file with those rotated from it. */
export interface FileSource {
  name: string;
  /** The files, oldest first, as of the last `refresh`. Without that method, as they are now. */
  paths(): string[];
  /** Logs that come from one listing share this function, so that one call serves them all. */
  refresh?: () => void;
}

/** A pipe, or anything else that can be read only once. */
export interface StreamSource {
  name: string;
  open(): Readable;
}

export type Source = FileSource | StreamSource;

export const isFileSource = (source: Source): source is FileSource => 'paths' in source;

export type Warn = (message: string) => void;

/** Hears how a read is going. */
export interface ReadReport {
  /** Of files as they lie on disk. */
  bytesRead: number;
  bytesToRead: number;
  warn(message: string): void;
  /** Gives the warnings that sum up what has been read so far. */
  finish(): void;
}

export interface Paging {
  order: 'asc' | 'desc';
  /** How many records to skip. */
  start: number;
  /** The most records to give after those, or Infinity. */
  limit: number;
}

/** Picks the wanted entries out of bytes. */
export interface BlockScanner {
  readonly report: ReadReport;
  /** `block` holds whole records as UTF-8 lines, starts at `offset` in `source`, and may be overwritten afterwards. */
  scan(block: Buffer, source: string, offset: number): Entry[];
  /** Reads a range of a file of UTF-8 lines by itself, or returns undefined to be given its blocks. */
  scanFile(part: { fd: number; path: string; start: number; end: number }, order: Paging['order']): Batches | undefined;
}
