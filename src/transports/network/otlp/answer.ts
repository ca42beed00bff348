import type { Reply } from '../http/client';

export interface PartialSuccess {
  /** How many records a server that took the request has rejected all the same. */
  rejected: number;
  /** What the server had to say, if anything. */
  message: string;
}

const isProtobuf = (headers: Reply['headers']): boolean => headers['content-type']?.includes('protobuf') === true;

/** A Protobuf message's numbers and runs of bytes, by field number. Throws a RangeError if it is malformed. */
function fieldsOf(message: Buffer): Map<number, number | Buffer> {
  const fields = new Map<number, number | Buffer>();
  let at = 0;
  const varint = (): number => {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 128) {
      byte = message.readUInt8(at++);
      value += (byte & 0x7f) * scale;
    }
    return value;
  };
  while (at < message.length) {
    const tag = varint();
    const type = tag & 7;
    if (type === 0) {
      fields.set(tag >>> 3, varint());
      continue;
    }
    const length = type === 2 ? varint() : type === 1 ? 8 : 4;
    fields.set(tag >>> 3, message.subarray(at, at + length));
    at += length;
  }
  return fields;
}

function partialSuccessOf({ headers, body }: Reply): { rejectedLogRecords?: unknown; errorMessage?: unknown } {
  if (!isProtobuf(headers)) return JSON.parse(body.toString()).partialSuccess ?? {};
  const message = fieldsOf(body).get(1);
  const fields = Buffer.isBuffer(message) ? fieldsOf(message) : undefined;
  return { rejectedLogRecords: fields?.get(1), errorMessage: fields?.get(2) };
}

/** Reads an `ExportLogsServiceResponse`. One that cannot be read is a full success, as its status says. */
export function readSuccess(reply: Reply): PartialSuccess {
  try {
    const { rejectedLogRecords, errorMessage } = partialSuccessOf(reply);
    return { rejected: Math.max(0, Math.floor(Number(rejectedLogRecords)) || 0), message: String(errorMessage ?? '') };
  } catch {
    return { rejected: 0, message: '' };
  }
}

/** The message in the `Status` that comes with a failure, if there is one. */
export function readFailure({ headers, body }: Reply): string {
  try {
    return String((isProtobuf(headers) ? fieldsOf(body).get(2) : JSON.parse(body.toString()).message) ?? '');
  } catch {
    return '';
  }
}
