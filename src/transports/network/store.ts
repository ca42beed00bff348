import { Queue } from '../../util/queue';

export interface BatchLimits {
  batchCount: number;
  batchBytes: number;
}

/** The records of one batch, which their store keeps until `confirm` is called. */
export interface StoredBatch {
  records: Buffer[];
  /** Whether another process left them in a spool, so that no logger here is counting them. */
  isInherited: boolean;
  /** Records that should have followed these, but could not be read back. */
  missing?: { count: number; error: Error };
  /** Tells the store that it may forget them. Batches are confirmed in the order they were taken. */
  confirm?(): void;
}

/** Where a channel's records wait for their batch: first in, first out. No method throws. */
export interface Store {
  /** A store takes a record even without room. Keeping to the bound is up to the caller. */
  readonly hasRoom: boolean;
  /** Whether inherited records are waiting, or taken and not confirmed. */
  readonly holdsInherited: boolean;
  append(record: Buffer): void;
  /** Asked once after each `append`: whether to call `persist` inside the log call. */
  shouldPersist(): boolean;
  take(): StoredBatch | undefined;
  /** Writes what was appended to disk, if the store has one. */
  persist(): void;
  /**
   * Drops every record from memory, taken or not, and returns how many should have stayed on disk but never got there.
   * The store can be used again.
   */
  release(): number;
}

/** The oldest records, as many as fit in a batch and at least one. */
export function takeBatch(records: Queue<Buffer>, { batchCount, batchBytes }: BatchLimits): Buffer[] {
  const batch = [records.shift()!];
  let bytes = batch[0].length;
  while (batch.length < batchCount && records.first && bytes + records.first.length <= batchBytes) {
    bytes += records.first.length;
    batch.push(records.shift()!);
  }
  return batch;
}

/** Has room for one batch. What is logged beyond that waits in the logger's queue, under its overflow rule. */
export class MemoryStore implements Store {
  readonly holdsInherited = false;
  private records = new Queue<Buffer>();
  private bytes = 0;

  constructor(private readonly limits: BatchLimits) {}

  get hasRoom(): boolean {
    return this.records.length < this.limits.batchCount && this.bytes < this.limits.batchBytes;
  }

  append(record: Buffer): void {
    this.records.push(record);
    this.bytes += record.length;
  }

  take(): StoredBatch | undefined {
    if (this.records.length === 0) return undefined;
    const records = takeBatch(this.records, this.limits);
    for (const record of records) this.bytes -= record.length;
    return { records, isInherited: false };
  }

  shouldPersist(): boolean {
    return false;
  }

  persist(): void {}

  release(): number {
    this.records = new Queue();
    this.bytes = 0;
    return 0;
  }
}
