import type { Report } from '../report';

export type Chunks = AsyncIterable<Buffer>;

const MAGIC_LENGTH = 4;
const OTHER_ARCHIVES: Record<string, string> = {
  '28b52ffd': 'zstd',
  fd377a58: 'xz',
  '504b0304': 'zip',
  '425a6839': 'bzip2',
};

export const isGzip = (head: Buffer): boolean => head[0] === 0x1f && head[1] === 0x8b;

/** The first bytes of a stream, and then the whole of it. */
export async function peek(chunks: Chunks): Promise<[head: Buffer, whole: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  // A short first line on a pipe does not wait for a second.
  while (head.length < MAGIC_LENGTH && !head.includes('\n')) {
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

async function* gunzipped(chunks: Chunks, source: string, report: Report): Chunks {
  const { createGunzip }: typeof import('node:zlib') = require('node:zlib');
  const { pipeline }: typeof import('node:stream') = require('node:stream');
  // An error on the way in comes out of the stream below.
  const gunzip = pipeline(copied(chunks), createGunzip({ chunkSize: 64 * 1024 }), () => {});
  try {
    yield* gunzip;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    // Iterating stops at the error, with good bytes still in the stream.
    for (let rest = gunzip.read(); rest !== null; rest = gunzip.read()) yield rest;
    report.warn(`${source} is damaged (${message}), and was read only up to there`);
  }
}

/** The content of a stream that may be gzipped. Other archives are refused by name, rather than read as garbage. */
export async function* unpacked(chunks: Chunks, source: string, report: Report): Chunks {
  const [head, whole] = await peek(chunks);
  refuseOtherArchives(head, source);
  yield* isGzip(head) ? gunzipped(whole, source, report) : whole;
}

export function refuseOtherArchives(head: Buffer, source: string): void {
  const kind = OTHER_ARCHIVES[head.toString('hex', 0, MAGIC_LENGTH)];
  if (kind) throw new Error(`${source} is a ${kind} archive, and only gzip can be read: unpack it first`);
}
