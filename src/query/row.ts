import type { LogRecord } from './types';

/**
 * A record as conditions and tallies read it. An Entry is one. So is a line of JSON whose fields are read from its
 * bytes when they are asked for; that kind is valid only during the call that it is passed to.
 */
export interface Row {
  /** A name in lower case. */
  readonly level: string | undefined;
  readonly message: unknown;
  /** Epoch milliseconds. */
  readonly time: number | undefined;
  /** The field at a path, as filter/where.ts defines it. */
  field(path: string): unknown;
  /** All fields. This may have to parse the whole line. */
  readonly record: LogRecord;
  /** The path of the file or the name of the stream, and the byte at which the record starts in it. */
  readonly source: string;
  readonly offset: number;
  /** A quick test. False only if no value has this text, given in lower case, in any case. */
  mayHoldText?(text: string): boolean;
}

/** The field that text is compared with and that records are grouped by. For `level` that is the level's name. */
export const comparedField = (row: Row, path: string): unknown => (path === 'level' ? row.level : row.field(path));
