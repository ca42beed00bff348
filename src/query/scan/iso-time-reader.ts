import { fromNumericText } from '../parse/times';
import { ZERO } from './json-bytes';

/** `"2030-01-31T09:00:00.000Z"`, with its quotes. */
const LENGTH = 26;
const MINUTE = /^\d{4}-\d\d-\d\dT\d\d:\d\d$/;

function digitAt(view: DataView, at: number): number {
  const digit = view.getUint8(at) - ZERO;
  return digit >>> 0 < 10 ? digit : -100_000;
}

/** Reads times as `toISOString` writes them. Neighbouring records share their minute, so that part is parsed once. */
export class IsoTimeReader {
  private readonly minuteWords = new Int32Array(4);
  private minute: number | undefined = undefined;

  /** The bytes are a valid JSON value. Undefined if that is not a time in just this form. */
  read(bytes: Buffer, view: DataView, start: number, end: number): number | undefined {
    if (end - start !== LENGTH) return undefined;
    // The colon before the seconds, the dot, and the Z with the quote after it.
    if (view.getUint8(start + 17) !== 0x3a || view.getUint8(start + 20) !== 0x2e) return undefined;
    if (view.getUint16(start + 24) !== 0x5a22) return undefined;
    const seconds = digitAt(view, start + 18) * 10 + digitAt(view, start + 19);
    const thousandths = digitAt(view, start + 21) * 100 + digitAt(view, start + 22) * 10 + digitAt(view, start + 23);
    if (seconds < 0 || seconds > 59 || thousandths < 0) return undefined;
    let isSameMinute = true;
    for (let i = 0; i < 4; i++) {
      const word = view.getInt32(start + 1 + 4 * i, true);
      if (word !== this.minuteWords[i]) isSameMinute = false;
      this.minuteWords[i] = word;
    }
    if (!isSameMinute) {
      const text = bytes.toString('latin1', start + 1, start + 17);
      this.minute = MINUTE.test(text) ? fromNumericText(`${text}:00.000Z`) : undefined;
    }
    return this.minute === undefined ? undefined : this.minute + seconds * 1000 + thousandths;
  }
}
