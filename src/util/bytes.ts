const INITIAL_SIZE = 4096;
/** A buffer that one large record has stretched past this is given back. */
const LARGEST_KEPT_SIZE = 1 << 20;
/** Up to this length, a loop is quicker than making the view that a native copy needs. */
const LONGEST_COPY_BY_LOOP = 512;
const EIGHT_SPACES = new Float64Array(new Uint8Array(8).fill(0x20).buffer)[0];

/** What `write` and `toString` call once they have checked their arguments, which takes as long as the work itself. */
interface DirectBuffer extends Buffer {
  utf8Write(text: string, start: number, length: number): number;
  utf8Slice(start: number, end: number): string;
}

/** A growing run of bytes that encoders append to and transports write out. */
export class ByteBuffer {
  bytes: Buffer = Buffer.allocUnsafeSlow(INITIAL_SIZE);
  view: DataView = new DataView(this.bytes.buffer);
  size = INITIAL_SIZE;
  /** Where the next byte goes. */
  end = 0;
  /** Whether `clear` would give memory back. */
  isOversized = false;

  /** Makes room for `count` more bytes. `bytes` and `view` may be other objects afterwards. */
  reserve(count: number): void {
    if (this.end + count > this.size) this.resize(Math.max(this.size * 2, this.end + count));
  }

  appendByte(byte: number): void {
    if (this.end === this.size) this.reserve(1);
    this.bytes[this.end++] = byte;
  }

  appendText(text: string): void {
    this.reserve(text.length > INITIAL_SIZE ? Buffer.byteLength(text) : text.length * 3);
    this.end += (this.bytes as DirectBuffer).utf8Write(text, this.end, this.size - this.end);
  }

  /** Appends what `source` holds from `start` on, which must be UTF-8, and leaves room for eight bytes more. */
  appendTail(source: ByteBuffer, start: number): void {
    const length = source.end - start;
    if (this.end + length + 8 > this.size) this.reserve(length + 8);
    const { view, end } = this;
    const from = source.view;
    // No eight bytes of UTF-8 spell a NaN, the one double whose bits a copy could change. Spaces fill the last eight.
    if (length > LONGEST_COPY_BY_LOOP || source.end + 8 > source.size) {
      this.bytes.set(new Uint8Array(from.buffer, start, length), end);
    } else {
      from.setFloat64(source.end, EIGHT_SPACES, true);
      for (let i = 0; i < length; i += 8) view.setFloat64(end + i, from.getFloat64(start + i, true), true);
    }
    this.end = end + length;
  }

  textFrom(start: number): string {
    return (this.bytes as DirectBuffer).utf8Slice(start, this.end);
  }

  clear(): void {
    this.end = 0;
    if (this.isOversized) this.resize(INITIAL_SIZE);
  }

  /** Starts again in new memory, and leaves the old to whoever holds a part of it. */
  renew(size: number): void {
    this.end = 0;
    this.resize(size);
  }

  private resize(size: number): void {
    const bytes = Buffer.allocUnsafeSlow(size);
    this.bytes.copy(bytes, 0, 0, this.end);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.size = size;
    this.isOversized = size > LARGEST_KEPT_SIZE;
  }
}
