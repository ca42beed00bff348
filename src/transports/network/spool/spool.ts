import { markFinished, markUnfinished, type Unfinished } from '../../../core/exit';
import { ByteBuffer } from '../../../util/bytes';
import { type Cancel, clock } from '../../../util/clock';
import { diagnose } from '../../../util/diagnostics';
import { toError } from '../../../util/errors';
import { Queue } from '../../../util/queue';
import { codeOf } from '../../batch';
import type { ShippingSettings } from '../options';
import { type Parcel, type Store, takeBatch } from '../store';
import { SpoolFolder } from './folder';
import { appendFrame, readFrames } from './frames';
import { HEARTBEAT_MS } from './owner';
import { type FileSegment, MemorySegment, type Segment } from './segment';

const WRITE_BYTES = 64 * 1024;
/** A segment is read back whole, so this bounds the memory that a backlog takes. */
const SEGMENT_BYTES = 1024 * 1024;
/** The most that is held in memory while the disk takes nothing. */
const UNWRITTEN_BYTES = 1024 * 1024;
/** A fault that lasts is reported this often. */
const REPEAT_MS = 10_000;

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
  missing: Parcel['missing'];
}

/**
 * A write-ahead store. Records are gathered up to 64 KiB, appended to segment files, read back from there, and
 * deleted once confirmed. It has no room while its files come to `spoolSize`.
 */
export class Spool implements Store, Unfinished {
  private readonly folder: SpoolFolder;
  private readonly segmentBytes: number;
  private readonly gathered = new ByteBuffer();
  private gatheredCount = 0;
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
  private reportedAt = -Infinity;

  /** Takes over what earlier processes have left, without an event: see `holdsInherited`. */
  constructor(
    path: string,
    encoding: string,
    private readonly settings: ShippingSettings,
    private readonly events: SpoolEvents,
  ) {
    this.folder = new SpoolFolder(path, encoding);
    this.segmentBytes = Math.min(SEGMENT_BYTES, settings.spoolSize / 8);
    this.open();
  }

  get hasRoom(): boolean {
    return this.bytes + this.gathered.end < this.settings.spoolSize && this.unwrittenBytes < UNWRITTEN_BYTES;
  }

  get holdsInherited(): boolean {
    return this.inheritedSegments > 0;
  }

  append(record: Buffer): void {
    if (!this.cancelHeartbeat) this.open();
    appendFrame(this.gathered, record);
    this.gatheredCount++;
    if (this.gathered.end >= Math.min(WRITE_BYTES, this.segmentBytes)) this.persist();
  }

  persist(): void {
    const { gathered, gatheredCount } = this;
    if (gatheredCount === 0) return;
    const frames = gathered.bytes.subarray(0, gathered.end);
    const fault = this.attempt('write to', () => {
      this.active ??= this.add(this.folder.createSegment());
      this.active.append(frames, gatheredCount);
      this.bytes += frames.length;
    });
    if (fault || this.active!.size >= this.segmentBytes) this.seal();
    if (fault) this.add(new MemorySegment(Buffer.from(frames), gatheredCount));
    this.gatheredCount = 0;
    gathered.clear();
  }

  take(): Parcel | undefined {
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

  release(): void {
    this.persist();
    this.active = this.reading = undefined;
    for (const segment of this.segments) this.remove(segment);
    this.attempt('leave', () => this.folder.leave());
    this.cancelHeartbeat?.();
    this.cancelHeartbeat = undefined;
    markFinished('report', this);
  }

  /** The spool stays open for what later 'exit' listeners log. */
  onExit(): void {
    this.persist();
    this.seal();
    this.attempt('leave', () => this.folder.leave());
  }

  private open(): void {
    markUnfinished('report', this);
    this.claimOrphans();
    this.cancelHeartbeat = clock.after(HEARTBEAT_MS, () => this.beat());
  }

  private beat(): void {
    this.attempt('write to', () => this.folder.showLife());
    this.persist();
    this.open();
    if (this.holdsInherited) this.events.onInherited();
  }

  private claimOrphans(): void {
    this.attempt('read', () => {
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
    this.attempt('clear', () => segment.close());
  }

  private count(segment: Segment, sign: 1 | -1): void {
    if (segment instanceof MemorySegment) this.unwrittenBytes += sign * segment.size;
    else this.bytes += sign * segment.size;
    if (segment.isInherited) this.inheritedSegments += sign;
  }

  private seal(): void {
    const { active } = this;
    this.active = undefined;
    if (active?.isConfirmed) this.remove(active);
    else this.attempt('write to', () => active?.rest());
  }

  private readNext(): Reading | undefined {
    for (const segment of this.segments) if (!segment.isRead) return this.read(segment);
    return undefined;
  }

  private read(segment: Segment): Reading {
    const reading: Reading = { segment, records: new Queue(), shift: 0, end: undefined, missing: undefined };
    const fault = this.attempt('read', () => {
      const { bytes, offset } = segment.read();
      const { records, skipped } = readFrames(bytes);
      for (const record of records) reading.records.push(record);
      reading.shift = offset - bytes.byteOffset;
      reading.end = segment.size;
      if (skipped > 0) this.report(new Error(`The spool ${this.folder.path} had ${skipped} damaged bytes`));
    });
    const count = segment.unread - reading.records.length;
    segment.unread = 0;
    if (count > 0) reading.missing = { count, error: fault ?? new Error(`The spool ${this.folder.path} lost records`) };
    if (fault && segment === this.active) this.seal();
    return reading;
  }

  private confirm(segment: Segment, offset: number | undefined): void {
    if (offset !== undefined) this.attempt('write to', () => segment.confirm(offset));
    if (offset === undefined || (segment.isConfirmed && segment !== this.active)) this.remove(segment);
  }

  /** Runs a step on the disk. A fault is reported and returned, not thrown. */
  private attempt(verb: string, step: () => void): Error | undefined {
    try {
      step();
      return undefined;
    } catch (cause) {
      const message = `Could not ${verb} the spool ${this.folder.path}: ${toError(cause).message}`;
      const error = Object.assign(new Error(message, { cause }), { code: codeOf(cause) });
      this.report(error);
      return error;
    }
  }

  /** Listeners may log, so they run after the step that they hear of. */
  private report(error: Error): void {
    if (clock.monotonic() - this.reportedAt < REPEAT_MS) return;
    this.reportedAt = clock.monotonic();
    queueMicrotask(() => this.events.onError(error));
  }
}
