import { hasTimeInPrefix } from '../parse/entry';
import { isKnownPrefix } from '../parse/output-line';
import { OPENING_BRACE } from './json-bytes';

const NEWLINE = 0x0a;
const EQUALS_SIGN = 0x3d;
/** A line with a longer prefix is left to `parseLines`. */
const LONGEST_PREFIX = 200;

/** Reads what docker compose, kubectl or pm2 has put before a line of JSON. Most lines have the prefix of the one before. */
export class PrefixReader {
  /** The last prefix that was read. It is ASCII, so its length is also that of its bytes. */
  text = '';
  hasTime = false;

  /** Whether the line at `start` has a known prefix and then a brace. The line must end in a line feed. */
  read(bytes: Buffer, start: number): boolean {
    const known = this.text;
    let isSame = true;
    let length = 0;
    for (let byte = bytes[start]; byte !== OPENING_BRACE; byte = bytes[start + ++length]) {
      if (byte === NEWLINE || byte === EQUALS_SIGN || length === LONGEST_PREFIX) return false;
      isSame &&= length < known.length && byte === known.charCodeAt(length);
    }
    if (isSame && length === known.length) return true;
    const text = bytes.toString('latin1', start, start + length);
    if (!isKnownPrefix(text)) return false;
    this.text = text;
    this.hasTime = hasTimeInPrefix(text);
    return true;
  }
}
