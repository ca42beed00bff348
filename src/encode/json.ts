import { ByteBuffer } from '../record/bytes';
import { appendJson, encoder } from './json-bytes';
import { type JsonSettings, TOO_LARGE } from './settings';

const scratch = new ByteBuffer();
let textEncoder: typeof import('./json-text') | undefined;

/** JSON text by the quickest encoder that has these settings. Throws a RangeError past the size limit. */
export function toJson(value: unknown, settings: JsonSettings): string {
  if (!settings.compact || encoder.isBusy) {
    textEncoder ??= require('./json-text') as typeof import('./json-text');
    return textEncoder.toJsonText(value, settings);
  }
  const text = appendJson(scratch, value, settings) ? scratch.bytes.toString('utf8', 0, scratch.end) : undefined;
  scratch.clear();
  if (text === undefined) throw TOO_LARGE;
  return text;
}
