// Gives newest first what can only be read forward: archives, pipes and files that need conversion.
import * as fs from 'node:fs';
import { join } from 'node:path';
import type { Batches, Entry } from '../parse/entry';
import { parseLines } from '../parse/parse-lines';
import type { FieldMap } from '../types';

/** Bytes of matches that are held in memory. More go through a temporary file. */
const MOST_HELD = 4 * 1024 * 1024;

/** The lines at one offset, and which of the records in them are meant. */
type Packed = [offset: number, written: string, indexes: number[]];

/** Text is far smaller than its records, and does not keep alive the block that it was cut from. */
function pack(batch: Entry[]): Buffer {
  const packed: Packed[] = [];
  for (const { offset, written, index } of batch) {
    if (index > 0 && packed.at(-1)?.[0] === offset) packed.at(-1)![2].push(index);
    else packed.push([offset, written, [index]]);
  }
  return Buffer.from(JSON.stringify(packed));
}

function unpack(bytes: Buffer, source: string, map: FieldMap | undefined): Entry[] {
  return (JSON.parse(bytes.toString()) as Packed[]).flatMap(([offset, written, indexes]) => {
    const lines = Buffer.from(written);
    const wanted = new Set(indexes);
    const entries = parseLines(lines, 0, lines.length, map).filter(
      ({ start, index }) => start === 0 && wanted.has(index),
    );
    return entries.map((entry) => Object.assign(entry, { source, offset }));
  });
}

/** A stack of buffers in a private file, which has no name by the time it holds anything and so cannot be left behind. */
class Spill {
  private readonly fd: number;
  private readonly lengths: number[] = [];
  private size = 0;

  constructor() {
    const { tmpdir }: typeof import('node:os') = require('node:os');
    const { randomUUID }: typeof import('node:crypto') = require('node:crypto');
    const path = join(tmpdir(), `millrace-${randomUUID()}`);
    this.fd = fs.openSync(path, 'wx+', 0o600);
    fs.unlinkSync(path);
  }

  push(bytes: Buffer): void {
    fs.writeFileSync(this.fd, bytes);
    this.lengths.push(bytes.length);
    this.size += bytes.length;
  }

  async pop(): Promise<Buffer | undefined> {
    const length = this.lengths.pop();
    if (length === undefined) return undefined;
    this.size -= length;
    const bytes = Buffer.allocUnsafe(length);
    await new Promise((resolve, reject) => {
      fs.read(this.fd, bytes, 0, length, this.size, (error) => (error ? reject(error) : resolve(undefined)));
    });
    return bytes;
  }

  close(): void {
    fs.closeSync(this.fd);
  }
}

/** No more than the last `wanted` records need be given. While it reads it gives empty batches. */
export async function* reversed(batches: Batches, wanted: number, source: string): Batches {
  const held: Array<{ bytes: Buffer; records: number }> = [];
  let heldRecords = 0;
  let heldBytes = 0;
  let map: FieldMap | undefined;
  let spill: Spill | undefined;
  try {
    for await (const batch of batches) {
      yield [];
      if (batch.length === 0) continue;
      const newest = { bytes: pack(batch), records: batch.filter((entry) => !entry.isStray).length };
      map ??= batch.find((entry) => entry.map)?.map;
      held.push(newest);
      heldRecords += newest.records;
      heldBytes += newest.bytes.length;
      while (held.length > 1 && heldRecords - held[0].records >= wanted) {
        const oldest = held.shift()!;
        heldRecords -= oldest.records;
        heldBytes -= oldest.bytes.length;
      }
      if (heldBytes <= MOST_HELD) continue;
      spill ??= new Spill();
      for (const { bytes } of held.splice(0)) spill.push(bytes);
      heldRecords = heldBytes = 0;
    }
    const pop = async (): Promise<Buffer | undefined> => held.pop()?.bytes ?? spill?.pop();
    for (let bytes = await pop(); bytes; bytes = await pop()) yield unpack(bytes, source, map).reverse();
  } finally {
    spill?.close();
  }
}
