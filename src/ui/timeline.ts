// Counts by time and level, for the histogram.
import { severityOf } from '../core/record/severity';
import { compareText } from '../query/filter/where';
import type { Findings, Timeline } from './protocol';

const MOST_BARS = 200;
/** Each is a multiple of the last, so that narrow bars can be joined into wide ones. Past a day they double. */
const WIDTHS = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10, 30, 60, 300, 600, 1800, 3600, 10_800, 21_600, 43_200]
  .concat(86_400)
  .map((seconds) => seconds * 1000);
/** Levels of unknown severity beyond so many are left off the toggles and drawn together. */
const MOST_LEVELS = 16;
export const OTHER_LEVELS = '(other)';

/** Both ends are included. It is empty if `earliest` is the greater. */
export interface Span {
  earliest: number;
  latest: number;
}

export const emptySpan = (): Span => ({ earliest: Infinity, latest: -Infinity });

export function extend(span: Span, earliest: number, latest = earliest): void {
  if (earliest < span.earliest) span.earliest = earliest;
  if (latest > span.latest) span.latest = latest;
}

/** The narrowest bars of which a span needs few enough. */
export function barWidthFor({ earliest, latest }: Span): number {
  const least = (latest - earliest) / MOST_BARS;
  let width = WIDTHS.find((each) => each >= least) ?? WIDTHS.at(-1)!;
  while (width < least) width *= 2;
  return width;
}

/** Makes wide bars start at local midnight. It is fixed for the life of the process, so that all bars can be joined. */
let zoneOffset: number | undefined;

export function barOffset(): number {
  zoneOffset ??= new Date().getTimezoneOffset() * 60_000;
  return zoneOffset;
}

export const barStartOf = (time: number, widthMs: number, offsetMs: number): number =>
  Math.floor((time - offsetMs) / widthMs) * widthMs + offsetMs;

/** The records of one level. */
export interface LevelTally {
  count: number;
  /** The start of a bar and its count, then those of the next. No bar is wider than `barWidthFor` the whole axis. */
  bars: number[];
}

/** Sums up tallies on an axis. The levels come most severe first. */
export function summarize(
  tallies: Iterable<[level: string, tally: LevelTally]>,
  axis: Span,
  hidden: string[],
  leastWidthMs = 1,
): Pick<Findings, 'records' | 'levels' | 'untimed' | 'timeline'> {
  const widthMs = Math.max(leastWidthMs, barWidthFor(axis));
  const start = barStartOf(axis.earliest, widthMs, barOffset());
  const length = axis.earliest <= axis.latest ? Math.floor((axis.latest - start) / widthMs) + 1 : 0;
  const sums = new Map<string, { name: string; count: number; counts: number[] }>();
  let records = 0;
  let timed = 0;
  for (const [level, { count, bars }] of tallies) {
    const isCrowded = sums.size >= MOST_LEVELS && !sums.has(level) && severityOf(level) === undefined;
    const name = isCrowded && !hidden.includes(level) ? OTHER_LEVELS : level;
    if (!sums.has(name)) sums.set(name, { name, count: 0, counts: Array(length).fill(0) });
    const sum = sums.get(name)!;
    sum.count += count;
    if (hidden.includes(level)) continue;
    records += count;
    for (let i = 0; i < bars.length; i += 2) {
      sum.counts[Math.max(0, Math.min(length - 1, Math.floor((bars[i] - start) / widthMs)))] += bars[i + 1];
      timed += bars[i + 1];
    }
  }
  const sorted = [...sums.values()].sort(
    (a, b) => (severityOf(b.name) ?? 0) - (severityOf(a.name) ?? 0) || compareText(a.name, b.name),
  );
  const shown = sorted.filter(({ name }) => !hidden.includes(name)).map(({ name, counts }) => ({ name, counts }));
  const timeline: Timeline | undefined = length > 0 ? { start, widthMs, length, levels: shown } : undefined;
  const levels = sorted.filter(({ name }) => name !== OTHER_LEVELS).map(({ name, count }) => ({ name, count }));
  return { records, untimed: records - timed, levels, timeline };
}
