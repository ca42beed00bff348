import type { MessagePort } from 'node:worker_threads';
import type { Batch } from '../batch';
import type { Ring } from './ring';
import type { FileSettings } from './settings';
import type { WriterEvent } from './writer';

export interface ThreadData {
  settings: FileSettings;
  owner: string;
  memory: SharedArrayBuffer;
  /** Carries reports out and the log's neighbours in. Unlike `parentPort`, it can be read without the event loop. */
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

/** What a frame can have in place of a count of lines. */
const COMMANDS = { close: -1, reopen: -2, readNeighbours: -3 };
export type Command = keyof typeof COMMANDS;

/** A frame is two doubles (count and time), the ends of the lines, and their bytes. */
export function sendBatch(ring: Ring, { bytes, ends, count }: Batch, time: number): boolean {
  return (
    ring.write(new Uint8Array(Float64Array.of(count, time).buffer)) &&
    ring.write(new Uint8Array(ends.buffer, 0, count * 4)) &&
    ring.write(bytes.subarray(0, ends[count - 1] ?? 0))
  );
}

export function sendCommand(ring: Ring, command: Command, time: number): void {
  ring.write(new Uint8Array(Float64Array.of(COMMANDS[command], time).buffer));
}

const reusedBytes = Buffer.allocUnsafeSlow(128 * 1024);

/** The next command or batch. A batch is good until the one after it. */
export function receiveFrame(ring: Ring): { work: Batch | Command; time: number } {
  const header = new Float64Array(2);
  ring.read(new Uint8Array(header.buffer));
  const [count, time] = header;
  if (count < 0) return { work: (Object.keys(COMMANDS) as Command[]).find((name) => COMMANDS[name] === count)!, time };
  const ends = new Int32Array(count);
  ring.read(new Uint8Array(ends.buffer));
  const length = ends[count - 1] ?? 0;
  const bytes = length > reusedBytes.length ? Buffer.allocUnsafeSlow(length) : reusedBytes.subarray(0, length);
  ring.read(bytes);
  return { work: { bytes, ends, count }, time };
}
