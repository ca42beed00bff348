// Reads gzip, and refuses other archives by name rather than read them as garbage.
import type { Warn } from './source';

export type Chunks = AsyncIterable<Buffer>;

const MAGIC_LENGTH = 4;
const OTHER_ARCHIVES: Record<string, RegExp> = {
  zstd: /^28b52ffd/,
  xz: /^fd377a58/,
  zip: /^504b0304/,
  bzip2: /^425a683[1-9]/,
  lz4: /^04224d18/,
  lzip: /^4c5a4950/,
  '7z': /^377abcaf/,
  compress: /^1f9d/,
};

export const isGzip = (head: Buffer): boolean => head[0] === 0x1f && head[1] === 0x8b;

export function refuseOtherArchives(head: Buffer, source: string): void {
  const magic = head.toString('hex', 0, MAGIC_LENGTH);
  const kind = Object.keys(OTHER_ARCHIVES).find((name) => OTHER_ARCHIVES[name].test(magic));
  if (kind) throw new Error(`${source} is a ${kind} archive, and only gzip can be read: unpack it first`);
}

/** The first bytes of a stream, and then the whole of it. */
export async function peek(
  chunks: Chunks,
  isEnough: (head: Buffer) => boolean,
): Promise<[head: Buffer, whole: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (!isEnough(head)) {
    const { done, value } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* whole(): Chunks {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, whole()];
}

async function* copied(chunks: Chunks): Chunks {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}

async function* gunzipped(chunks: Chunks, source: string, warn: Warn, chunkSize: number): Chunks {
  const { createGunzip }: typeof import('node:zlib') = require('node:zlib');
  const { pipeline }: typeof import('node:stream') = require('node:stream');
  // An error on the way in comes out of the stream below.
  const gunzip = pipeline(copied(chunks), createGunzip({ chunkSize, highWaterMark: chunkSize } as object), () => {});
  try {
    for await (const chunk of gunzip) {
      // The stream joins all that it has ready.
      for (let at = 0; at < chunk.length; at += chunkSize) yield chunk.subarray(at, at + chunkSize);
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    // Iterating stops at the error, with good bytes still in the stream.
    for (let rest = gunzip.read(); rest !== null; rest = gunzip.read()) yield rest;
    warn(`${source} is damaged (${message}), and was read only up to there`);
  }
}

/** The content of a stream that may be gzipped. An archive gives chunks of about `chunkSize`. */
export async function* unpacked(chunks: Chunks, source: string, warn: Warn, chunkSize: number): Chunks {
  // A short first line on a pipe does not wait for a second.
  const [head, whole] = await peek(chunks, (bytes) => bytes.length >= MAGIC_LENGTH || bytes.includes('\n'));
  refuseOtherArchives(head, source);
  yield* isGzip(head) ? gunzipped(whole, source, warn, chunkSize) : whole;
}
