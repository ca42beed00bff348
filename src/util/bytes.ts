const INITIAL_SIZE = 4096;
/** A buffer that one large record has stretched past this is given back. */
const LARGEST_KEPT_SIZE = 1 << 20;
/** A native copy needs a view of its source, and making one takes longer than the copy. Those of short lines are kept. */
const LONGEST_KEPT_VIEW = 1024;

/** What `write` and `toString` call once they have checked their arguments, which takes as long as the work itself. */
export interface DirectBuffer extends Buffer {
  utf8Write(text: string, start: number, length: number): number;
  utf8Slice(start: number, end: number): string;
}

/** A growing run of bytes that encoders append to and transports write out. */
export class ByteBuffer {
  bytes: Buffer;
  view: DataView;
  size: number;
  /** Where the next byte goes. */
  end = 0;
  /** Whether `clear` would give memory back. */
  isOversized = false;
  /** Views of the first bytes, by their length. */
  private heads: Array<Uint8Array | undefined> | undefined = undefined;

  constructor(private readonly initialSize = INITIAL_SIZE) {
    this.bytes = Buffer.allocUnsafeSlow(initialSize);
    this.view = new DataView(this.bytes.buffer);
    this.size = initialSize;
  }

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

  /** The bytes from `start` on, until the buffer is next changed. */
  viewFrom(start: number): Uint8Array {
    const { end } = this;
    if (start > 0 || end >= LONGEST_KEPT_VIEW) return new Uint8Array(this.view.buffer, start, end - start);
    this.heads ??= new Array(LONGEST_KEPT_VIEW).fill(undefined);
    this.heads[end] ??= new Uint8Array(this.view.buffer, 0, end);
    return this.heads[end];
  }

  textFrom(start: number): string {
    return (this.bytes as DirectBuffer).utf8Slice(start, this.end);
  }

  clear(): void {
    this.end = 0;
    if (this.isOversized) this.resize(this.initialSize);
  }

  /** Starts again in new memory, and leaves the old to whoever holds a part of it. */
  renew(size: number): void {
    this.end = 0;
    this.resize(size);
  }

  private resize(size: number): void {
    const bytes = Buffer.allocUnsafeSlow(size);
    this.bytes.copy(bytes, 0, 0, this.end);
    this.heads = undefined;
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.size = size;
    this.isOversized = size > LARGEST_KEPT_SIZE;
  }
}
