// Counts by time and level, in buckets that widen as the span of time grows.

const MOST_BUCKETS = 30;
/** From a second to a week. Each is a multiple of the last, so that buckets can be joined. Past a week they double. */
const WIDTHS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 10_800, 21_600, 43_200, 86_400, 604_800].map((s) => s * 1000);
/** Every zone's offset is a multiple of this, so buckets up to this width are the same in all zones and threads. */
const WIDEST_IN_ANY_ZONE = 900_000;

/** Plain data, so that it can be sent between threads. */
export interface HistogramPart {
  width: number;
  /** By the time at which each starts, a count for each column. */
  buckets: Map<number, number[]>;
}

export class Histogram implements HistogramPart {
  width = WIDTHS[0];
  buckets = new Map<number, number[]>();
  private earliest = Infinity;
  private latest = -Infinity;
  /** Makes wide buckets start at local midnight, as it was at the earliest record when they first grew wide. */
  private zoneOffset = 0;
  /** The bucket that was last used, which is nearly always the next one too. */
  private recentStart = Infinity;
  private recent: number[] = [];

  add(time: number, column: number, count = 1): void {
    if (time < this.recentStart || time >= this.recentStart + this.width) this.enter(time);
    const counts = this.recent;
    while (counts.length <= column) counts.push(0);
    counts[column] += count;
  }

  /** `columns` says which column here each column there is. */
  merge({ width, buckets }: HistogramPart, columns: number[]): void {
    while (this.width < width) this.widen();
    for (const [start, counts] of buckets) counts.forEach((count, i) => void this.add(start, columns[i], count));
  }

  /** Widens until there are few enough buckets. A histogram that is to be merged into another must not be trimmed. */
  trim(): void {
    while (this.hasTooMany()) this.widen();
  }

  /** Every bucket from the first to the last, empty ones too. */
  list(): Array<{ start: number; counts: number[] }> {
    this.trim();
    const list = [];
    for (let start = this.startOf(this.earliest); start <= this.latest; start += this.width) {
      list.push({ start, counts: this.buckets.get(start) ?? [] });
    }
    return list;
  }

  private hasTooMany(): boolean {
    return this.startOf(this.latest) - this.startOf(this.earliest) >= MOST_BUCKETS * this.width;
  }

  private startOf(time: number): number {
    return Math.floor((time - this.zoneOffset) / this.width) * this.width + this.zoneOffset;
  }

  private enter(time: number): void {
    this.earliest = Math.min(this.earliest, time);
    this.latest = Math.max(this.latest, time);
    while (this.width < WIDEST_IN_ANY_ZONE && this.hasTooMany()) this.widen();
    this.recentStart = this.startOf(time);
    this.recent = this.countsFrom(this.recentStart);
  }

  private countsFrom(start: number): number[] {
    if (!this.buckets.has(start)) this.buckets.set(start, []);
    return this.buckets.get(start)!;
  }

  private widen(): void {
    if (this.width === WIDEST_IN_ANY_ZONE) this.zoneOffset = new Date(this.earliest).getTimezoneOffset() * 60_000;
    const narrow = this.buckets;
    this.width = WIDTHS.find((width) => width > this.width) ?? this.width * 2;
    this.buckets = new Map();
    this.recentStart = Infinity;
    for (const [start, counts] of narrow) {
      const wide = this.countsFrom(this.startOf(start));
      for (const [column, count] of counts.entries()) wide[column] = (wide[column] ?? 0) + count;
    }
  }
}
