import { paint } from '../formats/styles';
import type { Aggregation } from '../query/aggregate/aggregation';
import { withoutColors } from '../query/parse/fields';
import type { AggregateRow } from '../query/types';
import { escapeControls } from '../util/controls';
import { alignRows, columnWidths, shorten } from './columns';

const NONE = '-';
/** Each row is padded to the widest, so one huge value must not set the width of all. `--json` has it whole. */
const WIDEST_KEY = 200;
const NARROWEST_KEY = 12;

/** Text is quoted where it would look like another group's value. */
function keyText(value: unknown): string {
  if (value === null) return NONE;
  const isPlain = typeof value === 'string' && !/^(?:-?[\d.]*|true|false)$|^[\s"[{]|\s$/.test(value);
  return escapeControls(isPlain ? withoutColors(value) : JSON.stringify(value));
}

/** The same number of decimals for a whole column: at most two, or what gives its smallest number three digits. */
function numberTexts(values: Array<number | null>): string[] {
  const fractions = values.filter((value) => value !== null && !Number.isInteger(value)) as number[];
  const smallest = fractions.reduce((least, value) => Math.min(least, Math.abs(value)), 1);
  const decimals = fractions.length === 0 ? 0 : Math.min(9, Math.max(2, 2 - Math.floor(Math.log10(smallest))));
  return values.map((value) => value?.toFixed(decimals) ?? NONE);
}

export function groupsTable(
  rows: AggregateRow[],
  { groupBy, measures }: Aggregation,
  hasColors: boolean,
  width: number,
): string {
  if (rows.length === 0) return 'no records\n';
  const numbers = measures.map(({ name }) => numberTexts(rows.map((row) => row[name])));
  const cells = [
    [...groupBy, ...measures.map(({ name }) => name)].map(escapeControls),
    ...rows.map((row, i) => [...groupBy.map((path) => keyText(row[path])), ...numbers.map((column) => column[i])]),
  ];
  const widths = columnWidths(cells);
  const totalWith = (keyWidth: number): number =>
    widths.reduce((sum, each, i) => sum + 2 + (i < groupBy.length ? Math.min(each, keyWidth) : each), -2);
  let keyWidth = WIDEST_KEY;
  while (keyWidth > NARROWEST_KEY && totalWith(keyWidth) > width) keyWidth--;
  const fitted = cells.map((row) => row.map((cell, i) => (i < groupBy.length ? shorten(cell, keyWidth) : cell)));
  const [heading, ...lines] = alignRows(fitted, groupBy.length);
  return `${hasColors ? paint('bold', heading) : heading}\n${lines.join('\n')}\n`;
}
