// Counts different texts by their hashes, which are fractions from 0 to 1. Where there are too many to keep, it keeps
// the smallest, and scales their number up by the share of the range that they cover ("k minimum values").

/** Exact up to this many. Beyond it the standard error is 0.3%. */
export const MOST_DISTINCT = 100_000;

/** Plain data, so that it can be sent between threads. */
export interface Distinct {
  /** The first `length` are in use. They may repeat until `compactDistinct` is called. */
  hashes: Float64Array;
  length: number;
  /** All hashes below this are kept. It is 1 while the count is exact. */
  ceiling: number;
}

export const emptyDistinct = (): Distinct => ({ hashes: new Float64Array(8), length: 0, ceiling: 1 });

export const sizeOfDistinct = ({ hashes }: Distinct): number => 250 + hashes.byteLength;

function mix(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

/** Of 53 bits, so that among 100,000 texts two collide less than once in a million times. */
export function hashOf(text: string): number {
  let high = 0x811c9dc5 | 0;
  let low = text.length;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    high = Math.imul(high ^ code, 0x9e3779b1);
    high ^= high >>> 15;
    low = Math.imul(low ^ code, 0x27d4eb2f);
    low ^= low >>> 13;
  }
  return mix(high) / 2 ** 32 + (mix(low) >>> 11) / 2 ** 53;
}

/** Removes repeats, keeps at most `most` hashes, and leaves as much room again. */
export function compactDistinct(distinct: Distinct, most = MOST_DISTINCT): void {
  const sorted = distinct.hashes.subarray(0, distinct.length).sort();
  let length = 0;
  for (const hash of sorted) {
    if (hash >= distinct.ceiling) break;
    if (length > 0 && hash === sorted[length - 1]) continue;
    if (length === most) distinct.ceiling = hash;
    else sorted[length++] = hash;
  }
  distinct.length = length;
  const capacity = Math.max(8, 2 * length);
  if (capacity === distinct.hashes.length) return;
  distinct.hashes = new Float64Array(capacity);
  distinct.hashes.set(sorted.subarray(0, length));
}

export function addDistinct(distinct: Distinct, hash: number): void {
  if (hash >= distinct.ceiling) return;
  if (distinct.length === distinct.hashes.length) compactDistinct(distinct);
  distinct.hashes[distinct.length++] = hash;
}

export function mergeDistinct(into: Distinct, from: Distinct): void {
  into.ceiling = Math.min(into.ceiling, from.ceiling);
  for (const hash of from.hashes.subarray(0, from.length)) addDistinct(into, hash);
}

export function countDistinct(distinct: Distinct): number {
  compactDistinct(distinct);
  return Math.round(distinct.length / distinct.ceiling);
}
