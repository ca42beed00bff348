// Takes a program's output out of what a platform has put around it, be that JSON or text.
import type { LogRecord } from '../types';
import { dialectOf, type Output } from './dialects';
import { parseTextEnvelope } from './text-envelopes';

/** A line of a program's output, and the record that was around it. */
export interface Wrapped extends Output {
  envelope: LogRecord;
}

/** Without leading NULs, a byte-order mark or a final CR, but with its spaces. */
export const withoutDebris = (line: string): string =>
  (line.endsWith('\r') ? line.slice(0, -1) : line).replace(/^[\0\ufeff]+/, '');

export function unwrapJson(envelope: LogRecord): Wrapped | undefined {
  const output = dialectOf(envelope).output?.(envelope);
  return output && { text: output.text, key: output.key, isPartial: output.isPartial, envelope };
}

export function unwrapText(line: string): Wrapped | undefined {
  // Space at the end of a partial line is part of the output.
  const found = parseTextEnvelope(withoutDebris(line));
  return found && { text: found.record.message, key: 'message', isPartial: found.isPartial, envelope: found.record };
}
