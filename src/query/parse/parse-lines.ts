// From lines to entries: opens envelopes, joins partial lines, and gives a text line the stack that follows it.
import type { FieldMap, LogRecord } from '../types';
import { dialectOf } from './dialects';
import { Entry } from './entry';
import { unwrapJson, unwrapText, type Wrapped, withoutDebris } from './envelopes';
import { parseJsonObject } from './exact-json';
import { contentOf, entryOf, namePrefixOf, parseOutput, type TextLine, trimLine } from './output-line';
import { isContinuation, textRecord } from './text-line';

const NEWLINE = 0x0a;
/** Docker cuts a long line into parts of this many bytes. */
const DOCKER_PART_SIZE = 16 * 1024;

/** Where some lines lie, in bytes and in the decoded text. */
interface Span {
  start: number;
  end: number;
  textStart: number;
  textEnd: number;
}

/** A text line that the next line may continue. */
interface OpenText extends TextLine {
  span: Span;
  envelope: LogRecord | undefined;
  continuation: string[];
}

const through = (first: Span, last: Span): Span => ({ ...first, end: last.end, textEnd: last.textEnd });

/** Takes the lines of one block in order. */
class Assembler {
  private readonly entries: Entry[] = [];
  private open: OpenText | undefined;
  /** The unfinished line of each stream. stdout and stderr may be interleaved. */
  private partials: Map<unknown, { wrapped: Wrapped; span: Span }> | undefined;
  private hasLineEnds: boolean | undefined;

  constructor(
    private readonly text: string,
    private readonly map: FieldMap | undefined,
  ) {}

  addLine(span: Span): void {
    const written = this.text.slice(span.textStart, span.textEnd);
    const line = trimLine(written);
    const record = parseJsonObject(line);
    if (record && !(this.open && isContinuation(written))) {
      this.addJson(record, line, span);
      return;
    }
    const wrapped = unwrapText(written);
    if (wrapped) this.addWrapped(wrapped, span);
    else if (!this.addOutput(written, span)) this.add(Entry.stray(withoutDebris(written)), span);
  }

  finish(): Entry[] {
    // The end of these lines never came. What there is of them is better shown than lost.
    for (const { wrapped, span } of this.partials?.values() ?? []) this.addWhole(wrapped, span);
    this.closeText();
    return this.entries;
  }

  private addJson(record: LogRecord, line: string, span: Span): void {
    const { output, records } = dialectOf(record);
    const wrapped = output && unwrapJson(record);
    const members = records?.(record);
    if (wrapped) this.addWrapped(wrapped, span);
    else if (members) this.addMembers(members, span);
    else this.add(entryOf(record, this.map, line, 0), span);
  }

  private addMembers(members: LogRecord[], span: Span): void {
    this.closeText();
    const first = this.entries.length;
    for (const member of members) {
      const wrapped = unwrapJson(member);
      if (wrapped) this.addWhole(wrapped, span);
      else this.add(entryOf(member, this.map), span);
    }
    this.closeText();
    for (let i = first; i < this.entries.length; i++) this.entries[i].index = i - first;
  }

  private addWrapped(part: Wrapped, partSpan: Span): void {
    const { stream } = part.envelope;
    const earlier = this.partials?.get(stream);
    const wrapped = earlier ? { ...earlier.wrapped, text: earlier.wrapped.text + part.text } : part;
    const span = earlier ? through(earlier.span, partSpan) : partSpan;
    if (part.isPartial && !this.lacksLineEnds(part)) {
      this.partials ??= new Map();
      this.partials.set(stream, { wrapped, span });
    } else {
      this.partials?.delete(stream);
      this.addWhole(wrapped, span);
    }
  }

  /** A log shipper may drop the line end from all of Docker's lines, which are then whole, however they look. */
  private lacksLineEnds({ key, text }: Wrapped): boolean {
    if (key !== 'log' || Buffer.byteLength(text) >= DOCKER_PART_SIZE) return false;
    this.hasLineEnds ??= this.text.includes('\\n"');
    return !this.hasLineEnds;
  }

  /** Output that is no record of its own is the message of its envelope. */
  private addWhole(wrapped: Wrapped, span: Span): void {
    // CloudWatch's envelope holds Lambda's.
    const inner = unwrapText(wrapped.text);
    const { text, key } = inner ?? wrapped;
    const envelope = { ...wrapped.envelope, ...inner?.envelope, [key]: text };
    if (!this.addOutput(text, span, envelope)) this.add(entryOf(envelope, this.map), span);
  }

  /** False if the line is neither blank, nor a record, nor part of one. */
  private addOutput(written: string, span: Span, envelope?: LogRecord): boolean {
    if (this.continueText(written, span, envelope)) return true;
    const line = trimLine(written);
    if (line === '') return envelope === undefined;
    const parsed = parseOutput(line, this.map);
    if (parsed instanceof Entry) this.add(parsed, span, envelope);
    // An indented `error: ...` is a field of something that was printed, and no level.
    else if (parsed === undefined || isContinuation(contentOf(written))) return false;
    else {
      this.closeText();
      // Spelled out: a spread here would be a third of the cost of a text line.
      const { heading, prefixEnd } = parsed;
      this.open = { heading, line, prefixEnd, span, envelope, continuation: [] };
    }
    return true;
  }

  private continueText(written: string, span: Span, envelope: LogRecord | undefined): boolean {
    const { open } = this;
    if (!open || open.envelope?.stream !== envelope?.stream || !open.envelope !== !envelope) return false;
    const content = contentOf(written);
    if (!isContinuation(content) || namePrefixOf(written) !== open.line.slice(0, open.prefixEnd)) return false;
    open.continuation.push(content);
    open.span = through(open.span, span);
    return true;
  }

  private closeText(): void {
    const { open } = this;
    if (!open) return;
    this.open = undefined;
    const entry = entryOf(textRecord(open.heading, open.continuation), this.map, open.line, -1, open.prefixEnd);
    this.add(entry, open.span, open.envelope);
  }

  private add(entry: Entry, span: Span, envelope?: LogRecord): void {
    this.closeText();
    if (envelope) entry.envelope = entryOf(envelope, this.map);
    entry.start = span.start;
    entry.end = span.end;
    entry.written = this.text.slice(span.textStart, span.textEnd);
    this.entries.push(entry);
  }
}

/**
 * The entries of the whole UTF-8 lines from `start` to `end`. Blank lines give none, and other lines that are not
 * records give strays. Nothing is kept between calls, so the range should be cut where `startsRecord` allows.
 */
export function parseLines(block: Buffer, start: number, end: number, map?: FieldMap): Entry[] {
  const text = block.toString('utf8', start, end);
  const isOneByteEach = text.length === end - start;
  const assembler = new Assembler(text, map);
  for (let textStart = 0, lineStart = start; textStart < text.length; ) {
    const newline = text.indexOf('\n', textStart);
    const textEnd = newline < 0 ? text.length : newline;
    const lineEnd = newline < 0 ? end : isOneByteEach ? start + newline : block.indexOf(NEWLINE, lineStart);
    assembler.addLine({ start: lineStart, end: lineEnd, textStart, textEnd });
    textStart = textEnd + 1;
    lineStart = lineEnd + 1;
  }
  return assembler.finish();
}

/** The first entry of a text, or undefined if it is blank. */
export function parseLine(text: string, map?: FieldMap): Entry | undefined {
  const bytes = Buffer.from(text);
  return parseLines(bytes, 0, bytes.length, map)[0];
}
