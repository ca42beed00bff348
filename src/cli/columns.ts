// Text in columns. Widths are as most terminals draw them: two cells for East Asian letters and emoji, none for marks.

const WIDE = /[\p{Script=Han}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/u;
const MARK = /[\p{Mark}\u200b-\u200d]/u;

const cellsOf = (character: string): number => (MARK.test(character) ? 0 : WIDE.test(character) ? 2 : 1);

export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : [...text].reduce((sum, character) => sum + cellsOf(character), 0);
}

/** Ends in an ellipsis if it had to be cut. */
export function shorten(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = '';
  let room = width - 1;
  for (const character of text) {
    room -= cellsOf(character);
    if (room < 0) break;
    kept += character;
  }
  return `${kept}…`;
}

export const columnWidths = (rows: string[][]): number[] =>
  rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, widthOf(row[column])), 0));

/** The first `leftColumns` are set to the left, and the others, which hold numbers, to the right. */
export function alignRows(rows: string[][], leftColumns: number): string[] {
  const widths = columnWidths(rows);
  const align = (cell: string, column: number): string => {
    const padding = ' '.repeat(widths[column] - widthOf(cell));
    return column < leftColumns ? cell + padding : padding + cell;
  };
  return rows.map((row) => row.map(align).join('  '));
}
