// A record on disk: its length and its CRC-32, each four bytes, little-endian, and then its bytes.
import type { ByteBuffer } from '../../../util/bytes';

export const FRAME_HEAD = 8;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** The same as zlib's, which Node offers only from 20.15 on. */
function crc32(bytes: Buffer): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

export function appendFrame(out: ByteBuffer, record: Buffer): void {
  out.reserve(FRAME_HEAD + record.length);
  out.view.setUint32(out.end, record.length, true);
  out.view.setUint32(out.end + 4, crc32(record), true);
  out.bytes.set(record, out.end + FRAME_HEAD);
  out.end += FRAME_HEAD + record.length;
}

function recordAt(bytes: Buffer, at: number): Buffer | undefined {
  const start = at + FRAME_HEAD;
  const end = start + bytes.readUInt32LE(at);
  if (end === start || end > bytes.length) return undefined;
  const record = bytes.subarray(start, end);
  return crc32(record) === bytes.readUInt32LE(at + 4) ? record : undefined;
}

/**
 * The records that are whole, as views of `bytes`. Damage is passed over byte by byte, up to the next good frame.
 * `skipped` counts those bytes, but not a torn tail.
 */
export function readFrames(bytes: Buffer): { records: Buffer[]; skipped: number } {
  const records: Buffer[] = [];
  let skipped = 0;
  let lastEnd = 0;
  for (let at = 0; at + FRAME_HEAD < bytes.length; ) {
    const record = recordAt(bytes, at);
    if (!record) {
      at++;
      continue;
    }
    records.push(record);
    skipped += at - lastEnd;
    at = lastEnd = at + FRAME_HEAD + record.length;
  }
  return { records, skipped };
}
