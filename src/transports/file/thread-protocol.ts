import type { MessagePort } from 'node:worker_threads';
import type { Batch } from '../batch';
import type { Ring } from './ring';
import type { FileSettings } from './settings';
import type { WriterEvent } from './writer';

export interface ThreadData {
  settings: FileSettings;
  memory: SharedArrayBuffer;
  /** For reports. Unlike `parentPort`, the other side can read it without its event loop. */
  port: MessagePort;
}

/** A message loses an Error's `code` and other fields, so they travel as a plain object. */
export type PlainError = { message: string } & Record<string, unknown>;
export const flattenError = (error: Error): PlainError => ({ ...error, message: error.message });
export const reviveError = (fields: PlainError): Error => Object.assign(new Error(fields.message), fields);

export type Report =
  | ['batch', count: number, written: number, error: PlainError | undefined]
  | ['error', error: PlainError]
  | Exclude<WriterEvent, ['error', Error]>;

/** In place of a count of lines: the thread is to close the file and end. */
const CLOSE = -1;

/** A frame is two doubles (count and time), the ends of the lines, and their bytes. No lines means: reopen. */
export function sendBatch(ring: Ring, { bytes, ends, count }: Batch, time: number): boolean {
  return (
    ring.write(new Uint8Array(Float64Array.of(count, time).buffer)) &&
    ring.write(new Uint8Array(ends.buffer, 0, count * 4)) &&
    ring.write(bytes.subarray(0, ends[count - 1] ?? 0))
  );
}

export function sendClose(ring: Ring): void {
  ring.write(new Uint8Array(Float64Array.of(CLOSE, 0).buffer));
}

const reusedBytes = Buffer.allocUnsafeSlow(128 * 1024);

/** The next batch, good until the one after it, or undefined if the thread is to end. */
export function receiveBatch(ring: Ring): { batch: Batch; time: number } | undefined {
  const header = new Float64Array(2);
  ring.read(new Uint8Array(header.buffer));
  const [count, time] = header;
  if (count === CLOSE) return undefined;
  const ends = new Int32Array(count);
  ring.read(new Uint8Array(ends.buffer));
  const length = ends[count - 1] ?? 0;
  const bytes = length > reusedBytes.length ? Buffer.allocUnsafeSlow(length) : reusedBytes.subarray(0, length);
  ring.read(bytes);
  return { batch: { bytes, ends, count }, time };
}
