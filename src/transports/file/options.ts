import type { BuiltInOptions } from '../built-in';

export type Interval = 'hourly' | 'daily';

/** The options of `transports.File`. */
export interface FileTransportOptions extends BuiltInOptions {
  /** `%DATE%` in the name stands for the day or hour. Default `winston.log`, if `dirname` is given. */
  filename?: string;
  /** Default the folder in `filename`. It is made if it is missing. */
  dirname?: string;
  /** `flags` are those of `fs.open`, for the first file: `'w'` empties it, `'wx'` refuses one that exists. `mode` is for new files. */
  options?: { flags?: string | number; mode?: number | string } | object;
  /** Rotate when a file has reached this many bytes, or a size such as `'20m'`. Default never. */
  maxsize?: number | string;
  /** Rotate by the clock. Default `'daily'` if the name has `%DATE%`, else never. */
  interval?: Interval;
  /** The zone whose days and hours name the files: `'UTC'`, or an IANA name such as `'Europe/Paris'`. Default local. */
  timeZone?: string;
  /** A link that is kept pointing at the file being written, such as `'current.log'`. Relative to the log's folder. */
  symlink?: string;
  /** How many files are kept, the present one included. Default all. */
  maxFiles?: number;
  /** How long rotated files are kept: milliseconds, or a time such as `'14d'`. Default for ever. */
  maxAge?: number | string;
  /** Keep writing to the same name, and number older files upwards. Default false. */
  tailable?: boolean;
  /** Gives the text that goes in a rotated file's name instead of its number. */
  rotationFormat?: (() => string | number) | NonNullable<Parameters<typeof Reflect.apply>[0]>;
  /** Gzip rotated files. Default false. */
  zippedArchive?: boolean;
  /** Make a file only when there is a line for it. Default false. */
  lazy?: boolean;
  /** Write in every call. Default false. */
  sync?: boolean;
  /** Write in every call, and wait for the disk. Default false. */
  fsync?: boolean;
  /** Write from another thread, so that a slow disk does not stall the event loop. `sync` and `fsync` override it. */
  worker?: boolean;
  /** Default the system's line end. */
  eol?: string;
  /** @deprecated Use `transports.Stream`. */
  stream?: NodeJS.WritableStream;
}
