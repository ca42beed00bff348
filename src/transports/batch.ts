import { writeSync } from 'node:fs';

/** Whole lines, back to back from the start of `bytes`. Line `i` ends at `ends[i]`. */
export interface Batch {
  bytes: Buffer;
  ends: Int32Array;
  count: number;
}

/** How many of a batch's lines went out whole, and why the others did not. */
export interface Outcome {
  written: number;
  error?: Error;
}

export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

/** Stops this thread. Where there is no shared memory to wait on, it spins. */
export function pause(ms: number): void {
  if (typeof SharedArrayBuffer === 'function') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  else for (const end = process.uptime() + ms / 1000; process.uptime() < end; );
}

/**
 * Writes lines `from` up to `to`, through short writes, and waits for a full pipe.
 * `written` in the outcome counts from the start of the batch.
 */
export function writeLines(fd: number, { bytes, ends }: Batch, from: number, to: number): Outcome {
  const end = ends[to - 1];
  let at = from > 0 ? ends[from - 1] : 0;
  while (at < end) {
    try {
      at += writeSync(fd, bytes, at, end - at);
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') {
        pause(1);
        continue;
      }
      let written = from;
      while (ends[written] <= at) written++;
      return { written, error: error as Error };
    }
  }
  return { written: to };
}
