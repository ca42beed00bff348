import type { Entry } from './parse/entry';
import { isNested, pathIn } from './parse/fields';
import type { LogRecord } from './types';

function without(record: LogRecord, path: string): LogRecord {
  if (Object.hasOwn(record, path)) {
    const { [path]: _hidden, ...rest } = record;
    return without(rest, path);
  }
  const dot = path.indexOf('.');
  const key = path.slice(0, dot);
  if (dot < 0 || !Object.hasOwn(record, key) || !isNested(record[key])) return record;
  const inner = without(record[key], path.slice(dot + 1));
  return inner === record[key] ? record : { ...record, [key]: inner };
}

const ROLES: Record<string, 'level' | 'message' | 'time' | undefined> = Object.setPrototypeOf(
  { level: 'level', message: 'message', timestamp: 'time' },
  null,
);

/**
 * An entry's record with only `fields`, if there are any, and without those in `hide`. `level`, `message` and
 * `timestamp` stand for other loggers' names for them. The entry is not changed.
 */
export function shownRecord(
  entry: Entry,
  fields: readonly string[] | undefined,
  hide: readonly string[] = [],
): LogRecord {
  let record = entry.pick(fields);
  for (const path of hide) {
    const role = ROLES[path];
    record = without(without(record, path), (role && pathIn(entry.record, entry.roles[role])) ?? path);
  }
  return record;
}
