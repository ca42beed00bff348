import { readSafely } from './errors';

/** The field of that name, or else the value at that dotted path. */
export function fieldAt(record: object, path: string): unknown {
  const direct = readSafely(record, path);
  if (direct !== undefined || !path.includes('.')) return direct;
  let value: unknown = record;
  for (const key of path.split('.')) value = typeof value === 'object' && value ? readSafely(value, key) : undefined;
  return value;
}
