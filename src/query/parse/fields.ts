// Reads the fields of a record, and finds its level, message and time under the names that most loggers give them.
import { isObject, setField } from '../../util/copy';
import type { LogRecord } from '../types';
import { toTime } from './times';

export const LEVEL_PATHS = ['level', 'log.level', 'severity', 'levelname', 'level_name', 'lvl', '@fields.level'];
export const MESSAGE_PATHS = ['message', 'msg', '@message'];
export const TIME_PATHS = ['timestamp', 'time', 'ts', '@timestamp', 'asctime', 'datetime', 'metadata.timestamp', 't'];

const SYSLOG_LEVELS = ['emerg', 'alert', 'crit', 'error', 'warning', 'notice', 'info', 'debug'];
/** pino's and bunyan's, from 10 to 60. */
const LEVELS_BY_TENS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
/** A smaller number under a name such as `time` is a duration. */
const LEAST_EPOCH = 1e8;
const DECIMAL = /^-?\d+(?:\.\d+)?$/;

/** Where records keep their level, their message or their time. The first path whose value can be read wins. */
export interface Role<T> {
  paths: readonly string[];
  /** `value` is never undefined. Returns undefined if it cannot play this role. */
  read(value: unknown, path: string): T | undefined;
  /** What it means when no path has a value. */
  absent?: T;
}

export interface Roles {
  /** A name in lower case. */
  level: Role<string>;
  message: Role<unknown>;
  /** Whole epoch milliseconds. */
  time: Role<number>;
}

export const isNested = (value: unknown): value is LogRecord => isObject(value) && !Array.isArray(value);

export const withoutColors = (text: string): string =>
  text.includes('\x1b') ? text.replace(/\x1b\[[\d;]*m/g, '') : text;

/** The field at a path, as where.ts defines it. It never sees `constructor` or an array's `length`. */
export function ownFieldAt(record: LogRecord, path: string): unknown {
  if (Object.hasOwn(record, path)) return record[path];
  const dot = path.indexOf('.');
  // Most dotted paths that are tried lead nowhere, and splitting one is costly.
  if (dot < 0 || !Object.hasOwn(record, path.slice(0, dot))) return undefined;
  let value: unknown = record;
  for (const key of path.split('.')) value = isNested(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return value;
}

/** Sets an own field. Assigning is much quicker than defining, and does the same unless the name is an inherited one. */
export function putField(record: LogRecord, key: string, value: unknown): void {
  if (key in record) setField(record, key, value);
  else record[key] = value;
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

/** The number that a `where` ordering sees in a field, in a file and in a table alike. NaN if there is none. */
export function numberOf(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  return typeof value === 'string' && DECIMAL.test(value) ? Number(value) : Number.NaN;
}

/** The name, in lower case, that the value of a level field stands for. */
export function levelName(value: unknown): string | undefined {
  if (typeof value === 'number') return SYSLOG_LEVELS[value] ?? LEVELS_BY_TENS[Math.floor(value / 10) - 1];
  if (typeof value !== 'string') return undefined;
  if (/^[a-z]+$/.test(value)) return value;
  const name = withoutColors(value).trim();
  return /^\d+$/.test(name) ? levelName(Number(name)) : name.toLowerCase() || undefined;
}

const readTime = (value: unknown, path: string): number | undefined =>
  typeof value === 'number' && value < LEAST_EPOCH && path !== 'timestamp' ? undefined : toTime(value);

export const USUAL_ROLES: Roles = {
  level: { paths: LEVEL_PATHS, read: levelName },
  message: { paths: MESSAGE_PATHS, read: (value) => value },
  time: { paths: TIME_PATHS, read: readTime },
};

function readAt<T>(record: LogRecord, role: Role<T>, path: string): T | undefined {
  const value = ownFieldAt(record, path);
  return value === undefined ? undefined : role.read(value, path);
}

export function valueIn<T>(record: LogRecord, role: Role<T>): T | undefined {
  for (const path of role.paths) {
    const value = readAt(record, role, path);
    if (value !== undefined) return value;
  }
  return role.absent;
}

/** The path that `valueIn` takes its answer from. */
export function pathIn(record: LogRecord, role: Role<unknown>): string | undefined {
  for (const path of role.paths) if (readAt(record, role, path) !== undefined) return path;
  return undefined;
}

export const messageIn = (record: LogRecord): unknown => valueIn(record, USUAL_ROLES.message);

/** A record with these paths as flat keys, without those for which `read` finds nothing. */
export function recordOf(paths: readonly string[], read: (path: string) => unknown): LogRecord {
  const record: LogRecord = {};
  for (const path of paths) {
    const value = read(path);
    if (value !== undefined) putField(record, path, value);
  }
  return record;
}
