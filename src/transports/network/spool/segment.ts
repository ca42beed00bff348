// A segment file: a head of eight bytes, then frames. The head says where the frames not yet delivered begin.
import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { clock } from '../../../util/clock';
import { remove } from '../../file/disk';
import { randomToken } from './owner';

export const SEGMENT_HEAD = 8;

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
  /** Lets go of it, and deletes it if all is confirmed. */
  close(): void;
}

export class FileSegment implements Segment {
  unread = 0;
  private fd: number | undefined;
  private readTo = SEGMENT_HEAD;
  private confirmedTo = SEGMENT_HEAD;

  private constructor(
    private readonly path: string,
    readonly isInherited: boolean,
    public size: number,
  ) {}

  static create(path: string): FileSegment {
    const segment = new FileSegment(path, false, SEGMENT_HEAD);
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

  /** The head is left as a hole of zeros, which says that nothing is delivered. */
  append(frames: Buffer, count: number): void {
    for (let done = 0; done < frames.length; ) {
      done += writeSync(this.open(), frames, done, frames.length - done, this.size + done);
    }
    this.size += frames.length;
    this.unread += count;
  }

  read(): { bytes: Buffer; offset: number } {
    const from = this.readTo;
    // Even if reading fails, it is not tried again.
    this.readTo = this.size;
    const offset = this.isInherited ? this.readHead() : from;
    return { bytes: this.readRange(offset, this.size), offset };
  }

  /** The offset is stored with its complement, so that a damaged head leads to repeats and not to losses. */
  confirm(offset: number): void {
    const head = Buffer.allocUnsafe(SEGMENT_HEAD);
    this.confirmedTo = offset;
    head.writeUInt32LE(offset, 0);
    head.writeUInt32LE(~offset >>> 0, 4);
    writeSync(this.open(), head, 0, SEGMENT_HEAD, 0);
  }

  /** Gives the descriptor back, so that a long outage does not use them up. */
  rest(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }

  close(): void {
    this.rest();
    if (this.isConfirmed) remove(this.path);
  }

  private open(): number {
    this.fd ??= openSync(this.path, 'r+');
    return this.fd;
  }

  private readHead(): number {
    const head = this.readRange(0, SEGMENT_HEAD);
    const offset = head.readUInt32LE(0);
    const isSound = offset === ~head.readUInt32LE(4) >>> 0 && offset >= SEGMENT_HEAD;
    return isSound ? Math.min(offset, this.size) : SEGMENT_HEAD;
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

/** Frames that the disk would not take. They are sent from memory in their turn. */
export class MemorySegment implements Segment {
  readonly isInherited = false;
  readonly size: number;
  isRead = false;
  isConfirmed = false;

  constructor(
    private readonly frames: Buffer,
    public unread: number,
  ) {
    this.size = frames.length;
  }

  read(): { bytes: Buffer; offset: number } {
    this.isRead = true;
    return { bytes: this.frames, offset: 0 };
  }

  confirm(offset: number): void {
    this.isConfirmed = offset >= this.size;
  }

  close(): void {}
}
