import { usableOption } from '../util/winston-options';

/** The `eol` option, or the system's line end. */
export function readEol(owner: string, options: { eol?: string }): string {
  const eol = usableOption(owner, options, 'eol', 'a string', (value) => typeof value === 'string');
  return eol ?? (process.platform === 'win32' ? '\r\n' : '\n');
}
