import { ByteBuffer } from '../util/bytes';
import { appendJson, encoder } from './json-bytes';
import { toJsonText } from './json-text';
import { type JsonSettings, TOO_LARGE } from './settings';

const scratch = new ByteBuffer();

/** JSON text by the quickest encoder that has these settings. Throws a RangeError past the size limit. */
export function toJson(value: unknown, settings: JsonSettings): string {
  if (!settings.compact || encoder.isBusy) return toJsonText(value, settings);
  const text = appendJson(scratch, value, settings) ? scratch.bytes.toString('utf8', 0, scratch.end) : undefined;
  scratch.clear();
  if (text === undefined) throw TOO_LARGE;
  return text;
}
