import type { Writable } from 'node:stream';
import { invalidOption } from '../util/options';
import { type BuiltInOptions, BuiltInTransport } from './built-in';
import { readEol } from './eol';
import { streamChannel } from './stream-channels';

export interface StreamTransportOptions extends BuiltInOptions {
  /** Gets lines, or the records themselves if it is in object mode. It is never ended by the transport. */
  stream: NodeJS.WritableStream;
  /** Default the system's line end. */
  eol?: string;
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
    this.eol = readEol('Stream', Object(options));
    this.useChannel(streamChannel(checkStream('Stream', options?.stream), this.eol));
  }
}
