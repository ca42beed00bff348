// biome-ignore-all lint/suspicious/noExplicitAny: subclasses written for winston-transport's types rely on `any`
import { Writable } from 'node:stream';
import { type Format, type Info, levelOf } from '../core/record/info';
import type { Levels } from '../core/record/levels';
import { watchInstancesOf } from '../core/watch';
import { shallowCopy } from '../util/copy';
import { usableFormat, usableOption, usableOptions } from '../util/winston-options';

export interface TransportOptions {
  /** The name in `stats()`, `flush(name)` and query results. */
  name?: string;
  /** Overrides the logger's level, in both directions. */
  level?: string;
  /** Runs after the logger's format, on a copy of the record. */
  format?: Format;
  /** Set it to give this transport nothing. */
  silent?: boolean;
  /** Whether uncaught exceptions are logged to this transport. Default false. */
  handleExceptions?: boolean;
  /** Whether unhandled rejections are logged to this transport. Default false. */
  handleRejections?: boolean;
  /** A custom transport has up to one and a half times this many records at once. Default 16. */
  highWaterMark?: number;
  /** Takes the place of the `log` method. */
  log?(info: any, next: () => void): any;
  /** Takes the place of the `logv` method. */
  logv?(info: any, next: () => void): any;
  /** Takes the place of the `close` method. */
  close?(): void;
}

/** The base class for transports, with the contract of winston-transport. */
declare class TransportClass extends Writable {
  format?: Format;
  level?: string;
  silent?: boolean;
  handleExceptions?: boolean;
  handleRejections?: boolean;
  constructor(options?: TransportOptions);
  /** Takes one record, and calls `next` when it can take another. */
  log?(info: any, next: () => void): any;
  /** Takes the queued records at once, as `{ chunk, callback }` entries that the transport's format has not seen. */
  logv?(info: any, next: () => void): any;
  /** Called when the last logger lets go of the transport. */
  close?(): void;
}

type Next = (error?: Error | null) => void;
type Instance = TransportClass & { name?: string; levels?: Levels; parent?: { level?: string } | null };

// A function rather than a class, so that `Transport.call(this, options)` works.
function TransportStream(this: Instance, given?: TransportOptions): void {
  const owner = this.constructor.name;
  const options = usableOptions(owner, given);
  Writable.call(this, { objectMode: true, autoDestroy: false, highWaterMark: options.highWaterMark });
  this.format = usableFormat(owner, options.format);
  this.level = options.level || undefined;
  this.silent = options.silent;
  this.handleExceptions = options.handleExceptions;
  this.handleRejections = options.handleRejections;
  for (const method of ['log', 'logv', 'close'] as const) {
    const own = options[method] && usableOption(owner, options, method, 'a function', (v) => typeof v === 'function');
    if (own) Object.assign(this, { [method]: own });
  }
  this.on('pipe', (logger: { level?: string; levels?: Levels }) => {
    if (!this.parent) Object.assign(this, { parent: logger, levels: logger.levels });
  });
  this.on('unpipe', (logger) => {
    if (logger !== this.parent) return;
    this.parent = null;
    this.close?.();
  });
}

function accepts({ silent, handleExceptions, level, levels, parent }: Instance, info: Info): boolean {
  if (silent || (info.exception === true && !handleExceptions)) return false;
  const limit = level || parent?.level;
  return !limit || !levels || levels[limit] >= levels[levelOf(info)];
}

/** A millrace logger calls `log` itself. These serve those who write to the transport as a stream. */
const streamMethods = {
  _accept(this: Instance, { chunk }: { chunk: Info }): boolean {
    return accepts(this, chunk);
  },

  _write(this: Instance, info: Info, _encoding: unknown, next: Next): void {
    const { format } = this;
    const formatted = accepts(this, info) && (format ? format.transform(shallowCopy(info), format.options) : info);
    if (formatted) this.log!(formatted, next);
    else next();
  },

  _writev(this: Instance, writes: Array<{ chunk: Info }>, next: Next): void {
    const accepted = writes.filter(({ chunk }) => accepts(this, chunk));
    if (this.logv && accepted.length > 0) {
      this.logv(accepted, next);
      return;
    }
    const write = ({ chunk }: { chunk: Info }): Promise<void> =>
      new Promise((resolve, reject) => this._write(chunk, 'utf8', (error) => (error ? reject(error) : resolve())));
    Promise.all(accepted.map(write)).then(() => next(), next);
  },
};

Object.setPrototypeOf(TransportStream, Writable);
Object.setPrototypeOf(TransportStream.prototype, Writable.prototype);
Object.assign(TransportStream.prototype, streamMethods);
watchInstancesOf(TransportStream.prototype);

/** The base class for transports, with the contract of winston-transport. */
export const Transport = TransportStream as unknown as typeof TransportClass;
export type Transport = TransportClass;

export declare namespace Transport {
  type TransportStreamOptions = TransportOptions;
}
