// Percentiles in bounded memory. The first numbers are kept as they are. After that each is only counted, in a bucket
// given by its sign, its exponent and the top six bits of its fraction: the middle of such a bucket is within 0.8% of
// every number in it. The answer does not depend on the order of adding or merging.

const MOST_EXACT = 256;
const BUCKET_BITS = 6;
const BUCKETS = 1 << BUCKET_BITS;
/** The bits of a double's upper word that lie below those of the bucket. */
const SHIFT = 20 - BUCKET_BITS;

const bits = new DataView(new ArrayBuffer(8));

/** Plain data, so that it can be sent between threads. */
export interface Quantiles {
  exact: number[];
  /** The signs and exponents that have occurred. Each has the next run of BUCKETS in `counts`. */
  octaves: number[];
  counts: Uint32Array | undefined;
  areIntegers: boolean;
}

export const emptyQuantiles = (): Quantiles => ({ exact: [], octaves: [], counts: undefined, areIntegers: true });

export const sizeOfQuantiles = ({ exact, counts }: Quantiles): number =>
  150 + 12 * exact.length + (counts ? 400 + counts.byteLength : 0);

function countIn(quantiles: Quantiles, bucket: number, count: number): void {
  const { octaves } = quantiles;
  const octave = bucket >> BUCKET_BITS;
  let run = 0;
  while (run < octaves.length && octaves[run] !== octave) run++;
  if (run === octaves.length) octaves.push(octave);
  if (quantiles.counts === undefined || quantiles.counts.length <= run * BUCKETS) {
    const grown = new Uint32Array((run + 4) * BUCKETS);
    grown.set(quantiles.counts ?? []);
    quantiles.counts = grown;
  }
  quantiles.counts[run * BUCKETS + (bucket & (BUCKETS - 1))] += count;
}

function bucketOf(value: number): number {
  bits.setFloat64(0, value);
  return bits.getUint32(0) >>> SHIFT;
}

/** The number of a bucket that is nearest to zero. */
function edgeOf(bucket: number): number {
  bits.setUint32(0, bucket << SHIFT);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

function moveToBuckets(quantiles: Quantiles): void {
  for (const value of quantiles.exact) countIn(quantiles, bucketOf(value), 1);
  quantiles.exact = [];
}

/** `value` is finite. */
export function addQuantile(quantiles: Quantiles, value: number): void {
  if (!Number.isInteger(value)) quantiles.areIntegers = false;
  if (quantiles.counts !== undefined) countIn(quantiles, bucketOf(value), 1);
  // A first `push` makes room for 17, and where groups are many most have only one number.
  else if (quantiles.exact.length === 0) quantiles.exact = [value];
  else if (quantiles.exact.push(value) > MOST_EXACT) moveToBuckets(quantiles);
}

function* bucketsOf({ octaves, counts = new Uint32Array() }: Quantiles): Generator<[bucket: number, count: number]> {
  for (let i = 0; i < counts.length; i++) {
    if (counts[i] > 0) yield [(octaves[i >> BUCKET_BITS] << BUCKET_BITS) | (i & (BUCKETS - 1)), counts[i]];
  }
}

export function mergeQuantiles(into: Quantiles, from: Quantiles): void {
  into.areIntegers &&= from.areIntegers;
  if (from.counts) moveToBuckets(into);
  for (const [bucket, count] of bucketsOf(from)) countIn(into, bucket, count);
  for (const value of from.exact) addQuantile(into, value);
}

/** The number at this rank, counted from 1. Whole numbers below 128 are always exact. */
export function valueAtRank(quantiles: Quantiles, rank: number): number {
  if (quantiles.counts === undefined) return quantiles.exact.sort((a, b) => a - b)[rank - 1];
  const buckets = [...bucketsOf(quantiles)].sort(([a], [b]) => edgeOf(a) - edgeOf(b));
  let seen = 0;
  const [bucket] = buckets.find(([, count]) => {
    seen += count;
    return seen >= rank;
  })!;
  const edge = edgeOf(bucket);
  const middle = edge === 0 ? 0 : edge + (edgeOf(bucket + 1) - edge) / 2;
  return quantiles.areIntegers ? Math.trunc(middle) : Number(middle.toPrecision(4));
}
