// What `--stats` gathers, in fixed memory however many records there are.

import { severityOf } from '../core/record/severity';
import type { Entry } from '../query/parse/entry';
import { levelIn, messageIn, textOf } from '../query/parse/fields';

const MOST_BUCKETS = 30;
const MOST_LEVELS = 16;
const MOST_MESSAGES = 10_000;
const LONGEST_TEXT = 200;
const TOP_MESSAGES = 10;
/** From a second to a week. Each is a multiple of the last, so that buckets can be joined. Past a week they double. */
const WIDTHS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 10_800, 21_600, 43_200, 86_400, 604_800].map((s) => s * 1000);

type Counts = Map<string, number>;

export interface Summary {
  total: number;
  /** How many records have no time, and so are in no bucket. */
  untimed: number;
  /** Most severe first. */
  levels: Array<{ level: string; count: number }>;
  bucketMs: number;
  buckets: Array<{ start: Date; total: number; levels: Record<string, number> }>;
  messages: Array<{ message: string; count: number }>;
  /** False if there were too many different messages to count each. A count is then a lower bound. */
  messagesAreExact: boolean;
}

function increase(counts: Counts, key: string, amount = 1): void {
  const count = counts.get(key);
  // A new key is copied, since a slice would keep alive the whole text that it was cut from.
  counts.set(count === undefined ? Buffer.from(key, 'utf16le').toString('utf16le') : key, (count ?? 0) + amount);
}

const mostFrequentFirst = (counts: Counts): Array<[string, number]> => [...counts].sort((a, b) => b[1] - a[1]);

export class Stats {
  private total = 0;
  private untimed = 0;
  private readonly levels: Counts = new Map();
  private messages: Counts = new Map();
  private messagesAreExact = true;
  private buckets = new Map<number, Counts>();
  private width = WIDTHS[0];
  private earliest = Infinity;
  private latest = -Infinity;
  /** Makes buckets start at local midnight, as it is at the first record. */
  private zoneOffset: number | undefined;

  add({ record, time }: Entry): void {
    this.total++;
    let level = levelIn(record)?.slice(0, LONGEST_TEXT) ?? 'none';
    if (this.levels.size >= MOST_LEVELS && !this.levels.has(level)) level = 'other';
    increase(this.levels, level);
    if (time === undefined) this.untimed++;
    else increase(this.bucketAt(time), level);
    const message = textOf(messageIn(record));
    if (message) this.addMessage(message.slice(0, LONGEST_TEXT));
  }

  summary(): Summary {
    const { total, untimed, width, messagesAreExact } = this;
    const buckets: Summary['buckets'] = [];
    for (let start = this.startOf(this.earliest); start <= this.latest; start += width) {
      const counts = this.buckets.get(start) ?? new Map<string, number>();
      const sum = [...counts.values()].reduce((a, b) => a + b, 0);
      buckets.push({ start: new Date(start), total: sum, levels: Object.fromEntries(counts) });
    }
    const levels = [...this.levels]
      .map(([level, count]) => ({ level, count }))
      .sort((a, b) => (severityOf(b.level) ?? 0) - (severityOf(a.level) ?? 0));
    const messages = mostFrequentFirst(this.messages)
      .slice(0, TOP_MESSAGES)
      .map(([message, count]) => ({ message, count }));
    return { total, untimed, levels, bucketMs: width, buckets, messages, messagesAreExact };
  }

  private addMessage(message: string): void {
    increase(this.messages, message);
    if (this.messages.size <= MOST_MESSAGES) return;
    this.messages = new Map(mostFrequentFirst(this.messages).slice(0, MOST_MESSAGES / 2));
    this.messagesAreExact = false;
  }

  private startOf(time: number): number {
    const offset = this.zoneOffset ?? 0;
    return Math.floor((time - offset) / this.width) * this.width + offset;
  }

  private bucketAt(time: number): Counts {
    this.zoneOffset ??= new Date(time).getTimezoneOffset() * 60_000;
    this.earliest = Math.min(this.earliest, time);
    this.latest = Math.max(this.latest, time);
    while (this.startOf(this.latest) - this.startOf(this.earliest) >= MOST_BUCKETS * this.width) this.widen();
    return this.countsFrom(this.startOf(time));
  }

  private countsFrom(start: number): Counts {
    if (!this.buckets.has(start)) this.buckets.set(start, new Map());
    return this.buckets.get(start)!;
  }

  private widen(): void {
    const narrow = this.buckets;
    this.width = WIDTHS.find((width) => width > this.width) ?? this.width * 2;
    this.buckets = new Map();
    for (const [start, counts] of narrow) {
      for (const [level, count] of counts) increase(this.countsFrom(this.startOf(start)), level, count);
    }
  }
}
