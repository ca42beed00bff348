import { markFinished, markUnfinished, type Unfinished } from '../../../core/exit';
import { ByteBuffer } from '../../../util/bytes';
import { type Cancel, clock } from '../../../util/clock';
import { diagnose } from '../../../util/diagnostics';
import { plural } from '../../../util/plural';
import { Queue } from '../../../util/queue';
import { codeOf } from '../../batch';
import { unlessGone } from '../../file/disk';
import { WriteBudget } from '../../write-budget';
import type { ShippingSettings } from '../options';
import { type Store, type StoredBatch, takeBatch } from '../store';
import { DiskFaults } from './faults';
import { SpoolFolder } from './folder';
import { appendFrame, readFrames } from './frames';
import { HEARTBEAT_MS } from './owner';
import { type FileSegment, MemorySegment, type Segment } from './segment';

/** Under load, records are buffered until they come to this many bytes, or the first is this old. */
const WRITE_BYTES = 64 * 1024;
const MAX_BUFFERED_MS = 100;
/** A segment is read back whole, so this bounds the memory that a backlog takes. */
const SEGMENT_BYTES = 1024 * 1024;
/** The most that is held in memory while the disk takes nothing. */
const MAX_UNWRITTEN_BYTES = 1024 * 1024;
/** After a failed write, records are buffered this long before the disk is tried again. */
const WRITE_RETRY_MS = 1000;
/** Even a new segment can be taken over before it is written to. One write tries this many. */
const MAX_NEW_SEGMENTS = 10;
/** The errors of a disk that has no room. EFBIG comes from a limit on the size of files. */
const DISK_FULL = new Set<unknown>(['ENOSPC', 'EDQUOT', 'EFBIG']);

export interface SpoolEvents {
  onInherited(): void;
  onError(error: Error): void;
}

/** The records of one read of a segment that are still to be taken. */
interface Reading {
  segment: Segment;
  records: Queue<Buffer>;
  /** Added to a record's `byteOffset`, gives its offset in the segment. */
  shift: number;
  /** Where the read ended, or undefined if it failed and the file should stay for another to try. */
  end: number | undefined;
  missing: StoredBatch['missing'];
}

/**
 * A write-ahead store. Records are appended to segment files, read back from there, and deleted once confirmed.
 * Each is written inside its log call while that is cheap, and buffered with others under load. The spool has no room
 * while its files come to `spoolSize`, or while 1 MiB waits in memory for a disk that has failed.
 */
export class Spool implements Store, Unfinished {
  private readonly folder: SpoolFolder;
  private readonly faults: DiskFaults;
  private readonly segmentBytes: number;
  private readonly buffered = new ByteBuffer();
  private bufferedCount = 0;
  private bufferedSince = 0;
  private readonly budget = new WriteBudget();
  /** On the monotonic clock. Set while the disk is failing. */
  private writeFailedAt: number | undefined;
  /** In the order of sending. */
  private readonly segments = new Set<Segment>();
  /** The last of `segments`, while it is being appended to. */
  private active: FileSegment | undefined;
  private reading: Reading | undefined;
  private bytes = 0;
  private unwrittenBytes = 0;
  private inheritedSegments = 0;
  /** Set while the spool is in use. */
  private cancelHeartbeat: Cancel | undefined;

  /** Takes over what earlier processes have left, without an event: see `holdsInherited`. */
  constructor(
    path: string,
    encoding: string,
    private readonly settings: ShippingSettings,
    private readonly events: SpoolEvents,
  ) {
    this.folder = new SpoolFolder(path, encoding);
    this.faults = new DiskFaults(path, events.onError);
    this.segmentBytes = Math.min(SEGMENT_BYTES, settings.spoolSize / 8);
    try {
      this.folder.prepare();
    } catch (thrown) {
      // A full disk is no mistake in the options, and must not keep the program from starting.
      if (!DISK_FULL.has(codeOf(thrown))) throw thrown;
      this.faults.reportFailure('write to', thrown);
    }
    this.open();
  }

  get hasRoom(): boolean {
    const { end } = this.buffered;
    return this.bytes + end < this.settings.spoolSize && this.unwrittenBytes + end < MAX_UNWRITTEN_BYTES;
  }

  get holdsInherited(): boolean {
    return this.inheritedSegments > 0;
  }

  append(record: Buffer): void {
    if (!this.cancelHeartbeat) this.open();
    appendFrame(this.buffered, record);
    this.bufferedCount++;
  }

  shouldPersist(): boolean {
    const now = clock.now();
    if (this.bufferedCount === 1) this.bufferedSince = now;
    const isFull = this.buffered.end >= Math.min(WRITE_BYTES, this.segmentBytes);
    return isFull || this.budget.allowsWrite(now) || now - this.bufferedSince >= MAX_BUFFERED_MS;
  }

  persist(): void {
    if (this.writeFailedAt === undefined || clock.monotonic() - this.writeFailedAt >= WRITE_RETRY_MS) this.write();
  }

  take(): StoredBatch | undefined {
    this.persist();
    this.reading ??= this.readNext();
    if (!this.reading) return undefined;
    const { segment, records: left, shift, end, missing } = this.reading;
    const records = left.length > 0 ? takeBatch(left, this.settings) : [];
    const isLast = left.length === 0;
    const offset = isLast ? end : records.at(-1)!.byteOffset + records.at(-1)!.length + shift;
    if (isLast) this.reading = undefined;
    const confirm = (): void => this.confirm(segment, offset);
    return { records, isInherited: segment.isInherited, missing: isLast ? missing : undefined, confirm };
  }

  release(): number {
    const unwritten = this.writeEverything();
    this.clearBuffered();
    this.active = this.reading = undefined;
    for (const segment of this.segments) this.remove(segment);
    this.faults.attempt('leave', () => this.folder.leave());
    this.cancelHeartbeat?.();
    this.cancelHeartbeat = undefined;
    markFinished('cleanup', this);
    return unwritten;
  }

  /** The spool stays open for what later 'exit' listeners log. */
  onExit(): void {
    this.writeEverything();
    this.seal();
    this.faults.attempt('leave', () => this.folder.leave());
  }

  /** Records that cannot be written stay buffered, for a later try or to be sent from memory. */
  private write(): void {
    const { buffered, bufferedCount } = this;
    if (bufferedCount === 0) return;
    if (this.writeFrames(buffered.bytes.subarray(0, buffered.end), bufferedCount)) this.clearBuffered();
  }

  /** A last try for all that is only in memory. Returns how many records still are. */
  private writeEverything(): number {
    let unwritten = 0;
    for (const segment of this.segments) {
      if (!(segment instanceof MemorySegment)) continue;
      const frames = segment.unconfirmedFrames;
      const count = readFrames(frames).records.length;
      if (!this.writeFrames(frames, count)) unwritten += count;
    }
    this.write();
    return unwritten + this.bufferedCount;
  }

  /** Returns whether they are on disk. */
  private writeFrames(frames: Buffer, count: number): boolean {
    const fault = this.faults.attempt('write to', () => {
      for (let made = 0; !this.active?.append(frames, count); made++) {
        if (made === MAX_NEW_SEGMENTS) throw new Error('each new segment was renamed or deleted');
        // A segment that was taken over stays open, so that the records in it can still be sent and counted here.
        if (this.active?.isConfirmed) this.seal();
        this.active = undefined;
        this.active = this.add(this.folder.createSegment());
      }
    });
    this.writeFailedAt = fault && clock.monotonic();
    if (!fault) this.bytes += frames.length;
    if (fault || this.active!.size >= this.segmentBytes) this.seal();
    return !fault;
  }

  private clearBuffered(): void {
    this.bufferedCount = 0;
    this.buffered.clear();
  }

  private open(): void {
    markUnfinished('cleanup', this);
    this.claimOrphans();
    this.cancelHeartbeat = clock.after(HEARTBEAT_MS, () => this.onHeartbeat());
  }

  private onHeartbeat(): void {
    this.folder.heartbeat();
    this.persist();
    this.open();
    if (this.holdsInherited) this.events.onInherited();
  }

  private claimOrphans(): void {
    this.faults.attempt('read', () => {
      for (const segment of this.folder.claimOrphans()) {
        diagnose('spool', 'took over %d bytes in %s', segment.size, this.folder.path);
        this.seal();
        this.add(segment);
        if (segment.isConfirmed) this.remove(segment);
      }
    });
  }

  private add<Kind extends Segment>(segment: Kind): Kind {
    this.segments.add(segment);
    this.count(segment, 1);
    return segment;
  }

  private remove(segment: Segment): void {
    if (!this.segments.delete(segment)) return;
    this.count(segment, -1);
    this.faults.attempt('clear', () => segment.close());
  }

  private count(segment: Segment, sign: 1 | -1): void {
    if (segment instanceof MemorySegment) this.unwrittenBytes += sign * segment.size;
    else this.bytes += sign * segment.size;
    if (segment.isInherited) this.inheritedSegments += sign;
  }

  /** Stops appending to the active segment. */
  private seal(): void {
    const { active } = this;
    this.active = undefined;
    if (active?.isConfirmed) this.remove(active);
    else this.faults.attempt('write to', () => active?.closeFile());
  }

  private readNext(): Reading | undefined {
    for (const segment of this.segments) if (!segment.isRead) return this.read(segment);
    if (this.bufferedCount === 0) return undefined;
    const frames = Buffer.from(this.buffered.bytes.subarray(0, this.buffered.end));
    const unwritten = this.add(new MemorySegment(frames, this.bufferedCount));
    this.clearBuffered();
    return this.read(unwritten);
  }

  private read(segment: Segment): Reading {
    const reading: Reading = { segment, records: new Queue(), shift: 0, end: undefined, missing: undefined };
    const fault = this.faults.attempt('read', () => {
      // An inherited segment is gone if its creator was alive after all, and has taken it back.
      const found = segment.isInherited ? unlessGone(() => segment.read()) : segment.read();
      if (!found) return;
      const { bytes, offset } = found;
      const { records, skipped } = readFrames(bytes);
      for (const record of records) reading.records.push(record);
      reading.shift = offset - bytes.byteOffset;
      reading.end = segment.size;
      const damage = plural(skipped, 'damaged byte');
      if (skipped > 0) this.faults.report(new Error(`The spool ${this.folder.path} had ${damage}`));
    });
    const count = segment.unread - reading.records.length;
    segment.unread = 0;
    if (count > 0) reading.missing = { count, error: fault ?? new Error(`The spool ${this.folder.path} lost records`) };
    if (fault && segment === this.active) this.seal();
    return reading;
  }

  private confirm(segment: Segment, offset: number | undefined): void {
    if (offset !== undefined) this.faults.attempt('write to', () => segment.confirm(offset));
    if (offset === undefined || (segment.isConfirmed && segment !== this.active)) this.remove(segment);
  }
}
