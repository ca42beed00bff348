import { closeSync, constants, fstatSync, fsyncSync, mkdirSync, openSync, type Stats, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Batch, codeOf, type Outcome, pause, writeLines } from '../batch';
import { ifPossible, isSameFile, statOf, tailOf, withDescriptor } from './disk';
import type { FileSettings } from './settings';

const { O_APPEND, O_NONBLOCK = 0 } = constants;
/** After these, the descriptor is as good as a new one. */
const NO_ROOM = ['ENOSPC', 'EDQUOT', 'EFBIG'];

/** Opens without blocking and waits here instead, where a thread can still be stopped. */
function openForAppend(path: string, flags: number, mode: FileSettings['mode']): number {
  for (let isFirstTry = true; ; isFirstTry = false) {
    try {
      return openSync(path, flags | O_APPEND | O_NONBLOCK, mode);
    } catch (error) {
      if (codeOf(error) === 'ENOENT' && isFirstTry) mkdirSync(dirname(path), { recursive: true });
      else if (codeOf(error) === 'ENXIO' && statOf(path)?.isFIFO()) pause(10);
      else throw error;
    }
  }
}

/** A file that is open for appending. Each write is one system call, so processes never mix within a line. */
export class OpenFile {
  /** False for a pipe or a device. */
  readonly isRegular: boolean;
  /** As last asked for, plus what was written since. Always 0 for a pipe or a device. */
  size: number;
  /** Set when the path should be opened afresh: the file has moved, or a write has failed. */
  isStale = false;
  private fd: number;
  private readonly identity: Stats;
  private lastLine: 'whole' | 'unknown' | 'failed' = 'unknown';

  constructor(
    readonly path: string,
    flags: number,
    private readonly settings: FileSettings,
  ) {
    this.fd = openForAppend(path, flags, settings.mode);
    try {
      this.identity = fstatSync(this.fd);
    } catch (error) {
      this.close();
      throw error;
    }
    this.isRegular = this.identity.isFile();
    this.size = this.isRegular ? this.identity.size : 0;
    // A new file survives a power cut only if its folder's entry does. Windows cannot sync a folder.
    if (settings.fsync && this.isRegular) ifPossible(() => withDescriptor(dirname(path), fsyncSync));
  }

  get inode(): number {
    return this.identity.ino;
  }

  /** Whether lines that are written now could be read by anyone. */
  get isUsable(): boolean {
    try {
      return this.fd >= 0 && (fstatSync(this.fd).nlink > 0 || !this.isRegular);
    } catch (error) {
      return !['EBADF', 'ESTALE'].includes(codeOf(error) ?? '');
    }
  }

  isSameAs(other: OpenFile): boolean {
    return isSameFile(other.identity, this.identity);
  }

  /** Learns whether the file is still at its path, and its size. Throws if the path may not be looked up. */
  lookUp(): void {
    if (!this.isRegular) return;
    const stats = statOf(this.path);
    if (isSameFile(stats, this.identity)) this.size = stats.size;
    else this.isStale = true;
  }

  /** Learns the size, which other processes and copytruncate change. It works without access to the folder. */
  readSize(): void {
    const stats = this.isRegular ? ifPossible(() => fstatSync(this.fd)) : undefined;
    if (stats) this.size = stats.size;
    if (this.isRegular && !stats?.nlink) this.isStale = true;
  }

  /** Appends a batch's lines from `outcome.written` up to `to`, and counts them there. Throws if not all went out. */
  append(batch: Batch, to: number, outcome: Outcome): void {
    const from = outcome.written;
    try {
      if (this.lastLine !== 'whole') this.endTornLine();
      const { written, error } = writeLines(this.fd, batch, from, to);
      if (this.settings.fsync && this.isRegular && written > from) fsyncSync(this.fd);
      outcome.written = written;
      if (error) throw error;
      if (this.isRegular) this.size += batch.ends[to - 1] - (from > 0 ? batch.ends[from - 1] : 0);
    } catch (error) {
      this.lastLine = 'failed';
      this.isStale ||= !this.isRegular || !NO_ROOM.includes(codeOf(error) ?? '');
      // Other code has closed the descriptor, and its number may soon be another file's.
      if (codeOf(error) === 'EBADF' && !this.isUsable) this.fd = -1;
      throw error;
    }
  }

  close(): void {
    ifPossible(() => closeSync(this.fd));
    this.fd = -1;
  }

  /** A kill or a full disk can leave half a line, which must not swallow the next one. */
  private endTornLine(): void {
    const { eol } = this.settings;
    this.readSize();
    if (eol && this.size > 0 && this.endsInTornLine(eol)) this.size += writeSync(this.fd, eol);
    this.lastLine = 'whole';
  }

  private endsInTornLine(eol: string): boolean {
    const last = this.isStale ? undefined : ifPossible(() => tailOf(this.path, 1)[0]);
    // It may be a file that we can only write.
    if (last === undefined) return this.lastLine === 'failed';
    if (last === 0x0a || last === Buffer.from(eol).at(-1)) return false;
    // A line that another process is in the middle of writing is not torn.
    pause(2);
    return fstatSync(this.fd).size === this.size;
  }
}
