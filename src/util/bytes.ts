const INITIAL_SIZE = 4096;
/** A buffer that one large record has stretched past this is given back. */
const LARGEST_KEPT_SIZE = 1 << 20;

/** A growing run of bytes that encoders append to and transports write out. */
export class ByteBuffer {
  bytes: Buffer = Buffer.allocUnsafeSlow(INITIAL_SIZE);
  view: DataView = new DataView(this.bytes.buffer);
  size = INITIAL_SIZE;
  /** Where the next byte goes. */
  end = 0;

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
    this.end += this.bytes.write(text, this.end);
  }

  /** Appends what `source` holds from `start` on. */
  appendTail(source: ByteBuffer, start: number): void {
    const length = source.end - start;
    this.reserve(length + 4);
    source.reserve(4);
    const { view, end } = this;
    const from = source.view;
    // For a line, a loop is quicker than making the subarray that a native copy needs.
    for (let i = 0; i < length; i += 4) view.setInt32(end + i, from.getInt32(start + i, true), true);
    this.end = end + length;
  }

  clear(): void {
    this.end = 0;
    if (this.size > LARGEST_KEPT_SIZE) this.resize(INITIAL_SIZE);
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
  }
}
