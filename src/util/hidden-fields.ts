// A request or an HTTP client's error reaches formats as its summary when it is the record or the metadata. Formats that
// were written for winston read more of it, such as `info.response.status`, so those members stay as hidden fields.
// They can be read by name, and nothing that lists a record's fields sees them.

import { readSafely } from './errors';

const NAMES = 'config request response options isAxiosError statusCode headers body query params user'.split(' ');
const HAS_HIDDEN_FIELDS = Symbol.for('millrace.hiddenFields');

export const hasHiddenFields = (value: object): boolean =>
  (value as Record<symbol, unknown>)[HAS_HIDDEN_FIELDS] === true;

export const isHiddenField = (holder: object, key: string): boolean =>
  NAMES.includes(key) && !Object.getOwnPropertyDescriptor(holder, key)?.enumerable;

/**
 * Gives `target` those members of `source` that it does not show, as hidden fields. They pass through `change` when
 * they are read. Assigning to one makes it an ordinary field. The two objects may be the same.
 */
export function addHiddenFields(
  target: object,
  source: object,
  change: (value: unknown, key: string) => unknown = (value) => value,
): void {
  for (const key of NAMES) {
    if (!Object.hasOwn(source, key) || !isHiddenField(target, key)) continue;
    const given = readSafely(source, key);
    Object.defineProperty(target, key, {
      get: () => change(given, key),
      set(value) {
        Object.defineProperty(this, key, { value, enumerable: true, writable: true, configurable: true });
      },
      configurable: true,
    });
  }
  Object.defineProperty(target, HAS_HIDDEN_FIELDS, { value: true });
}
