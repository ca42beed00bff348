import { toJson } from './json';
import { DEFAULT_SETTINGS, type JsonSettings, NO_LIMITS, truncatedRecord } from './settings';

/**
 * JSON with sorted keys for any value: Errors, Maps, Sets, cycles and throwing getters included.
 * Past the size limit it gives the truncated form of `record`, which is the value itself unless given.
 */
export function stringify(value: unknown, settings: JsonSettings = DEFAULT_SETTINGS, record: unknown = value): string {
  try {
    return toJson(value, settings);
  } catch (error) {
    if ((error as Error)?.name !== 'RangeError') throw error;
    return toJson(truncatedRecord(Object(record), settings), NO_LIMITS);
  }
}
