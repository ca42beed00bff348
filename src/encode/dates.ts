import type { ByteBuffer } from '../util/bytes';
import { Snippet } from './snippet';

const DAY_MS = 86_400_000;
const { prototype } = Date;
const { getTime, toISOString, toJSON } = prototype;

/** The opening quote, date and `T` of the day that was written last. */
const dayPrefix = new Snippet();
let prefixDay = Number.NaN;

function putTwoDigits(bytes: Buffer, at: number, value: number, next: number): void {
  const tens = (value / 10) | 0;
  bytes[at] = 0x30 + tens;
  bytes[at + 1] = 0x30 + value - tens * 10;
  bytes[at + 2] = next;
}

/** Writes what a Date's `toJSON` gives, several times faster. Returns false for anything but an ordinary, valid Date. */
export function appendDate(out: ByteBuffer, value: object): boolean {
  let time: number;
  try {
    if ((value as Date).toJSON !== toJSON || (value as Date).toISOString !== toISOString) return false;
    time = getTime.call(value);
  } catch {
    return false;
  }
  if (Number.isNaN(time)) return false;
  const day = Math.floor(time / DAY_MS);
  if (day === prefixDay) dayPrefix.appendTo(out);
  else {
    const start = out.end;
    prefixDay = Number.NaN;
    out.appendText(`"${toISOString.call(value).slice(0, -13)}`);
    dayPrefix.capture(out, start);
    prefixDay = day;
  }
  out.reserve(14);
  const { bytes, end } = out;
  const ms = (time - day * DAY_MS) | 0;
  putTwoDigits(bytes, end, (ms / 3_600_000) | 0, 0x3a);
  putTwoDigits(bytes, end + 3, ((ms / 60_000) | 0) % 60, 0x3a);
  putTwoDigits(bytes, end + 6, ((ms / 1000) | 0) % 60, 0x2e);
  putTwoDigits(bytes, end + 9, ((ms % 1000) / 10) | 0, 0x30 + (ms % 10));
  bytes[end + 12] = 0x5a;
  bytes[end + 13] = 0x22;
  out.end = end + 14;
  return true;
}
