import { scalarWriter } from '../../../encode/scalars';
import { Snippet } from '../../../encode/snippet';
import type { ByteBuffer } from '../../../util/bytes';
import { appendBytes, type Field, KeyValue, SlabWriter, type Writer } from './schema';

const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET, COMMA, QUOTE] = Buffer.from('{}[],"');

const MAX_KEPT_KEYS = 1024;
const LONGEST_KEPT_KEY = 128;

/** Protobuf's JSON mapping as OTLP has it: 64-bit integers as text, enums as numbers, ids in hexadecimal. */
export class JsonWriter extends SlabWriter implements Writer {
  private readonly scalars = scalarWriter(this.out);
  private readonly lastTime = { ms: -1, text: new Snippet() };
  /** `"key":"name"`, for the first names seen. */
  private readonly keys = new Map<string, Snippet>();

  override start(expectedBytes?: number): void {
    super.start(expectedBytes);
    this.out.appendByte(OPEN_BRACE);
  }

  override finish(): Buffer {
    this.close();
    return super.finish();
  }

  open(field: Field): number {
    this.member(field).appendByte(OPEN_BRACE);
    return 0;
  }

  openPair(field: Field, key: string): number {
    const { out, keys } = this;
    this.open(field);
    const start = out.end;
    const known = keys.get(key);
    if (known) known.appendTo(out);
    else this.string(KeyValue.key, key);
    if (!known && keys.size < MAX_KEPT_KEYS && key.length <= LONGEST_KEPT_KEY) {
      keys.set(key, new Snippet()).get(key)!.capture(out, start);
    }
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
    const out = this.member(field);
    const start = out.end;
    this.scalars.appendString(value);
    // A lone surrogate is escaped as six bytes, so shorter output cannot contain one.
    if (out.end - start < value.length + 7) return;
    if (value.isWellFormed()) return;
    out.end = start;
    this.scalars.appendString(value.toWellFormed());
  }

  bool(field: Field, value: boolean): void {
    this.member(field);
    this.scalars.appendBoolean(value);
  }

  int64(field: Field, value: number | bigint): void {
    const out = this.member(field);
    out.appendByte(QUOTE);
    if (typeof value === 'number') this.scalars.appendNumber(value);
    else this.scalars.appendAscii(String(value));
    out.appendByte(QUOTE);
  }

  double(field: Field, value: number): void {
    if (Number.isFinite(value)) this.number(field, value);
    else this.string(field, String(value));
  }

  bytes(field: Field, value: Uint8Array): void {
    this.string(field, Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64'));
  }

  enum(field: Field, value: number): void {
    this.number(field, value);
  }

  fixed32(field: Field, value: number): void {
    this.number(field, value);
  }

  id(field: Field, hex: string): void {
    this.member(field);
    this.scalars.appendString(hex);
  }

  time(field: Field, ms: number): void {
    const { lastTime } = this;
    const out = this.member(field);
    if (ms === lastTime.ms) {
      lastTime.text.appendTo(out);
      return;
    }
    const start = out.end;
    this.scalars.appendAscii(`"${BigInt(ms) * 1_000_000n}"`);
    lastTime.ms = ms;
    lastTime.text.capture(out, start);
  }

  private number(field: Field, value: number): void {
    this.member(field);
    this.scalars.appendNumber(value);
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
