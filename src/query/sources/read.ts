// The matches of one file or stream, in either order.
import * as fs from 'node:fs';
import { join } from 'node:path';
import type { Batches, Entry } from '../parse/entry';
import { parseLine } from '../parse/parse-lines';
import type { Query } from '../query';
import type { Report } from '../report';
import type { Scanner } from '../scanner';
import { encodingOf, LineJoiner } from './lines';
import { LogFile } from './log-file';
import { type Chunks, peek, refuseOtherArchives, unpacked } from './unpack';

/** Characters of matches that are held in memory to be turned round. More go through a temporary file. */
const MOST_HELD = 4 * 1024 * 1024;

async function* counted(chunks: Chunks, report: Report): Chunks {
  for await (const chunk of chunks) {
    report.bytesRead += chunk.length;
    yield chunk;
  }
}

const together = (batches: Entry[][]): Entry[] => ([] as Entry[]).concat(...batches);

async function* forward(chunks: Chunks, source: string, scanner: Scanner): Batches {
  const [head, content] = await peek(unpacked(counted(chunks, scanner.report), source, scanner.report));
  const joiner = new LineJoiner(source, scanner.report, encodingOf(head));
  for await (const chunk of content) yield together(joiner.push(chunk).map((block) => scanner.scan(block, source)));
  yield scanner.scan(joiner.release(), source);
}

async function* backward(chunks: Chunks, source: string, report: Report, scan: (block: Buffer) => Entry[]): Batches {
  const joiner = new LineJoiner(source, report, 'utf-8', true);
  for await (const chunk of chunks) yield together(joiner.push(chunk).map((block) => scan(block).reverse()));
  yield scan(joiner.release()).reverse();
}

const reparse = (lines: string[]): Entry[] => lines.flatMap((line) => parseLine(line) ?? []);

/** A private file that has no name by the time it holds anything, and so cannot be left behind. */
function openSpill(): { writer: number; reader: LogFile } {
  const { tmpdir }: typeof import('node:os') = require('node:os');
  const { randomUUID }: typeof import('node:crypto') = require('node:crypto');
  const path = join(tmpdir(), `millrace-${randomUUID()}`);
  const writer = fs.openSync(path, 'wx', 0o600);
  try {
    return { writer, reader: new LogFile(path) };
  } catch (error) {
    fs.closeSync(writer);
    throw error;
  } finally {
    fs.unlinkSync(path);
  }
}

/** Turns round what can only be read forward. No more than the last `wanted` entries need be given. */
async function* reversed(batches: Batches, wanted: number, source: string, report: Report): Batches {
  // Each is the lines of one batch, joined: that is far smaller than their records, and lets go of their block.
  const held: Array<{ text: string; count: number }> = [];
  let heldCount = 0;
  let heldLength = 0;
  let spill: ReturnType<typeof openSpill> | undefined;
  try {
    for await (const batch of batches) {
      if (batch.length === 0) continue;
      const text = ['', ...batch.map((entry) => entry.line)].join('\n');
      held.push({ text, count: batch.length });
      heldCount += batch.length;
      heldLength += text.length;
      while (held.length > 1 && heldCount - held[0].count >= wanted) {
        const oldest = held.shift()!;
        heldCount -= oldest.count;
        heldLength -= oldest.text.length;
      }
      if (heldLength <= MOST_HELD) continue;
      spill ??= openSpill();
      for (const { text } of held.splice(0)) fs.writeFileSync(spill.writer, text);
      heldCount = heldLength = 0;
    }
    for (const { text } of held.reverse()) yield reparse(text.split('\n')).reverse();
    if (!spill) return;
    spill.reader.refresh();
    const chunks = spill.reader.chunks(0, spill.reader.stats.size, true);
    yield* backward(chunks, source, report, (block) => reparse(block.toString().split('\n')));
  } finally {
    if (spill) fs.closeSync(spill.writer);
    spill?.reader.close();
  }
}

type Paging = Pick<Query, 'order' | 'start' | 'limit'>;

export const IN_ORDER: Paging = { order: 'asc', start: 0, limit: Infinity };

export function readStream(chunks: Chunks, source: string, scanner: Scanner, { order, start, limit }: Paging): Batches {
  const batches = forward(chunks, source, scanner);
  return order === 'asc' ? batches : reversed(batches, start + limit, source, scanner.report);
}

/** Newest first, plain UTF-8 is read from its end, so that the time taken does not depend on its size. */
export function readFile(file: LogFile, scanner: Scanner, paging: Paging, end = file.stats.size): Batches {
  const { path } = file;
  const { report } = scanner;
  if (paging.order === 'asc' || file.isZipped() || encodingOf(file.head()) !== 'utf-8') {
    return readStream(file.chunks(0, end), path, scanner, paging);
  }
  refuseOtherArchives(file.head(), path);
  return backward(counted(file.chunks(0, end, true), report), path, report, (block) => scanner.scan(block, path));
}

/** One log's files, given oldest first. The newest is read up to `end`. */
export async function* readFiles(files: LogFile[], scanner: Scanner, paging: Paging, end?: number): Batches {
  for (const file of paging.order === 'asc' ? files : files.toReversed()) {
    yield* readFile(file, scanner, paging, file === files.at(-1) ? end : undefined);
  }
}
