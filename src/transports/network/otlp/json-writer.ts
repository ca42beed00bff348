import { appendAscii, appendNumber, appendString } from '../../../encode/scalars';
import { ByteBuffer } from '../../../record/bytes';
import { appendBytes, type Field, takeBytes, type Writer } from './schema';

const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET, COMMA, QUOTE] = Buffer.from('{}[],"');

/** Protobuf's JSON mapping as OTLP has it: 64-bit integers as text, enums as numbers, ids in hexadecimal. */
export class JsonWriter implements Writer {
  private readonly out = new ByteBuffer();
  private lastTime = { ms: 0, text: '"0"' };

  get size(): number {
    return this.out.end;
  }

  start(): void {
    this.out.clear();
    this.out.appendByte(OPEN_BRACE);
  }

  finish(): Buffer {
    this.close();
    return takeBytes(this.out);
  }

  open(field: Field): number {
    this.member(field).appendByte(OPEN_BRACE);
    return 0;
  }

  close(): void {
    this.out.appendByte(CLOSE_BRACE);
  }

  openList(field: Field): void {
    this.separate();
    field.key.appendTo(this.out);
    this.out.appendByte(OPEN_BRACKET);
  }

  closeList(): void {
    this.out.appendByte(CLOSE_BRACKET);
  }

  embed(field: Field, message: Buffer): void {
    appendBytes(this.member(field), message);
  }

  /** Half a surrogate pair becomes U+FFFD: a Protobuf string has to be valid UTF-8. */
  string(field: Field, value: string): void {
    appendString(this.member(field), (value as string & { toWellFormed(): string }).toWellFormed());
  }

  bool(field: Field, value: boolean): void {
    appendAscii(this.member(field), value ? 'true' : 'false');
  }

  int64(field: Field, value: number | bigint): void {
    const out = this.member(field);
    out.appendByte(QUOTE);
    if (typeof value === 'number') appendNumber(out, value);
    else appendAscii(out, String(value));
    out.appendByte(QUOTE);
  }

  double(field: Field, value: number): void {
    if (Number.isFinite(value)) appendNumber(this.member(field), value);
    else this.string(field, String(value));
  }

  bytes(field: Field, value: Uint8Array): void {
    this.string(field, Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64'));
  }

  enum(field: Field, value: number): void {
    appendNumber(this.member(field), value);
  }

  fixed32(field: Field, value: number): void {
    appendNumber(this.member(field), value);
  }

  id(field: Field, hex: string): void {
    appendString(this.member(field), hex);
  }

  time(field: Field, ms: number): void {
    if (ms !== this.lastTime.ms) this.lastTime = { ms, text: `"${BigInt(ms) * 1_000_000n}"` };
    appendAscii(this.member(field), this.lastTime.text);
  }

  /** Writes all that comes before a value. */
  private member(field: Field): ByteBuffer {
    this.separate();
    if (!field.isRepeated) field.key.appendTo(this.out);
    return this.out;
  }

  private separate(): void {
    const { out } = this;
    const last = out.bytes[out.end - 1];
    if (last !== OPEN_BRACE && last !== OPEN_BRACKET) out.appendByte(COMMA);
  }
}
