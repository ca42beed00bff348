// Channels for transports written for winston: its streams, and those of version 2.

import type { Account } from '../core/channel';
import { type Info, levelOf } from '../core/record/info';
import type { Levels } from '../core/record/levels';
import { type AnyTransport, nameOf } from '../core/transport';
import { uncaptured } from '../util/console';
import { assignFields, setField } from '../util/copy';
import { isError, toError } from '../util/errors';
import { InfoChannel } from './callback-channel';
import { setFormatQuietly } from './watch';

const LARGEST_BATCH = 1024;

export interface WinstonStream extends AnyTransport {
  levels?: Levels;
  parent?: { level?: string } | null;
  _writableState: { length: number; errored?: unknown; ending?: boolean };
  write(info: Info, done: (error?: Error | null) => void): boolean;
  cork(): void;
  uncork(): void;
}

/**
 * Writes to a winston-transport only while it is idle, so that what waits is in the outlet's bounded queue.
 * A transport with `logv` gets that backlog as one batch.
 */
export class WritableChannel extends InfoChannel {
  private batch: Array<{ info: Info; account: Account }> = [];
  private isBusy = false;
  private isGathering = false;
  /** Why the present write failed. It has been emitted. */
  private failure: Error | undefined;

  constructor(private readonly stream: WinstonStream) {
    super();
    this.guardAgainstThrows('_write');
    this.guardAgainstThrows('_writev');
  }

  get isReady(): boolean {
    return !this.isBusy && this.batch.length < LARGEST_BATCH;
  }

  /** A stream with `logv` formats a plain copy, which would lack an Error's stack. */
  override pack(info: Info): Info {
    if (!this.stream.logv || !this.stream.format || !isError(info)) return info;
    const fields = { stack: info.stack, cause: info.cause };
    if (fields.cause === undefined) delete fields.cause;
    assignFields(fields, info);
    return fields as unknown as Info;
  }

  send(info: Info, account: Account): void {
    this.batch.push({ info, account });
    if (!this.isGathering) this.writeBatch();
  }

  override flush(): void {
    if (!this.isBusy && this.batch.length > 0) this.writeBatch();
  }

  private writeBatch(): void {
    const { batch, stream } = this;
    const state = stream._writableState;
    let isSettled = false;
    const settle = (error?: Error | null, isReported = true): void => {
      if (isSettled) return;
      isSettled = true;
      this.isBusy = false;
      for (const { account } of batch) {
        if (error) account.failed(1, error, isReported);
        else account.written(1);
      }
      this.takeBacklog();
    };
    this.batch = [];
    this.isBusy = true;
    this.failure = undefined;
    try {
      this.writeAll(batch, (error) => settle(error ?? this.failure));
    } catch (thrown) {
      settle(toError(thrown), false);
    }
    // A stream tells of a synchronous write only on the next tick.
    if (state.length === 0 && !state.errored && !stream.destroyed && !state.ending) settle(this.failure);
  }

  /** A stream would wait for ever for a `log` that throws or rejects, and Node's takes no more after an error. */
  private guardAgainstThrows(name: '_write' | '_writev'): void {
    const { stream } = this;
    const method = stream[name];
    if (typeof method !== 'function') return;
    const guarded = (...values: unknown[]): void => {
      const next = values.pop() as () => void;
      let isCalled = false;
      const done = (error?: unknown): void => {
        if (error && isCalled) stream.emit?.('error', error);
        if (isCalled) return;
        isCalled = true;
        if (error) {
          stream.emit?.('error', error);
          this.failure = toError(error);
        }
        next();
      };
      const fail = (thrown: unknown): void => done(toError(thrown));
      try {
        (method.call(stream, ...values, done) as Partial<Promise<unknown>> | undefined)?.catch?.(fail);
      } catch (thrown) {
        fail(thrown);
      }
    };
    setField(stream, name, guarded, false);
  }

  /** The outlet has decided by level already, and may know better: for a child, or for a second logger. */
  private writeAll(batch: Array<{ info: Info }>, done: (error?: Error | null) => void): void {
    const { stream } = this;
    const { levels } = stream;
    const limit = stream.level || stream.parent?.level;
    const refused = limit && levels ? batch.filter(({ info }) => !(levels[limit] >= levels[levelOf(info)])) : [];
    if (refused.length > 0) {
      stream.levels = Object.fromEntries([...batch.map(({ info }) => levelOf(info)), limit].map((name) => [name, 0]));
    }
    // It has run the format too, in the log call. This stands in for it once, and `log` sees the real one again.
    const format = stream.logv ? undefined : stream.format;
    const restoreFormat = (): void => format && setFormatQuietly(stream, format);
    if (format) setFormatQuietly(stream, { transform: (info: Info) => restoreFormat() ?? info });
    try {
      if (batch.length > 1) stream.cork();
      for (const entry of batch) stream.write(entry.info, entry === batch.at(-1) ? done : () => {});
      if (batch.length > 1) stream.uncork();
    } finally {
      if (refused.length > 0) stream.levels = levels;
      restoreFormat();
    }
  }

  private takeBacklog(): void {
    if (this.isGathering) return;
    this.isGathering = typeof this.stream.logv === 'function';
    this.wake();
    while (this.isGathering && !this.isBusy && this.batch.length > 0) {
      this.writeBatch();
      this.wake();
    }
    this.isGathering = false;
  }
}

/** Calls `log(level, message, meta, callback)`. As in winston 3, the callback is not waited for. */
export class Version2Channel extends InfoChannel {
  readonly isReady = true;

  constructor(private readonly transport: AnyTransport) {
    super();
    uncaptured('error')(
      `${nameOf(transport)} is a legacy winston transport. Consider upgrading it to log(info, callback).`,
    );
  }

  send(info: Info, account: Account): void {
    const log = this.transport.log as (...values: unknown[]) => void;
    let failure: unknown;
    try {
      log.call(this.transport, levelOf(info), info.message, info, (error: unknown) => {
        failure = error;
      });
    } catch (thrown) {
      failure = toError(thrown);
    }
    if (failure) account.failed(1, toError(failure));
    else account.written(1);
  }
}
