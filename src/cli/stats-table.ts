import { severityOf } from '../core/record/severity';
import { localTime, paintLevel } from '../formats/pretty-line';
import type { Summary } from '../query/aggregate/stats';
import { escapeControls } from '../util/controls';
import { alignRows, shorten, widthOf } from './columns';

const WIDEST_BAR = 40;
const NARROWEST_BAR = 8;

/** Levels differ in shade as well as in colour, for where there is none. */
function shadeOf(level: string): string {
  const severity = severityOf(level) ?? 0;
  return severity >= 17 ? '█' : severity >= 13 ? '▒' : '░';
}

/** Rounded up, so that one error among thousands of records still shows. The largest part pays for that. */
function barOf(counts: number[], levels: string[], scale: number, room: number, hasColors: boolean): string {
  const lengths = counts.map((count) => Math.ceil(count * scale));
  for (let excess = lengths.reduce((a, b) => a + b, 0) - room; excess > 0; excess--) {
    lengths[lengths.lastIndexOf(Math.max(...lengths))]--;
  }
  const parts = lengths.map((length, i) => shadeOf(levels[i]).repeat(length));
  return parts.map((part, i) => (hasColors ? paintLevel(levels[i], part) : part)).join('');
}

/** The most severe levels have `columns` columns, and any others share one more. */
function countRows({ total, levels, buckets, bucketMs }: Summary, counts: number[][], columns: number): string[] {
  const folded = <Cell>(cells: Cell[], fold: (rest: Cell[]) => Cell): Cell[] =>
    columns >= cells.length ? cells : columns === 0 ? [] : [...cells.slice(0, columns), fold(cells.slice(columns))];
  const cellsOf = (row: number[]): string[] => folded(row, (rest) => rest.reduce((a, b) => a + b)).map(String);
  const secondsAndLess = bucketMs < 60_000 ? -4 : -7;
  const rows = [
    [
      'time',
      ...folded(
        levels.map(({ level }) => escapeControls(level)),
        () => 'rest',
      ),
      'total',
    ],
    ...buckets.map(({ start, total }, i) => [
      localTime(start.getTime()).slice(0, secondsAndLess),
      ...cellsOf(counts[i]),
      `${total}`,
    ]),
    ['all', ...cellsOf(levels.map(({ count }) => count)), `${total}`],
  ];
  return alignRows(rows, 1);
}

function histogram(summary: Summary, hasColors: boolean, width: number): string[] {
  const { untimed, buckets } = summary;
  const levels = summary.levels.map(({ level }) => level);
  const counts = buckets.map((bucket) =>
    levels.map((level) => (Object.hasOwn(bucket.levels, level) ? bucket.levels[level] : 0)),
  );
  const roomBeside = (lines: string[]): number => width - widthOf(lines[0]) - 2;
  let lines = countRows(summary, counts, levels.length);
  for (let columns = levels.length - 2; columns >= 0 && roomBeside(lines) < NARROWEST_BAR; columns--) {
    lines = countRows(summary, counts, columns);
  }
  const room = roomBeside(lines);
  const scale = Math.min(WIDEST_BAR, room) / Math.max(...buckets.map(({ total }) => total));
  buckets.forEach(({ total }, i) => {
    if (total > 0 && room > 0) lines[i + 1] += `  ${barOf(counts[i], levels, scale, room, hasColors)}`;
  });
  return untimed > 0 ? [...lines, `${untimed} without a time`] : lines;
}

function frequentMessages({ messages, messagesAreExact }: Summary): string[] {
  if (messages.length === 0) return [];
  const width = `${messages[0].count}`.length;
  return [
    '',
    `most frequent messages${messagesAreExact ? '' : ' (counts are at least these)'}`,
    ...messages.map(({ message, count }) => `${`${count}`.padStart(width)}  ${escapeControls(message)}`),
  ];
}

export function statsTable(summary: Summary, hasColors: boolean, width: number): string {
  if (summary.total === 0) return 'no records\n';
  const messages = frequentMessages(summary).map((line) => shorten(line, width));
  return `${[...histogram(summary, hasColors, width), ...messages].join('\n')}\n`;
}
