import type { Writable } from 'node:stream';
import { type Account, Channel, RECORD_OVERHEAD } from '../core/channel';
import type { Info } from '../core/record/info';
import { sizeOfInfo } from '../core/weight';
import { lineOf } from '../encode/line';
import { toError } from '../util/errors';
import { invalidOption, OptionReader } from '../util/options';
import { type BuiltInOptions, BuiltInTransport } from './built-in';
import { readEol } from './eol';

export interface StreamTransportOptions extends BuiltInOptions {
  /** Gets lines, or the records themselves if it is in object mode. It is never ended by the transport. */
  stream: NodeJS.WritableStream;
  /** Default the system's line end. */
  eol?: string;
}

interface Write {
  account: Account;
}

/** The channels of each stream, so that any number of them need only one listener per event. */
const channelsOf = new WeakMap<Writable, Set<StreamChannel>>();

/** Writes to a Writable, and heeds its backpressure. A record counts as written when the stream has called back. */
export class StreamChannel extends Channel<string | Info> {
  private readonly writes = new Set<Write>();
  private readonly isObjectMode: boolean;
  private needsDrain = false;

  constructor(
    private readonly stream: Writable,
    private readonly eol: string,
  ) {
    super();
    this.isObjectMode = stream.writableObjectMode ?? Reflect.get(stream, '_writableState')?.objectMode === true;
    if (channelsOf.has(stream)) return;
    const waiting = new Set<StreamChannel>();
    const wakeAll = (error?: Error): void => {
      for (const channel of [...waiting]) channel.onStreamEvent(error);
    };
    channelsOf.set(stream, waiting);
    stream.on('drain', () => wakeAll()).on('error', wakeAll);
    stream.on('close', () => wakeAll(new Error('the stream was closed')));
  }

  get isReady(): boolean {
    return !this.needsDrain;
  }

  pack(info: Info): string | Info {
    return this.isObjectMode ? info : lineOf(info) + this.eol;
  }

  sizeOf(item: string | Info): number {
    return typeof item === 'string' ? RECORD_OVERHEAD + item.length : sizeOfInfo(item);
  }

  send(item: string | Info, account: Account): void {
    const { stream } = this;
    const write = { account };
    this.writes.add(write);
    channelsOf.get(stream)!.add(this);
    try {
      if (stream.destroyed || stream.errored || stream.writableEnded)
        throw stream.errored ?? new Error('the stream has ended');
      const hasRoom = stream.write(item, (error) => this.settle(write, error)) !== false;
      if (stream.errored) throw stream.errored;
      // A stream calls back only on the next tick, even for a write that it has finished.
      if (stream.writableLength) this.needsDrain = !hasRoom;
      else this.settle(write);
    } catch (thrown) {
      this.settle(write, toError(thrown));
    }
  }

  private onStreamEvent(error: Error | undefined): void {
    if (error) for (const write of [...this.writes]) this.settle(write, error);
    this.needsDrain = false;
    this.wake();
  }

  private settle(write: Write, error?: Error | null): void {
    if (!this.writes.delete(write)) return;
    const isLast = this.writes.size === 0;
    if (isLast) {
      channelsOf.get(this.stream)!.delete(this);
      this.needsDrain = false;
    }
    if (error) write.account.failed(1, error);
    else write.account.written(1);
    if (isLast) this.wake();
  }
}

export function checkStream(owner: string, stream: unknown): Writable {
  const { write, on } = Object(stream) as Partial<Writable>;
  if (typeof write === 'function' && typeof on === 'function') return stream as Writable;
  throw invalidOption(owner, 'stream', stream, 'a Writable (options.stream is required.)');
}

/** Writes to any Writable. */
export class Stream extends BuiltInTransport {
  readonly eol: string;

  constructor(options: StreamTransportOptions = {} as StreamTransportOptions) {
    super('stream', options);
    this.eol = readEol(new OptionReader('Stream', options));
    this.useChannel(new StreamChannel(checkStream('Stream', options.stream), this.eol));
  }
}
