import { ByteBuffer } from '../util/bytes';

/** Memory that is never touched costs nothing, so this is large enough for nearly every record. */
const SCRATCH_BYTES = 1 << 20;

/**
 * Until this buffer first grows, V8 treats its fields as constants, and compiles its address into the encoder. V8 tracks
 * that for a whole class, so this subclass keeps the growth of other buffers from undoing it.
 */
class Scratch extends ByteBuffer {}

/** Where a line is encoded. Whoever appends puts `end` back afterwards, which lets uses nest. */
export const scratch: ByteBuffer = new Scratch(SCRATCH_BYTES);

/** Gives back the memory that a large record took, unless the buffer is still in use. */
export function releaseScratch(): void {
  if (scratch.isOversized && scratch.end === 0) scratch.clear();
}
