const simplify = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');

/** The fewest insertions, deletions, replacements and swaps of neighbours that turn one text into the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replaced = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, replaced, isSwap ? rows[i - 2][j - 2] + 1 : Infinity);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The known name that `given` is probably a misspelling of. Case, dashes and underscores make no difference. */
export function closestName(given: string, known: Iterable<string>): string | undefined {
  let allowed = given.length < 4 ? 0 : given.length < 9 ? 1 : 2;
  let best: string | undefined;
  for (const name of known) {
    const [a, b] = [simplify(given), simplify(name)];
    const distance = Math.abs(a.length - b.length) > allowed ? Infinity : editDistance(a, b);
    if (distance > allowed) continue;
    best = name;
    allowed = distance - 1;
  }
  return best;
}
