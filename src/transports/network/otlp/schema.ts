// The fields of opentelemetry/proto/collector/logs/v1/logs_service.proto that are written, and how they are written.
import { Snippet } from '../../../encode/snippet';
import { ByteBuffer } from '../../../util/bytes';

export interface Field {
  /** Its number in Protobuf. All are under 16, so a tag is one byte. */
  readonly number: number;
  /** `"name":` in JSON. */
  readonly key: Snippet;
  readonly isRepeated: boolean;
}

const scratch = new ByteBuffer();

function field(number: number, name: string, isRepeated = false): Field {
  const key = new Snippet();
  scratch.clear();
  scratch.appendText(`"${name}":`);
  key.capture(scratch, 0);
  return { number, key, isRepeated };
}

const repeated = (number: number, name: string): Field => field(number, name, true);

export const Request = { resourceLogs: repeated(1, 'resourceLogs') };
export const ResourceLogs = { resource: field(1, 'resource'), scopeLogs: repeated(2, 'scopeLogs') };
export const Resource = { attributes: repeated(1, 'attributes') };
export const ScopeLogs = { scope: field(1, 'scope'), logRecords: repeated(2, 'logRecords') };
export const Scope = { name: field(1, 'name') };
export const LogRecord = {
  time: field(1, 'timeUnixNano'),
  severityNumber: field(2, 'severityNumber'),
  severityText: field(3, 'severityText'),
  body: field(5, 'body'),
  attributes: repeated(6, 'attributes'),
  flags: field(8, 'flags'),
  traceId: field(9, 'traceId'),
  spanId: field(10, 'spanId'),
  observedTime: field(11, 'observedTimeUnixNano'),
};
export const KeyValue = { key: field(1, 'key'), value: field(2, 'value') };
export const AnyValue = {
  string: field(1, 'stringValue'),
  bool: field(2, 'boolValue'),
  int: field(3, 'intValue'),
  double: field(4, 'doubleValue'),
  array: field(5, 'arrayValue'),
  kvlist: field(6, 'kvlistValue'),
  bytes: field(7, 'bytesValue'),
};
/** Both `ArrayValue` and `KeyValueList`. */
export const List = { values: repeated(1, 'values') };

/** Writes one message at a time, field by field, in one of OTLP's two encodings. */
export interface Writer {
  /** The bytes so far. */
  readonly size: number;
  /** Begins a message of its own, and forgets any that was broken off. */
  start(expectedBytes?: number): void;
  finish(): Buffer;
  /** Lets later messages overwrite all that `finish` has given. */
  rewind(): void;
  /** Begins a nested message. `close` takes the result. */
  open(field: Field): number;
  close(opened: number): void;
  /** Begins a nested `KeyValue`, and writes its key. */
  openPair(field: Field, key: string): number;
  /** The items of a repeated field go between these two. */
  openList(field: Field): void;
  closeList(): void;
  /** A nested message that `finish` gave earlier. */
  embed(field: Field, message: Buffer): void;
  string(field: Field, value: string): void;
  bool(field: Field, value: boolean): void;
  /** A safe integer, or a BigInt within 64 bits. */
  int64(field: Field, value: number | bigint): void;
  double(field: Field, value: number): void;
  bytes(field: Field, value: Uint8Array): void;
  enum(field: Field, value: number): void;
  fixed32(field: Field, value: number): void;
  /** A trace or span id, given in hexadecimal. */
  id(field: Field, hex: string): void;
  /** Nanoseconds, given as whole milliseconds since the epoch. */
  time(field: Field, ms: number): void;
}

const SLAB_BYTES = 64 * 1024;
const ROOM_FOR_A_RECORD = 4096;

/** Messages are written one after another into a slab, and leave it as views: no copy, and few allocations. */
export class SlabWriter {
  protected readonly out = new ByteBuffer();
  private from = 0;

  get size(): number {
    return this.out.end - this.from;
  }

  start(expectedBytes = 0): void {
    const { out } = this;
    const room = expectedBytes + ROOM_FOR_A_RECORD;
    const size = Math.max(room * 2, SLAB_BYTES);
    if (out.size - out.end < room || out.size > size * 2) out.renew(size);
    this.from = out.end;
  }

  rewind(): void {
    this.out.end = 0;
  }

  finish(): Buffer {
    return this.out.bytes.subarray(this.from, this.out.end);
  }
}

export function appendBytes(out: ByteBuffer, bytes: Uint8Array): void {
  out.reserve(bytes.length);
  out.bytes.set(bytes, out.end);
  out.end += bytes.length;
}
