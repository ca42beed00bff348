// The tally behind `--stats`, in fixed memory however many records there are.
import { severityOf } from '../../core/record/severity';
import { compareText } from '../filter/where';
import { textOf, withoutColors } from '../parse/fields';
import type { Row } from '../row';
import { type Group, GroupTable, type Key } from './group-table';
import { Histogram, type HistogramPart } from './histogram';
import type { Tally } from './tally';

const MOST_LEVELS = 16;
/** Half of them are kept when there are more. So a message that is in one record of 10,000 is never lost. */
const MOST_MESSAGES = 20_000;
const LONGEST_TEXT = 200;
const TOP_MESSAGES = 10;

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

interface StatsPart {
  untimed: number;
  levels: string[];
  levelCounts: number[];
  histogram: HistogramPart;
  messages: Group[];
}

const shortened = (text: string): string => (text.length > LONGEST_TEXT ? text.slice(0, LONGEST_TEXT) : text);
const sumOf = (counts: number[]): number => counts.reduce((sum, count) => sum + count, 0);

export class Stats implements Tally<StatsPart> {
  readonly plan = { kind: 'stats' } as const;
  readonly uses = [];
  private untimed = 0;
  /** The column of each level, in `levelCounts` and in the histogram. */
  private readonly columns = new Map<string, number>();
  private readonly levelCounts: number[] = [];
  private readonly histogram = new Histogram();
  private readonly messages = new GroupTable();
  private readonly key: Key[] = [''];

  get size(): number {
    return this.messages.size + 200 * this.histogram.buckets.size;
  }

  add({ level = 'none', time, message }: Row): void {
    const column = this.columnOf(shortened(level));
    this.levelCounts[column]++;
    if (time === undefined) this.untimed++;
    else this.histogram.add(time, column);
    const text = textOf(message);
    if (!text) return;
    this.key[0] = shortened(text);
    this.messages.groupOf(this.key).count++;
  }

  part(): StatsPart {
    const { untimed, levelCounts } = this;
    const { width, buckets } = this.histogram;
    const levels = [...this.columns.keys()];
    return { untimed, levels, levelCounts, histogram: { width, buckets }, messages: this.messages.groups };
  }

  merge({ untimed, levels, levelCounts, histogram, messages }: StatsPart): void {
    const columns = levels.map((level) => this.columnOf(level));
    for (const [i, column] of columns.entries()) this.levelCounts[column] += levelCounts[i];
    this.untimed += untimed;
    this.histogram.merge(histogram, columns);
    for (const { keys, count } of messages) this.messages.groupOf(keys).count += count;
  }

  trim(): void {
    this.histogram.trim();
    if (this.messages.groups.length > MOST_MESSAGES) this.messages.keepLargest(MOST_MESSAGES / 2);
  }

  summary(): Summary {
    const columns = [...this.columns].sort(
      ([a], [b]) => (severityOf(b) ?? 0) - (severityOf(a) ?? 0) || compareText(a, b),
    );
    const buckets = this.histogram.list().map(({ start, counts }) => ({
      start: new Date(start),
      total: sumOf(counts),
      levels: Object.fromEntries(columns.flatMap(([level, i]) => (counts[i] ? [[level, counts[i]]] : []))),
    }));
    const messages = this.messages.groups
      .toSorted((a, b) => b.count - a.count || compareText(`${a.keys[0]}`, `${b.keys[0]}`))
      .slice(0, TOP_MESSAGES)
      .map(({ keys, count }) => ({ message: withoutColors(`${keys[0]}`), count }));
    return {
      total: sumOf(this.levelCounts),
      untimed: this.untimed,
      levels: columns.map(([level, i]) => ({ level, count: this.levelCounts[i] })),
      bucketMs: this.histogram.width,
      buckets,
      messages,
      messagesAreExact: this.messages.mostMissed === 0,
    };
  }

  private columnOf(level: string): number {
    const known = this.columns.get(level);
    if (known !== undefined) return known;
    const isCrowded = this.columns.size >= MOST_LEVELS && level !== 'other' && severityOf(level) === undefined;
    if (isCrowded) return this.columnOf('other');
    this.columns.set(level, this.levelCounts.length);
    return this.levelCounts.push(0) - 1;
  }
}
