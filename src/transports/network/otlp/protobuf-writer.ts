import type { ByteBuffer } from '../../../util/bytes';
import { putVarint } from '../varint';
import { appendBytes, type Field, KeyValue, SlabWriter, type Writer } from './schema';

const VARINT = 0;
const FIXED64 = 1;
const DELIMITED = 2;
const FIXED32 = 5;
/** Below this length a loop beats the native encoder, and the length fits in one byte. */
const SHORT_STRING = 48;

/** Protobuf's binary encoding. */
export class ProtobufWriter extends SlabWriter implements Writer {
  /** Leaves one byte for the length, which is enough for most. */
  open(field: Field): number {
    return ++this.tag(field, DELIMITED).end;
  }

  openPair(field: Field, key: string): number {
    const opened = this.open(field);
    this.string(KeyValue.key, key);
    return opened;
  }

  close(start: number): void {
    const { out } = this;
    const length = out.end - start;
    if (length > 0x7f) {
      const extra = Math.floor((31 - Math.clz32(length)) / 7);
      out.reserve(extra);
      out.bytes.copyWithin(start + extra, start, out.end);
      out.end += extra;
    }
    putVarint(out.bytes, start - 1, length);
  }

  openList(): void {}

  closeList(): void {}

  embed(field: Field, message: Buffer): void {
    this.bytes(field, message);
  }

  string(field: Field, value: string): void {
    const start = this.open(field);
    if (value.length >= SHORT_STRING || !this.appendIfAscii(value)) this.out.appendText(value);
    this.close(start);
  }

  bool(field: Field, value: boolean): void {
    this.enum(field, value ? 1 : 0);
  }

  int64(field: Field, value: number | bigint): void {
    if (typeof value === 'number' && value >= 0) {
      this.enum(field, value);
      return;
    }
    const out = this.tag(field, VARINT);
    let rest = BigInt.asUintN(64, BigInt(value));
    for (; rest > 0x7fn; rest >>= 7n) out.appendByte(Number(rest & 0x7fn) | 0x80);
    out.appendByte(Number(rest));
  }

  double(field: Field, value: number): void {
    const out = this.tag(field, FIXED64);
    out.view.setFloat64(out.end, value, true);
    out.end += 8;
  }

  bytes(field: Field, value: Uint8Array): void {
    const out = this.tag(field, DELIMITED);
    out.end = putVarint(out.bytes, out.end, value.length);
    appendBytes(out, value);
  }

  enum(field: Field, value: number): void {
    const out = this.tag(field, VARINT);
    out.end = putVarint(out.bytes, out.end, value);
  }

  fixed32(field: Field, value: number): void {
    const out = this.tag(field, FIXED32);
    out.view.setUint32(out.end, value, true);
    out.end += 4;
  }

  id(field: Field, hex: string): void {
    this.bytes(field, Buffer.from(hex, 'hex'));
  }

  time(field: Field, ms: number): void {
    const out = this.tag(field, FIXED64);
    out.view.setBigUint64(out.end, BigInt(ms) * 1_000_000n, true);
    out.end += 8;
  }

  /** Also makes room for any number that follows. */
  private tag(field: Field, type: number): ByteBuffer {
    const { out } = this;
    out.reserve(11);
    out.bytes[out.end++] = (field.number << 3) | type;
    return out;
  }

  private appendIfAscii(text: string): boolean {
    const { out } = this;
    out.reserve(text.length);
    const { bytes, end } = out;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f) return false;
      bytes[end + i] = code;
    }
    out.end = end + text.length;
    return true;
  }
}
