/**
 * Compiles a fecha pattern, or throws for one that fecha cannot format. The package is loaded at first use, since most
 * programs never need it.
 */
export function compileFecha(pattern: string): (date: Date) => string {
  const { format }: typeof import('fecha') = require('fecha');
  format(new Date(0), pattern);
  return (date) => format(date, pattern);
}
