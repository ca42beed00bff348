// Tells from a file's first bytes how its text is laid out, and converts every layout to UTF-8 lines that end in LF.
import { parseTextEnvelope } from '../parse/text-envelopes';
import { JsonLines } from './json-lines';

/** No more than this is looked at. */
export const LONGEST_HEAD = 64 * 1024;

export interface Layout {
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be';
  /** What sets one record apart from the next. `lf` covers CRLF. */
  records: 'lf' | 'cr' | 'array' | 'indented';
}

/** By the byte-order mark, or else by the zero halves of two first characters in ASCII. */
function encodingOf(head: Buffer): Layout['encoding'] {
  const start = head.toString('latin1', 0, 4);
  if (/^\xff\xfe|^[^\0]\0[^\0]\0/.test(start)) return 'utf-16le';
  return /^\xfe\xff|^\0[^\0]\0[^\0]/.test(start) ? 'utf-16be' : 'utf-8';
}

const textOf = (head: Buffer): string => new TextDecoder(encodingOf(head)).decode(head.subarray(0, LONGEST_HEAD));

/** Whether more bytes would not change `layoutOf`. One whole line is enough, so that a pipe's first is shown at once. */
export function showsLayout(head: Buffer): boolean {
  if (head.length >= LONGEST_HEAD) return true;
  const text = textOf(head);
  return /\n|\r./.test(text) && !/^\s*(?:\[\s*)?(?:\{\s*)?$/.test(text);
}

export function layoutOf(head: Buffer): Layout {
  const encoding = encodingOf(head);
  const text = textOf(head);
  if (/^\s*\[\s*(?:\{\s*["}]|\]\s*$)/.test(text)) return { encoding, records: 'array' };
  if (/^\s*\{[ \t]*[\r\n]\s*"/.test(text)) return { encoding, records: 'indented' };
  const [firstLine] = text.split('\n', 1);
  if (!/\r[^\r]/.test(firstLine)) return { encoding, records: 'lf' };
  // Lambda writes CR for the line breaks inside a record. So CR ends no line if only the first part starts such a record.
  const isOneRecord = firstLine.split('\r').findLastIndex(parseTextEnvelope) === 0;
  return { encoding, records: isOneRecord ? 'lf' : 'cr' };
}

/** Such a file needs no conversion, so it can be read from any line on, and backward. */
export const isPlain = ({ encoding, records }: Layout): boolean => encoding === 'utf-8' && records === 'lf';

/** The bytes that end a line. */
export function lineEndOf({ encoding, records }: Layout): Buffer {
  const end = records === 'cr' ? 0x0d : 0x0a;
  return Buffer.from(encoding === 'utf-8' ? [end] : encoding === 'utf-16le' ? [end, 0] : [0, end]);
}

/** Takes a file's chunks in order. */
export function converterFor({ encoding, records }: Layout): (chunk: Buffer) => Buffer {
  const decoder = encoding === 'utf-8' ? undefined : new TextDecoder(encoding);
  const json = records === 'array' || records === 'indented' ? new JsonLines(records === 'array') : undefined;
  return (chunk) => {
    const bytes = decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
    if (records === 'cr') return Buffer.from(bytes.toString('latin1').replace(/\r\n?/g, '\n'), 'latin1');
    return json ? json.convert(bytes) : bytes;
  };
}
