// Where loggers keep a record's level, message and time. In each list the first path that has one wins.
import { isObject, setField } from '../../util/copy';
import type { LogRecord } from '../types';
import { toTime } from './times';

export const LEVEL_PATHS = ['level', 'log.level', 'severity', 'levelname', 'level_name', 'lvl', '@fields.level'];
export const MESSAGE_PATHS = ['message', 'msg', '@message'];
export const TIME_PATHS = ['timestamp', 'time', 'ts', '@timestamp', 'asctime', 'datetime'];

const SYSLOG_LEVELS = ['emerg', 'alert', 'crit', 'error', 'warning', 'notice', 'info', 'debug'];
/** pino's and bunyan's, from 10 to 60. */
const LEVELS_BY_TENS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
/** A smaller number under a name such as `time` is a duration. */
const LEAST_EPOCH = 1e8;
const DECIMAL = /^-?\d+(?:\.\d+)?$/;

const isNested = (value: unknown): value is LogRecord => isObject(value) && !Array.isArray(value);

/** The field at a path, as where.ts defines it. Unlike `fieldAt` it never sees `constructor` or an array's `length`. */
export function ownFieldAt(record: LogRecord, path: string): unknown {
  if (Object.hasOwn(record, path)) return record[path];
  if (!path.includes('.')) return undefined;
  let value: unknown = record;
  for (const key of path.split('.')) value = isNested(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return value;
}

/** The text of a field, as where.ts defines it. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'bigint') return `${value}`;
  try {
    return value === null ? undefined : JSON.stringify(value);
  } catch {
    // Nested too deeply, or a cycle from a custom transport.
    return undefined;
  }
}

/** The name, in lower case, that the value of a level field stands for. */
export function levelName(value: unknown): string | undefined {
  if (typeof value === 'number') return SYSLOG_LEVELS[value] ?? LEVELS_BY_TENS[Math.floor(value / 10) - 1];
  if (typeof value !== 'string') return undefined;
  if (/^[a-z]+$/.test(value)) return value;
  const name = value.replace(/\x1b\[[\d;]*m/g, '').trim();
  return /^\d+$/.test(name) ? levelName(Number(name)) : name.toLowerCase() || undefined;
}

export const levelPathIn = (record: LogRecord): string | undefined =>
  LEVEL_PATHS.find((path) => levelName(ownFieldAt(record, path)) !== undefined);

export function levelIn(record: LogRecord): string | undefined {
  for (const path of LEVEL_PATHS) {
    const name = levelName(ownFieldAt(record, path));
    if (name !== undefined) return name;
  }
  return undefined;
}

export const messagePathIn = (record: LogRecord): string | undefined =>
  MESSAGE_PATHS.find((path) => record[path] !== undefined);

export const messageIn = (record: LogRecord): unknown => record[messagePathIn(record) ?? 'message'];

function timeAt(record: LogRecord, path: string): number | undefined {
  const value = record[path];
  if (value === undefined || (typeof value === 'number' && value < LEAST_EPOCH && path !== 'timestamp')) return;
  return toTime(value);
}

export function timeIn(record: LogRecord): number | undefined {
  for (const path of TIME_PATHS) {
    const time = timeAt(record, path);
    if (time !== undefined) return time;
  }
  return undefined;
}

export const timePathIn = (record: LogRecord): string | undefined =>
  TIME_PATHS.find((path) => timeAt(record, path) !== undefined);

/** The field at a path, where `level`, `message` and `timestamp` fall back on other loggers' names for them. */
export function fieldIn(record: LogRecord, path: string): unknown {
  const value = ownFieldAt(record, path);
  if (value !== undefined) return value;
  if (path === 'message') return messageIn(record);
  if (path === 'timestamp') return record[timePathIn(record) ?? path];
  return path === 'level' ? levelIn(record) : undefined;
}

/** A record of just these paths, or the record itself if there are none. */
export function pickFields(record: LogRecord, paths: readonly string[] | undefined): LogRecord {
  if (!paths) return record;
  const picked: LogRecord = {};
  for (const path of paths) {
    const value = fieldIn(record, path);
    if (value !== undefined) setField(picked, path, value);
  }
  return picked;
}

/** The number that a `where` ordering sees in a field, in a file and in a table alike. NaN if there is none. */
export function numberOf(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  return typeof value === 'string' && DECIMAL.test(value) ? Number(value) : Number.NaN;
}
