import { ByteBuffer } from '../util/bytes';
import { appendJson } from './json-bytes';
import { toJsonText } from './json-text';
import { type JsonSettings, TOO_LARGE } from './settings';

export const scratch = new ByteBuffer();

/** Gives back the memory that a large record took, unless the buffer is still in use. */
export function releaseScratch(): void {
  if (scratch.isOversized && scratch.end === 0) scratch.clear();
}

/** JSON text by the quickest encoder that has these settings. Throws a RangeError past the size limit. */
export function toJson(value: unknown, settings: JsonSettings): string {
  if (!settings.compact) return toJsonText(value, settings);
  const start = scratch.end;
  try {
    if (!appendJson(scratch, value, settings)) throw TOO_LARGE;
    return scratch.textFrom(start);
  } finally {
    scratch.end = start;
    releaseScratch();
  }
}
