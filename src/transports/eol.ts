import type { OptionReader } from '../util/options';

/** The `eol` option, or the system's line end. */
export function readEol(read: Pick<OptionReader<{ eol?: string }>, 'string'>): string {
  return read.string('eol') ?? (process.platform === 'win32' ? '\r\n' : '\n');
}
