import { appendJson } from './json-bytes';
import { writeJsonText } from './json-text';
import { releaseScratch, scratch } from './scratch';
import { type JsonSettings, TOO_LARGE } from './settings';

/** JSON text by the quickest encoder that has these settings. Throws a RangeError past the size limit. */
export function toJson(value: unknown, settings: JsonSettings): string {
  const start = scratch.end;
  try {
    if (!settings.compact) writeJsonText(value, settings, scratch);
    else if (!appendJson(value, settings)) throw TOO_LARGE;
    return scratch.textFrom(start);
  } finally {
    scratch.end = start;
    releaseScratch();
  }
}
