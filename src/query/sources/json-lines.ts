const [TAB, NEWLINE, RETURN, SPACE, QUOTE, BACKSLASH, COMMA, COLON] = Buffer.from('\t\n\r "\\,:');
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = Buffer.from('{}[]');
const BYTE_ORDER_MARK = Buffer.from('\ufeff');

const isSpace = (byte: number): boolean => byte === SPACE || byte === NEWLINE || byte === RETURN || byte === TAB;

/**
 * Turns indented JSON objects, or an array of objects, into one object a line. It holds nothing back, so an array may
 * be of any size. Other lines between the objects pass through, and a damaged object does not take the next with it.
 */
export class JsonLines {
  private state: 'between' | 'object' | 'string' | 'escape' | 'other line' = 'between';
  private depth = 0;
  private previous = NEWLINE;
  private lastToken = 0;

  constructor(private readonly isArray: boolean) {}

  convert(chunk: Buffer): Buffer {
    const output = Buffer.allocUnsafe(2 * chunk.length);
    let length = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (this.startsAfresh(byte)) {
        output[length++] = NEWLINE;
        this.state = 'between';
      }
      const wasInObject = this.state === 'object';
      if (this.take(byte)) output[length++] = byte;
      if (wasInObject && this.state === 'between') output[length++] = NEWLINE;
      this.previous = byte;
    }
    return output.subarray(0, length);
  }

  /** Whether a line ends that is no JSON, or this byte shows that the object before it was cut short. */
  private startsAfresh(byte: number): boolean {
    if (this.state !== 'object') return byte === NEWLINE && this.state !== 'between';
    if (byte !== OPEN_BRACE || this.previous !== NEWLINE) return false;
    return !this.isArray || (this.lastToken !== COLON && this.lastToken !== COMMA && this.lastToken !== OPEN_BRACKET);
  }

  /** Moves to the next state, and returns whether the byte is kept. */
  private take(byte: number): boolean {
    switch (this.state) {
      case 'string':
        if (byte === QUOTE) this.state = 'object';
        else if (byte === BACKSLASH) this.state = 'escape';
        return true;
      case 'escape':
        this.state = 'string';
        return true;
      case 'object':
        if (isSpace(byte)) return false;
        this.lastToken = byte;
        if (byte === QUOTE) this.state = 'string';
        else if (byte === OPEN_BRACE) this.depth++;
        else if (byte === CLOSE_BRACE && --this.depth === 0) this.state = 'between';
        return true;
      case 'between':
        if (isSpace(byte) || BYTE_ORDER_MARK.includes(byte)) return false;
        if (this.isArray && (byte === OPEN_BRACKET || byte === CLOSE_BRACKET || byte === COMMA)) return false;
        this.state = byte === OPEN_BRACE ? 'object' : 'other line';
        this.depth = 1;
        this.lastToken = byte;
        return true;
      default:
        return true;
    }
  }
}
