import { isObject } from '../util/copy';
import { toJson } from './json';
import { cutToFit } from './oversized';
import { DEFAULT_SETTINGS, type JsonSettings, NO_LIMITS, truncatedRecord } from './settings';

/** True for the size limit, and for a value so deep that the stack ran out. */
const isTooLarge = (thrown: unknown): boolean => (thrown as Error | undefined)?.name === 'RangeError';

/**
 * JSON with sorted keys for any value: Errors, Maps, Sets, cycles and throwing getters included.
 * Past the size limit its largest parts are cut. `record` has its level and message, if the value itself has not.
 */
export function stringify(value: unknown, settings: JsonSettings = DEFAULT_SETTINGS, record: unknown = value): string {
  try {
    return toJson(value, settings);
  } catch (thrown) {
    if (!isTooLarge(thrown)) throw thrown;
    return stringifyCut(value, settings, record);
  }
}

/** JSON for a value that is over the size limit. If cutting fields is not enough, only level, message and time stay. */
export function stringifyCut(value: unknown, settings: JsonSettings, record: unknown = value): string {
  try {
    const cut = cutToFit(value, settings);
    return toJson(isObject(cut) && !Array.isArray(cut) ? { ...cut, truncated: true } : cut, settings);
  } catch (thrown) {
    if (!isTooLarge(thrown)) throw thrown;
    return toJson(truncatedRecord(Object(record), settings), NO_LIMITS);
  }
}
