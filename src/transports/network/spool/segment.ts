// A segment file: a header of eight bytes, then frames. The header says where the frames not yet delivered begin.
import { closeSync, existsSync, openSync, readSync, renameSync, writeSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { clock } from '../../../util/clock';
import { fileNamesIn, remove } from '../../file/disk';
import { randomToken } from './owner';

export const HEADER_BYTES = 8;

const SEGMENT_FILE = /^(\d+-\d+-[0-9a-f]+)\.(\d+-[0-9a-f]{8}-[0-9a-f]+)\.segment$/;
let segmentsMade = 0;

/** Unique, and sorts by the time of its making. */
export function newSegmentId(): string {
  const padded = (value: number, width: number): string => String(Math.floor(value)).padStart(width, '0');
  return `${padded(clock.now(), 15)}-${padded(segmentsMade++, 9)}-${randomToken()}`;
}

export const segmentFileName = (id: string, owner: string): string => `${id}.${owner}.segment`;

export function parseSegmentFileName(name: string): { id: string; owner: string } | undefined {
  const match = SEGMENT_FILE.exec(name);
  return match ? { id: match[1], owner: match[2] } : undefined;
}

/** Frames in a row, which the spool reads once and confirms in order. */
export interface Segment {
  readonly isInherited: boolean;
  /** Where its frames end. */
  readonly size: number;
  /** How many records this process has written and not read back. */
  unread: number;
  /** The frames that have not been read yet, and their offset. */
  read(): { bytes: Buffer; offset: number };
  /** Notes that all before `offset` is delivered. */
  confirm(offset: number): void;
  readonly isRead: boolean;
  readonly isConfirmed: boolean;
  /** Closes it, and deletes it if all is confirmed. */
  close(): void;
}

export class FileSegment implements Segment {
  unread = 0;
  private fd: number | undefined;
  private readTo = HEADER_BYTES;
  private confirmedTo = HEADER_BYTES;

  private constructor(
    private readonly path: string,
    readonly isInherited: boolean,
    public size: number,
  ) {}

  static create(path: string): FileSegment {
    const segment = new FileSegment(path, false, HEADER_BYTES);
    segment.fd = openSync(path, 'wx+');
    return segment;
  }

  static inherit(path: string, size: number): FileSegment {
    return new FileSegment(path, true, size);
  }

  get isRead(): boolean {
    return this.readTo >= this.size;
  }

  get isConfirmed(): boolean {
    return this.confirmedTo >= this.size;
  }

  /**
   * Returns false if the file no longer has its name: another process has taken it over, or it was deleted. The frames
   * then have to be written elsewhere, since a new owner sends only what the file held at the rename. Checking after
   * the write avoids a race: if the name is still there, any rename comes later and includes these frames.
   *
   * The header is left as a hole of zeros, which says that nothing is delivered.
   */
  append(frames: Buffer, count: number): boolean {
    for (let done = 0; done < frames.length; ) {
      done += writeSync(this.open(), frames, done, frames.length - done, this.size + done);
    }
    if (!existsSync(this.path)) return false;
    this.size += frames.length;
    this.unread += count;
    return true;
  }

  read(): { bytes: Buffer; offset: number } {
    const from = this.readTo;
    // Even if reading fails, it is not tried again.
    this.readTo = this.size;
    const offset = this.isInherited ? this.readHeader() : from;
    return { bytes: this.readRange(offset, this.size), offset };
  }

  /** The offset is stored with its complement, so that a damaged header leads to repeats and not to losses. */
  confirm(offset: number): void {
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    this.confirmedTo = offset;
    // The file is about to be deleted, and a full disk might refuse the write.
    if (this.isInherited && this.isConfirmed) return;
    header.writeUInt32LE(offset, 0);
    header.writeUInt32LE(~offset >>> 0, 4);
    writeSync(this.open(), header, 0, HEADER_BYTES, 0);
  }

  /** Closes the file until it is next needed, so that a long outage does not use up the descriptors. */
  closeFile(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }

  close(): void {
    this.closeFile();
    if (this.isConfirmed) remove(this.path);
  }

  private open(): number {
    if (this.fd === undefined && !this.isInherited && !existsSync(this.path)) this.takeBack();
    this.fd ??= openSync(this.path, 'r+');
    return this.fd;
  }

  /** Undoes the takeover by a process that mistook this one for dead. The loggers here are waiting for the records. */
  private takeBack(): void {
    const folder = dirname(this.path);
    const { id } = parseSegmentFileName(basename(this.path))!;
    const name = fileNamesIn(folder).find((each) => parseSegmentFileName(each)?.id === id);
    if (name) renameSync(join(folder, name), this.path);
  }

  private readHeader(): number {
    const header = this.readRange(0, HEADER_BYTES);
    const offset = header.readUInt32LE(0);
    const isValid = offset === ~header.readUInt32LE(4) >>> 0 && offset >= HEADER_BYTES;
    return isValid ? Math.min(offset, this.size) : HEADER_BYTES;
  }

  private readRange(from: number, to: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(to - from);
    let length = 0;
    while (length < bytes.length) {
      const count = readSync(this.open(), bytes, length, bytes.length - length, from + length);
      if (count === 0) break;
      length += count;
    }
    return bytes.subarray(0, length);
  }
}

/** Frames that the disk would not take. They are sent from memory after all that is on disk. */
export class MemorySegment implements Segment {
  readonly isInherited = false;
  readonly size: number;
  isRead = false;
  private confirmedTo = 0;

  constructor(
    private readonly frames: Buffer,
    public unread: number,
  ) {
    this.size = frames.length;
  }

  get isConfirmed(): boolean {
    return this.confirmedTo >= this.size;
  }

  get unconfirmedFrames(): Buffer {
    return this.frames.subarray(this.confirmedTo);
  }

  read(): { bytes: Buffer; offset: number } {
    this.isRead = true;
    return { bytes: this.frames, offset: 0 };
  }

  confirm(offset: number): void {
    this.confirmedTo = offset;
  }

  close(): void {}
}
