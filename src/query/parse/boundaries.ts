// Where lines can be cut so that `parseLines` gives for the two halves what it gives for the whole.
import { unwrapJson, unwrapText, type Wrapped } from './envelopes';
import { parseJsonObject } from './exact-json';
import { contentOf, trimLine } from './output-line';
import { isContinuation } from './text-line';

const NEWLINE = 0x0a;
/** How many lines of one stream may come between two parts of a line of the other. */
export const MOST_INTERLEAVED = 16;

/** A line's output and envelope. JSON neither continues a text line nor takes a stack. */
function examine(written: string): { wrapped: Wrapped | undefined; text: string; isJson: boolean } {
  const record = written[0] === '{' ? parseJsonObject(trimLine(written)) : undefined;
  const wrapped = record ? unwrapJson(record) : unwrapText(written);
  const isJson = (wrapped ? parseJsonObject(wrapped.text) : record) !== undefined;
  return { wrapped, text: wrapped?.text ?? written, isJson };
}

/** The lines that end before `at`, last first. */
function* linesBefore(bytes: Buffer, at: number): Generator<string, void, undefined> {
  for (let end = at - 1; end >= 0; ) {
    const start = end === 0 ? 0 : bytes.lastIndexOf(NEWLINE, end - 1) + 1;
    yield bytes.toString('utf8', start, end);
    end = start - 1;
  }
}

/**
 * What may follow the whole lines before `at`: the rest of a partial line, a stack, or only another record. Unless
 * `bytes` are known to start with a record, the start of a partial line may lie before them.
 */
export function whatMayFollow(bytes: Buffer, at: number, startsWithRecord: boolean): 'rest' | 'stack' | 'nothing' {
  let last: ReturnType<typeof examine> | undefined;
  let count = 0;
  for (const line of linesBefore(bytes, at)) {
    const examined = examine(line);
    const { wrapped } = examined;
    last ??= examined;
    const isOtherStream = wrapped?.envelope.stream !== last.wrapped?.envelope.stream;
    if (wrapped?.isPartial && (count === 0 || isOtherStream)) return 'rest';
    const isSettled = wrapped?.envelope.stream === undefined || isOtherStream || ++count > MOST_INTERLEAVED;
    if (isSettled) return last.isJson ? 'nothing' : 'stack';
  }
  return !startsWithRecord ? 'rest' : last && !last.isJson ? 'stack' : 'nothing';
}

/** Whether cutting `bytes`, which are whole lines, before the line at `at` leaves every record whole. */
export function startsRecord(bytes: Buffer, at: number, startsWithRecord = false): boolean {
  const expected = whatMayFollow(bytes, at, startsWithRecord);
  if (expected !== 'stack') return expected === 'nothing';
  const end = bytes.indexOf(NEWLINE, at);
  const { text, isJson } = examine(bytes.toString('utf8', at, end < 0 ? bytes.length : end));
  return isJson || !isContinuation(contentOf(text));
}
