import { constants } from 'node:fs';

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_SYNC = 0 } = constants;

export const APPEND = O_WRONLY | O_CREAT;
/** These apply only until a file has been opened. On a later opening they would destroy or refuse our own lines. */
export const FIRST_OPEN_ONLY = O_TRUNC | O_EXCL;

/** The bits for `flags` of `fs.open`, or undefined for a value that Node refuses. */
export function parseFlags(flags: unknown): number | undefined {
  if (typeof flags === 'number') return (flags | 0) === flags ? flags : undefined;
  if (typeof flags !== 'string' || !/^([rwa]|[ra]s|s[ra]|[wa]x|x[wa])\+?$/.test(flags)) return undefined;
  const ifHas = (letter: string, bits: number): number => (flags.includes(letter) ? bits : 0);
  const access = flags.endsWith('+') ? O_RDWR : flags.includes('r') ? O_RDONLY : O_WRONLY;
  return access | ifHas('a', O_CREAT) | ifHas('w', O_CREAT | O_TRUNC) | ifHas('x', O_EXCL) | ifHas('s', O_SYNC);
}

/** The flags for the files after the first. */
export const laterFlags = (flags: number): number => (flags & ~FIRST_OPEN_ONLY) | O_CREAT;
