/** The fields of the record that tells a destination what it has missed. */
export function dropSummary(dropped: number): { message: string; dropped: number } {
  return { message: `millrace dropped ${dropped} record${dropped === 1 ? '' : 's'}`, dropped };
}
