const CAPACITY = 1 << 22;
const WRITTEN = 0;
const READ = 1;
/** Set by the reading thread: 1 once it runs, 2 once it has ended. */
const READER_STATE = 2;
const HEADER_BYTES = 16;
const STARTUP_MS = 10_000;
const POLL_MS = 100;

/** 4 MiB of shared memory that one thread writes bytes to and another reads. Both wait rather than lose any. */
export class Ring {
  /** The counts of bytes wrap around, as 32-bit numbers do. */
  private readonly state: Int32Array;
  private readonly data: Uint8Array;

  constructor(readonly memory: SharedArrayBuffer = new SharedArrayBuffer(HEADER_BYTES + CAPACITY)) {
    this.state = new Int32Array(memory, 0, HEADER_BYTES / 4);
    this.data = new Uint8Array(memory, HEADER_BYTES);
  }

  get used(): number {
    return (Atomics.load(this.state, WRITTEN) - Atomics.load(this.state, READ)) | 0;
  }

  get free(): number {
    return CAPACITY - this.used;
  }

  /** Returns false if the reader has ended, or never starts. */
  write(bytes: Uint8Array): boolean {
    const { state } = this;
    for (let from = 0, waited = 0; from < bytes.length; ) {
      const read = Atomics.load(state, READ);
      const written = Atomics.load(state, WRITTEN);
      const at = written & (CAPACITY - 1);
      const count = Math.min(bytes.length - from, CAPACITY - ((written - read) | 0), CAPACITY - at);
      if (count === 0) {
        if (!this.mayHaveReader(waited)) return false;
        if (Atomics.wait(state, READ, read, POLL_MS) === 'timed-out') waited += POLL_MS;
        continue;
      }
      this.data.set(bytes.subarray(from, from + count), at);
      from += count;
      Atomics.add(state, WRITTEN, count);
      Atomics.notify(state, WRITTEN);
    }
    return true;
  }

  /** Fills `target`. */
  read(target: Uint8Array): void {
    const { state } = this;
    for (let to = 0; to < target.length; ) {
      const written = Atomics.load(state, WRITTEN);
      const read = Atomics.load(state, READ);
      const at = read & (CAPACITY - 1);
      const count = Math.min(target.length - to, (written - read) | 0, CAPACITY - at);
      if (count === 0) {
        Atomics.wait(state, WRITTEN, written);
        continue;
      }
      target.set(this.data.subarray(at, at + count), to);
      to += count;
      Atomics.add(state, READ, count);
      Atomics.notify(state, READ);
    }
  }

  /** For the reader, without stopping its event loop. */
  async whenReadable(): Promise<void> {
    while (this.used === 0) await Atomics.waitAsync(this.state, WRITTEN, Atomics.load(this.state, READ)).value;
  }

  setReaderState(isRunning: boolean): void {
    Atomics.store(this.state, READER_STATE, isRunning ? 1 : 2);
  }

  /** Whether it makes sense to go on waiting for the reader, having waited so long. */
  mayHaveReader(waitedMs: number): boolean {
    const state = Atomics.load(this.state, READER_STATE);
    return state === 1 || (state === 0 && waitedMs < STARTUP_MS);
  }
}
