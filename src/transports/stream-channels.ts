// Channels to a Writable. A record counts as written when the stream has called back.
import type { Writable } from 'node:stream';
import type { Account, Channel } from '../core/channel';
import type { Info } from '../core/record/info';
import { shared } from '../core/record/shared';
import { RecordChannel } from '../core/record-channel';
import { setField } from '../util/copy';
import { toError } from '../util/errors';
import { hasStackRoom } from '../util/stack-room';
import type { Batch, Outcome } from './batch';
import { type Destination, LineChannel } from './line-channel';

/** How much a file or socket stream may hold. Its own high-water mark is less than one batch. */
const MOST_BUFFERED_BYTES = 4 * 1024 * 1024;
/** Fresh memory costs more than copying into it, so a few buffers that the stream is done with are used again. */
const MOST_SPARE_BUFFERS = 16;
const BUFFER_BYTES = 80 * 1024;

const spareBuffers: Buffer[] = [];

type Settle = (error?: Error | null) => void;

/** What all transports on one stream share, so that any number of them need only one listener per event. */
interface StreamUsers extends Destination {
  waiting: Set<{ onStreamEvent(error: Error | undefined): void }>;
}

function usersOf(stream: Writable): StreamUsers {
  // Where a reloaded copy of millrace finds them too.
  shared.streamUsers ??= new WeakMap();
  const known = shared.streamUsers.get(stream);
  if (known) return known as StreamUsers;
  const users: StreamUsers = { waiting: new Set() };
  const wakeAll = (error?: Error): void => {
    for (const writer of [...users.waiting]) writer.onStreamEvent(error);
  };
  shared.streamUsers.set(stream, users);
  stream.on('drain', () => wakeAll()).on('error', wakeAll);
  stream.on('close', () => wakeAll(new Error('the stream was closed')));
  if (!isByteSink(stream)) return users;
  const { end } = stream;
  const flushAndEnd = (...values: unknown[]): unknown => {
    users.gatherer?.flush();
    return Reflect.apply(end, stream, values);
  };
  setField(stream, 'end', flushAndEnd, false);
  return users;
}

/** Writes to a stream, and reports on each write once, whichever way the stream ends. */
class StreamWriter {
  /** Whether the stream has asked for a pause. */
  needsDrain = false;
  private readonly users: StreamUsers;
  /** Oldest first. */
  private readonly writes = new Set<Settle>();
  /** The writes that came too late. They fail once the earlier ones are settled, since outcomes have to come in order. */
  private readonly refusals: Array<() => void> = [];

  constructor(
    private readonly stream: Writable & { _writableState?: { writing: boolean; onwrite(): void } },
    private readonly onRoom: () => void,
    private readonly leastBuffered = 0,
  ) {
    this.users = usersOf(stream);
  }

  /** If it throws, which only a full stack can cause, `onSettled` is never called. */
  write(chunk: unknown, onSettled: Settle): void {
    const { stream, writes } = this;
    if (stream.destroyed || stream.errored || stream.writableEnded) {
      const refuse = (): void => onSettled(stream.errored ?? new Error('the stream has ended'));
      this.needsDrain = writes.size > 0;
      if (this.needsDrain) this.refusals.push(refuse);
      else refuse();
      return;
    }
    const wasIdle = !stream._writableState?.writing;
    let isSettled = false;
    const settle: Settle = (error) => {
      if (!isSettled) onSettled(error);
      isSettled = true;
      if (!writes.delete(settle) || writes.size > 0) return;
      this.users.waiting.delete(this);
      if (this.refusals.length > 0) for (const refuse of this.refusals.splice(0)) refuse();
      this.onStreamEvent(undefined);
    };
    writes.add(settle);
    try {
      // In this scope `captureConsole` leaves alone what the stream prints.
      const write = (): boolean => stream.write(chunk, settle) !== false;
      const hasRoom = shared.transportScope ? shared.transportScope.run(true, write) : write();
      if (stream.errored) settle(stream.errored);
      // A stream calls back only on the next tick, even for a write that it has finished.
      else if (!stream.writableLength) for (const each of writes) each();
      else {
        this.needsDrain = !hasRoom && stream.writableLength >= this.leastBuffered;
        this.users.waiting.add(this);
      }
    } catch (thrown) {
      if (isSettled) return;
      isSettled = true;
      // This may be a stack overflow, so the rest waits for an empty stack.
      void Promise.resolve().then(() => {
        onSettled(toError(thrown));
        if (wasIdle) this.finishBrokenWrite();
        settle();
        this.onStreamEvent(undefined);
      });
      this.needsDrain = true;
    }
  }

  /** A Writable whose `_write` has thrown waits for that call's callback, and would never write again. */
  private finishBrokenWrite(): void {
    const state = this.stream._writableState;
    try {
      if (state?.writing) state.onwrite();
    } catch (thrown) {
      // It went on to a write that it had buffered, and that threw too.
      this.onStreamEvent(toError(thrown));
    }
  }

  onStreamEvent(error: Error | undefined): void {
    if (error) for (const settle of [...this.writes]) settle(error);
    this.needsDrain = false;
    this.onRoom();
  }
}

/** Whether a stream is a file's or a socket's, where nothing can tell how the bytes were divided into writes. */
function isByteSink(stream: Writable & { fd?: unknown; bytesWritten?: unknown; path?: unknown }): boolean {
  const isOfNode = ['WriteStream', 'Socket', 'TLSSocket'].includes(stream.constructor.name);
  // Lines for stdout and stderr have to stay in order with `console.log`.
  const isStandard = stream.fd === 1 || stream.fd === 2;
  return isOfNode && 'bytesWritten' in stream && !isStandard && !Object.hasOwn(stream, 'write');
}

/** Under load, a file or socket stream gets many lines in one write. Any other gets each line as a string. */
class TextStreamChannel extends LineChannel {
  private readonly writer: StreamWriter;

  constructor(
    stream: Writable,
    eol: string,
    private readonly gathers: boolean,
  ) {
    super(eol, gathers ? 'gather-under-load' : 'each-line', usersOf(stream));
    const onRoom = (): void => {
      this.hasRoom = true;
      this.wake();
    };
    this.writer = new StreamWriter(stream, onRoom, gathers ? MOST_BUFFERED_BYTES : 0);
  }

  protected write({ bytes, ends, count }: Batch): Outcome | undefined {
    const { writer } = this;
    const length = ends[count - 1];
    // An overflow inside the stream would lose the lines of earlier calls too.
    if (count > 1 && !hasStackRoom()) return { written: 0, error: new RangeError('The call stack is nearly full') };
    if (this.gathers && count > 1 && length <= BUFFER_BYTES) {
      const buffer = spareBuffers.pop() ?? Buffer.allocUnsafeSlow(BUFFER_BYTES);
      writer.write(buffer.subarray(0, bytes.copy(buffer, 0, 0, length)), (error) => {
        if (!error && spareBuffers.length < MOST_SPARE_BUFFERS) spareBuffers.push(buffer);
        this.settleLines(count, error);
      });
    } else {
      for (let i = 0; i < count; i++) {
        writer.write(bytes.toString('utf8', i > 0 ? ends[i - 1] : 0, ends[i]), (error) => this.settleLines(1, error));
      }
    }
    this.hasRoom = !writer.needsDrain;
    return undefined;
  }

  private settleLines(count: number, error: Error | null | undefined): void {
    this.settle(count, error ? { written: 0, error } : { written: count });
  }
}

class ObjectStreamChannel extends RecordChannel {
  private readonly writer: StreamWriter;

  constructor(stream: Writable) {
    super();
    this.writer = new StreamWriter(stream, () => this.wake());
  }

  get isReady(): boolean {
    return !this.writer.needsDrain;
  }

  send(info: Info, account: Account): void {
    this.writer.write(info, (error) => (error ? account.failed(1, error) : account.written(1)));
  }
}

/** A channel that writes lines to the stream, or the records themselves if it is in object mode. */
export function streamChannel(stream: Writable, eol: string): Channel {
  const isObjectMode = stream.writableObjectMode ?? Reflect.get(stream, '_writableState')?.objectMode === true;
  return isObjectMode ? new ObjectStreamChannel(stream) : new TextStreamChannel(stream, eol, isByteSink(stream));
}
