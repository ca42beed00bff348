import {
  closeSync,
  constants,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readSync,
  type Stats,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, pause } from '../batch';
import { isSameFile, statOf } from './disk';
import type { FileSettings } from './settings';

const { O_WRONLY, O_CREAT, O_APPEND, O_TRUNC, O_NONBLOCK = 0 } = constants;
/** How often the path is looked up, to notice a rename. Until then, lines follow the renamed file. */
const LOOKUP_MS = 250;

/** Opens without blocking and waits here instead, where a thread can still be stopped. */
function openForAppend(path: string, flags: number, mode: FileSettings['mode']): number {
  for (let isFirstTry = true; ; isFirstTry = false) {
    try {
      return openSync(path, O_WRONLY | O_CREAT | O_APPEND | O_NONBLOCK | flags, mode);
    } catch (error) {
      if (codeOf(error) === 'ENOENT' && isFirstTry) mkdirSync(dirname(path), { recursive: true });
      else if (codeOf(error) === 'ENXIO' && statOf(path)?.isFIFO()) pause(10);
      else throw error;
    }
  }
}

/** A file that is open for appending. Each write is one system call, so processes never mix within a line. */
export class OpenFile {
  readonly fd: number;
  /** As of the last `refresh`. Always 0 for a pipe or a device. */
  size: number;
  private readonly identity: Stats;
  private lookedUpAt: number;

  constructor(
    readonly path: string,
    { mode, eol }: FileSettings,
    truncate: boolean,
    time: number,
  ) {
    this.fd = openForAppend(path, truncate ? O_TRUNC : 0, mode);
    try {
      this.identity = fstatSync(this.fd);
      this.size = this.isRegular ? this.identity.size : 0;
      this.lookedUpAt = time;
      if (eol && this.endsInTornLine(eol)) this.size += writeSync(this.fd, eol);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** False for a pipe or a device. */
  get isRegular(): boolean {
    return this.identity.isFile();
  }

  /** Reads the size, which other processes and copytruncate change. Returns false if the file is not at its path. */
  refresh(time: number, mustLookUp: boolean): boolean {
    if (!this.isRegular) return true;
    const { size, nlink } = fstatSync(this.fd);
    this.size = size;
    if (nlink > 0 && !mustLookUp && Math.abs(time - this.lookedUpAt) < LOOKUP_MS) return true;
    this.lookedUpAt = time;
    return isSameFile(statOf(this.path), this.identity);
  }

  sync(): void {
    if (this.isRegular) fsyncSync(this.fd);
  }

  close(): void {
    try {
      closeSync(this.fd);
    } catch {
      // The descriptor is gone either way.
    }
  }

  private endsInTornLine(eol: string): boolean {
    if (this.size === 0) return false;
    const last = Buffer.alloc(1);
    try {
      const fd = openSync(this.path, 'r');
      readSync(fd, last, 0, 1, this.size - 1);
      closeSync(fd);
    } catch {
      return false; // It may be a file that we can only write.
    }
    if (last[0] === 0x0a || last[0] === Buffer.from(eol).at(-1)) return false;
    // A line that another process is in the middle of writing is not torn.
    pause(2);
    return fstatSync(this.fd).size === this.size;
  }
}
