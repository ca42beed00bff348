import { basename, dirname, resolve } from 'node:path';
import { DATE_TOKEN, RotatedNames } from '../../query/sources/rotated-names';
import { invalidOption, OptionReader } from '../../util/options';
import { readTimeZone } from '../../util/time-zone';
import { usableOption, warnOfNearMisses, warnOfOption, warnOnce } from '../../util/winston-options';
import { readEol } from '../eol';
import { APPEND, parseFlags } from './flags';
import type { FileTransportOptions, Interval } from './options';
import type { FileSettings } from './settings';

const SIZE_UNITS = { b: 1, k: 2 ** 10, kb: 2 ** 10, m: 2 ** 20, mb: 2 ** 20, g: 2 ** 30, gb: 2 ** 30 };
const TIME_UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

const OPTION_NAMES = (
  'filename dirname options maxsize interval timeZone symlink maxFiles maxAge tailable rotationFormat zippedArchive ' +
  'lazy sync fsync worker eol stream name level format silent handleExceptions handleRejections highWaterMark queue'
).split(' ');
/** Options of winston-daily-rotate-file and others, each with the one that does its job here. */
const OTHER_NAMES = {
  datePattern: 'interval',
  frequency: 'interval',
  utc: 'timeZone',
  createSymlink: 'symlink',
  symlinkName: 'symlink',
  maxDays: 'maxAge',
  compress: 'zippedArchive',
  flags: 'options.flags',
};

/** A limit, as a number or as digits with a unit. Zero or nothing is no limit, as in winston. NaN if it is neither. */
function parseLimit(value: unknown, units: Record<string, number>): number {
  if (!value && !Number.isNaN(value)) return Infinity;
  if (!['number', 'string', 'bigint'].includes(typeof value)) return Number.NaN;
  const [, digits, unit] = /^([\d.]+)\s*([a-z]+)$/i.exec(String(value).trim()) ?? [];
  const limit = unit ? Number(digits) * units[unit.toLowerCase()] : Number(value);
  return limit === 0 ? Infinity : limit >= 1 ? Math.ceil(limit) : Number.NaN;
}

/** A limit that winston has too. If it cannot be used there is none, so that a mistake never deletes a file. */
function readWinstonLimit(name: string, value: unknown, units: Record<string, number>, expected: string): number {
  const limit = parseLimit(value, units);
  if (Number.isNaN(limit)) warnOfOption('File', name, value, expected, 'no limit');
  return limit || Infinity;
}

function readMaxFiles(options: FileTransportOptions, interval: Interval | undefined): number {
  const expected = 'a number of files (for a time, use maxAge)';
  const maxFiles = readWinstonLimit('maxFiles', options.maxFiles, {}, expected);
  // Twelve files that were meant to be months must not become twelve days.
  const { datePattern } = options as { datePattern?: unknown };
  const meansLongerFiles = interval && !options.interval && datePattern && !/D/i.test(String(datePattern));
  if (!meansLongerFiles || maxFiles === Infinity) return maxFiles;
  warnOnce('File: maxFiles is ignored, since files are daily and not as datePattern says. Use maxAge instead.');
  return Infinity;
}

function readMaxAge({ maxAge }: FileTransportOptions): number {
  const limit = parseLimit(maxAge, TIME_UNITS);
  if (limit) return limit;
  throw invalidOption('File', 'maxAge', maxAge, "a number of milliseconds, or a time such as '14d'");
}

function readRotationFormat(options: FileTransportOptions, interval?: Interval): FileSettings['rotationFormat'] {
  const { rotationFormat, tailable, worker } = options;
  if (!rotationFormat || tailable) return undefined;
  if (typeof rotationFormat === 'function' && (options.interval || worker)) {
    throw invalidOption('File', 'rotationFormat', rotationFormat, `left out with ${worker ? 'worker' : 'interval'}`);
  }
  if (typeof rotationFormat === 'function' && !interval) return rotationFormat as FileSettings['rotationFormat'];
  warnOfOption(
    'File',
    'rotationFormat',
    rotationFormat,
    interval ? `left out with ${DATE_TOKEN}` : 'a function',
    'numbers',
  );
  return undefined;
}

function readOpenOptions(options: FileTransportOptions): Pick<FileSettings, 'flags' | 'mode'> {
  const given: { flags?: unknown; mode?: number | string } = Object(options.options);
  const isMode = (mode: unknown): boolean =>
    typeof mode === 'string' ? /^[0-7]{1,10}$/.test(mode) : typeof mode === 'number' && mode >>> 0 === mode;
  const flags = usableOption(
    'File',
    given,
    'flags',
    "flags of fs.open, such as 'a'",
    (v) => parseFlags(v) !== undefined,
  );
  return { flags: parseFlags(flags) ?? APPEND, mode: usableOption('File', given, 'mode', 'a file mode', isMode) };
}

function readSymlink(read: OptionReader<FileTransportOptions>, folder: string, pattern: string): string | undefined {
  const name = read.string('symlink');
  if (!name) return undefined;
  const link = resolve(folder, name);
  const place = dirname(link) === folder ? new RotatedNames(pattern).placeOf(basename(link)) : undefined;
  if (place) throw invalidOption('File', 'symlink', name, 'a name that no file of the log has');
  return link;
}

export function readFileSettings(options: FileTransportOptions): FileSettings {
  warnOfNearMisses('File', options, OPTION_NAMES, OTHER_NAMES);
  const read = new OptionReader('File', options);
  const given = (options.filename && read.string('filename')) || 'winston.log';
  const folder = resolve((options.dirname && read.string('dirname')) || dirname(given));
  if (folder.includes(DATE_TOKEN)) {
    warnOfOption('File', 'dirname', folder, `a folder without ${DATE_TOKEN}`, 'the name as it is');
  }
  const filename = basename(given);
  const interval = read.oneOf('interval', ['hourly', 'daily']) ?? (filename.includes(DATE_TOKEN) ? 'daily' : undefined);
  const { datedStem, extension } = new RotatedNames(filename);
  const pattern = interval ? datedStem + extension : filename;
  const maxsize = readWinstonLimit(
    'maxsize',
    options.maxsize,
    SIZE_UNITS,
    "a number of bytes, or a size such as '20m'",
  );
  const fsync = read.boolean('fsync') ?? false;
  const sync = read.boolean('sync') || fsync;
  return {
    folder,
    filename,
    pattern,
    path: resolve(folder, filename),
    symlink: readSymlink(read, folder, pattern),
    eol: readEol('File', options),
    ...readOpenOptions(options),
    rotates: maxsize < Infinity || interval !== undefined,
    maxsize,
    interval,
    timeZone: readTimeZone(read),
    maxFiles: readMaxFiles(options, interval),
    maxAge: readMaxAge(options),
    tailable: Boolean(options.tailable),
    rotationFormat: readRotationFormat(options, interval),
    zippedArchive: Boolean(options.zippedArchive),
    lazy: Boolean(options.lazy),
    sync,
    fsync,
    // A call that waits for its line gains nothing from a thread.
    worker: read.boolean('worker') === true && !sync,
  };
}
