import { severityOf } from '../core/record/severity';
import { escapeControls } from '../encode/controls';
import { localTime, paintLevel } from '../formats/pretty-line';
import type { Summary } from './stats';

const BAR_WIDTH = 40;

/** Levels differ in shade as well as in colour, for where there is none. */
function shadeOf(level: string): string {
  const severity = severityOf(level) ?? 0;
  return severity >= 17 ? '█' : severity >= 13 ? '▒' : '░';
}

/** The first column is set to the left, and the others to the right. */
function aligned(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join('  '),
  );
}

function histogram({ total, untimed, levels, buckets, bucketMs }: Summary, hasColors: boolean): string[] {
  const names = levels.map(({ level }) => level);
  const countsIn = (bucket: Summary['buckets'][number]): number[] =>
    names.map((level) => (Object.hasOwn(bucket.levels, level) ? bucket.levels[level] : 0));
  const secondsAndLess = bucketMs < 60_000 ? -4 : -7;
  const lines = aligned([
    ['time', ...names.map(escapeControls), 'total'],
    ...buckets.map((bucket) => [
      localTime(bucket.start.getTime()).slice(0, secondsAndLess),
      ...[...countsIn(bucket), bucket.total].map(String),
    ]),
    ['all', ...levels.map(({ count }) => `${count}`), `${total}`],
  ]);
  const tallest = Math.max(...buckets.map((bucket) => bucket.total));
  buckets.forEach((bucket, row) => {
    const parts = countsIn(bucket).map((count, i) => {
      // Rounded up, so that one error among thousands of records still shows.
      const part = shadeOf(names[i]).repeat(Math.ceil((BAR_WIDTH * count) / tallest));
      return hasColors ? paintLevel(names[i], part) : part;
    });
    if (bucket.total > 0) lines[row + 1] += `  ${parts.join('')}`;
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

export function statsTable(summary: Summary, hasColors: boolean): string {
  if (summary.total === 0) return 'no records\n';
  return `${[...histogram(summary, hasColors), ...frequentMessages(summary)].join('\n')}\n`;
}
