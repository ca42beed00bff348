import type { ByteBuffer } from '../util/bytes';

/**
 * A few bytes of JSON that recur, kept as doubles so that they are copied eight at a time.
 * No eight bytes of UTF-8 spell a NaN, the one double whose bits a copy could change.
 */
export class Snippet {
  /** In bytes, and 0 while nothing is kept. */
  length = 0;
  readonly words: number[] = [0.5];

  /** Keeps what `out` holds from `start` on, and returns its length. */
  capture(out: ByteBuffer, start: number): number {
    out.reserve(8);
    const { view, end } = out;
    view.setFloat64(end, 0);
    for (let i = 0, at = start; at < end; i++, at += 8) this.words[i] = view.getFloat64(at, true);
    this.length = end - start;
    return this.length;
  }

  appendTo(out: ByteBuffer): void {
    const { length, words } = this;
    out.reserve(length + 8);
    const { view, end } = out;
    for (let i = 0; i < length; i += 8) view.setFloat64(end + i, words[i >> 3], true);
    out.end = end + length;
  }
}
