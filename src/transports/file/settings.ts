import { basename, dirname, extname, resolve } from 'node:path';
import { invalidOption, OptionReader } from '../../util/options';
import type { BuiltInOptions } from '../built-in';
import { readEol } from '../eol';
import { DATE_TOKEN, type Interval } from './period';

export interface FileTransportOptions extends BuiltInOptions {
  /** `%DATE%` in the name stands for the day or hour. Default `winston.log`, if `dirname` is given. */
  filename?: string;
  /** Default the folder in `filename`. It is made if it is missing. */
  dirname?: string;
  /** `flags: 'w'` empties the file at the start. `mode` is for new files. */
  options?: { flags?: string; mode?: number | string } | object;
  /** Rotate when a file has reached this many bytes, or a size such as `'20m'`. Default never. */
  maxsize?: number | string;
  /** Rotate by local time. Default `'daily'` if the name has `%DATE%`, else never. */
  interval?: Interval;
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
  /** Write from another thread, so that a slow disk does not stall the event loop. Default false. */
  worker?: boolean;
  /** Default the system's line end. */
  eol?: string;
  /** @deprecated Use `transports.Stream`. */
  stream?: NodeJS.WritableStream;
}

/** All that a writer needs. Without `rotationFormat` it can be sent to a thread. */
export interface FileSettings {
  /** As it was given. With rotation, the names of the files are made from the next three. */
  path: string;
  folder: string;
  /** The name up to its extension. It has `%DATE%` if there is an interval, unless the extension has. */
  stem: string;
  extension: string;
  eol: string;
  truncate: boolean;
  mode: number | string | undefined;
  rotates: boolean;
  maxsize: number;
  interval: Interval | undefined;
  maxFiles: number;
  maxAge: number;
  tailable: boolean;
  rotationFormat: (() => string | number) | undefined;
  zippedArchive: boolean;
  lazy: boolean;
  fsync: boolean;
}

const SIZE_UNITS = { '': 1, b: 1, k: 2 ** 10, kb: 2 ** 10, m: 2 ** 20, mb: 2 ** 20, g: 2 ** 30, gb: 2 ** 30 };
const TIME_UNITS = { '': 1, ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** A limit, as a number or as digits with a unit. Zero or nothing is no limit, as in winston. */
function readLimit(name: string, value: unknown, units: Record<string, number>, expected: string): number {
  if (!value && !Number.isNaN(value)) return Infinity;
  const [, digits, unit] = typeof value === 'string' ? (/^([\d.]+)\s*([a-z]*)$/i.exec(value.trim()) ?? []) : [];
  const limit = typeof value === 'number' ? value : Number(digits) * units[unit?.toLowerCase()];
  if (!(limit >= 0)) throw invalidOption('File', name, value, expected);
  return limit || Infinity;
}

export function readFileSettings(options: FileTransportOptions): FileSettings {
  const read = new OptionReader('File', options);
  const filename = read.string('filename') || 'winston.log';
  const folder = resolve(read.string('dirname') || dirname(filename));
  if (folder.includes(DATE_TOKEN)) throw invalidOption('File', 'dirname', folder, `a folder without ${DATE_TOKEN}`);
  const name = basename(filename);
  const interval = read.oneOf('interval', ['hourly', 'daily']) ?? (name.includes(DATE_TOKEN) ? 'daily' : undefined);
  const extension = extname(name).includes(DATE_TOKEN) ? '' : extname(name);
  const stem = name.slice(0, name.length - extension.length);
  const rotationFormat = options.rotationFormat && !options.tailable ? read.function('rotationFormat') : undefined;
  if (rotationFormat && (interval || options.worker)) {
    throw invalidOption('File', 'rotationFormat', rotationFormat, `left out with ${interval ? 'interval' : 'worker'}`);
  }
  const { flags, mode } = (options.options ?? {}) as { flags?: string; mode?: number | string };
  const maxsize = readLimit('maxsize', options.maxsize, SIZE_UNITS, "a number of bytes, or a size such as '20m'");
  return {
    path: resolve(folder, name),
    folder,
    stem: interval && !stem.includes(DATE_TOKEN) ? `${stem}-${DATE_TOKEN}` : stem,
    extension,
    eol: readEol(read),
    truncate: typeof flags === 'string' && flags.startsWith('w'),
    mode,
    rotates: maxsize < Infinity || interval !== undefined,
    maxsize,
    interval,
    maxFiles: readLimit('maxFiles', options.maxFiles, { '': 1 }, 'a number of files (for a time, use maxAge)'),
    maxAge: readLimit('maxAge', options.maxAge, TIME_UNITS, "a number of milliseconds, or a time such as '14d'"),
    tailable: Boolean(options.tailable),
    rotationFormat: rotationFormat as FileSettings['rotationFormat'],
    zippedArchive: Boolean(options.zippedArchive),
    lazy: Boolean(options.lazy),
    fsync: read.boolean('fsync') ?? false,
  };
}
