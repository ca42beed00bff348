import { randomUUID } from 'node:crypto';
import { closeSync, openSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const NEWLINE = Buffer.from('\n');

/** A private file that has no name by the time it holds anything, and so cannot be left behind. */
export class TempFile {
  size = 0;
  private readonly fd: number;
  private users = 0;
  private isClosed = false;

  constructor() {
    const path = join(tmpdir(), `millrace-${randomUUID()}`);
    this.fd = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
  }

  /** Adds whole lines. If it throws, `size` is as it was. */
  append(lines: Buffer): void {
    const bytes = lines.at(-1) === NEWLINE[0] ? lines : Buffer.concat([lines, NEWLINE]);
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(this.fd, bytes, done, bytes.length - done, this.size + done);
    }
    this.size += bytes.length;
  }

  /** A descriptor that stays open until `release` is called. */
  acquire(): number {
    this.users++;
    return this.fd;
  }

  release(): void {
    if (--this.users === 0 && this.isClosed) closeSync(this.fd);
  }

  close(): void {
    if (!this.isClosed && this.users === 0) closeSync(this.fd);
    this.isClosed = true;
  }
}
