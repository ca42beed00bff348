import type { ByteBuffer } from '../util/bytes';

/** How many bytes are copied in one step. */
const STRIDE = 16;

/**
 * A few bytes of JSON that recur, kept as doubles so that they are copied eight at a time.
 * No eight bytes of UTF-8 spell a NaN, the one double whose bits a copy could change.
 */
export class Snippet {
  /** In bytes, and 0 while nothing is kept. */
  length = 0;
  /** It starts with fractions, so that V8 stores it as raw doubles from the first. */
  readonly words: number[] = [0.5, 0.5];

  /** Keeps what `out` holds from `start` on, and returns its length. */
  capture(out: ByteBuffer, start: number): number {
    out.reserve(STRIDE);
    const { view, end } = out;
    view.setFloat64(end, 0);
    view.setFloat64(end + 8, 0);
    this.length = end - start;
    const count = 2 * Math.ceil(this.length / STRIDE);
    for (let i = 0; i < count; i++) this.words[i] = view.getFloat64(start + 8 * i, true);
    return this.length;
  }

  /** Appends the first `length` bytes, which must be at least one. It may overwrite up to 15 bytes after them. */
  appendTo(out: ByteBuffer, length = this.length): void {
    const { words } = this;
    out.reserve(length + STRIDE);
    const end = out.end + length;
    let at = out.end;
    let i = 0;
    do {
      // Both are read first, since V8 checks the array anew after each write.
      const second = words[i + 1];
      const first = words[i];
      out.view.setFloat64(at, first, true);
      out.view.setFloat64(at + 8, second, true);
      i += 2;
      at += STRIDE;
    } while (at < end);
    out.end = end;
  }
}
