import type { Reply } from '../http/client';

export interface PartialSuccess {
  /** How many records a server that took the request has rejected all the same. */
  rejected: number;
  /** What the server had to say, if anything. */
  message: string;
}

/** An answer that does not name its type is taken to be of the request's, as the specification has it. */
const isProtobuf = ({ headers }: Reply, requestType: string): boolean =>
  (headers['content-type'] ?? requestType).includes('protobuf');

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

function partialSuccessOf(reply: Reply, requestType: string): [rejected: unknown, message: unknown] {
  if (!isProtobuf(reply, requestType)) {
    // Some servers keep the field names of the schema.
    const answer = JSON.parse(reply.body.toString());
    const found = answer.partialSuccess ?? answer.partial_success ?? {};
    return [found.rejectedLogRecords ?? found.rejected_log_records, found.errorMessage ?? found.error_message];
  }
  const message = fieldsOf(reply.body).get(1);
  const fields = Buffer.isBuffer(message) ? fieldsOf(message) : undefined;
  return [fields?.get(1), fields?.get(2)];
}

/** Reads an `ExportLogsServiceResponse`. One that cannot be read is a full success, as its status says. */
export function readSuccess(reply: Reply, requestType: string): PartialSuccess {
  const full = { rejected: 0, message: '' };
  if (reply.body.length === 0) return full;
  try {
    const [rejected, message] = partialSuccessOf(reply, requestType);
    return { rejected: Math.max(0, Math.floor(Number(rejected)) || 0), message: String(message ?? '') };
  } catch {
    return full;
  }
}

function statusMessageOf(reply: Reply, requestType: string): string | undefined {
  try {
    const { body } = reply;
    const message = isProtobuf(reply, requestType) ? fieldsOf(body).get(2) : JSON.parse(body.toString()).message;
    return typeof message === 'string' || Buffer.isBuffer(message) ? message.toString() : undefined;
  } catch {
    return undefined;
  }
}

/** The reason for a failure: the message of its `Status`, or else the answer itself if that is text. */
export function readFailure(reply: Reply, requestType: string): string {
  const text = reply.body.toString();
  const isText = !/[^\P{Cc}\s]/u.test(text);
  // Text with no stated type could pass for Protobuf by chance, so JSON is all that is looked for in it.
  return statusMessageOf(reply, isText ? 'json' : requestType) ?? (isText ? text : '');
}
