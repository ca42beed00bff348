// The channel to a transport that is a stream, as those written for winston are. The outlet does the queueing, so the
// stream's own machinery is passed by: records go to `log`, or to whichever stream method the transport overrides.
import { callListeners, calls } from '../../core/after-call';
import type { Account, Channel } from '../../core/channel';
import type { Done, TransportUser } from '../../core/object-channel';
import type { QueueSettings } from '../../core/queue-options';
import type { Info } from '../../core/record/info';
import { type AnyTransport, nameOf } from '../../core/transport';
import { runSteps } from '../../formats/format';
import { assignFields, shallowCopy } from '../../util/copy';
import { isError, toError } from '../../util/errors';
import { afterTurn } from '../../util/platform';
import { Transport } from '../transport';
import { BackgroundChannel } from './background';
import { watchIo } from './pending-io';
import {
  callWritev,
  inTurn,
  isInherited,
  passThroughWrite,
  underLevel,
  type WinstonStream,
  type Write,
} from './stream-methods';

const LARGEST_BATCH = 1024;
const CLOSING_IO_MS = 1000;

/** A transport that runs its format itself does so on a plain copy, which would lack an Error's message and stack. */
function fieldsOfError(error: Info): Info {
  const fields = { stack: error.stack, cause: error.cause, message: error.message };
  if (fields.cause === undefined) delete fields.cause;
  assignFields(fields, error);
  return fields as unknown as Info;
}

/**
 * Whether a transport is itself a logger. It goes by shape, since that may be winston's or from another copy of millrace.
 * The integrations' `isLogger` would not do: an ordinary transport may have `log` and `isLevelEnabled` too.
 */
const isInnerLogger = (transport: WinstonStream): boolean =>
  'isLevelEnabled' in transport && Array.isArray(Reflect.get(transport, 'transports'));

export class WinstonChannel extends BackgroundChannel {
  declare readonly transport: WinstonStream;
  protected override readonly alwaysCallsBack = true;
  /** The method that takes a record. */
  private entry: 'log' | '_write' | 'write' = 'log';
  /** The method that takes the queued records at once, if the transport has one of its own. */
  private batchEntry: 'logv' | '_writev' | undefined = undefined;
  private known: { write: unknown; _write: unknown } = { write: undefined, _write: undefined };
  private batch: Array<{ info: Info; account: Account }> = [];
  /** For a transport that applies the level itself: the level setting that each record was logged under. */
  private readonly thresholds = new WeakMap<Info, string | undefined>();
  /** As in winston, a transport may count on its first record being alone, unless `concurrency` is set. */
  private mayOverlap = false;
  private isEmitting = false;
  private isEndedByLogger = false;

  constructor(given: AnyTransport) {
    if (!(given as WinstonStream)._writableState?.objectMode) {
      throw new TypeError(`Invalid transport: ${nameOf(given)} is a stream, but not a Writable in objectMode`);
    }
    super(given);
    // winston calls only `_final` and `close`, and a `flush` that was written for it may wait for ever.
    const hasOnlyFlush = given instanceof Transport && !this.builtIn && !given.close && !given._final;
    this.deliversInClose = !hasOnlyFlush;
    given.on?.('finish', () => {
      // The application has ended the stream, so it can take no more. One logger's end must not take it from another.
      if (!this.transport._writableState.ending || this.isEndedByLogger) return;
      for (const { logger } of [...this.users]) logger.remove?.(given);
    });
    given.on?.('close', () => {
      // A stream that was destroyed by an error, which it has emitted, may never answer for the records that it has.
      const { errored } = this.transport._writableState;
      if (errored && this.inFlight > 0) for (const user of [...this.users]) user.giveUp(toError(errored));
    });
  }

  override get isReady(): boolean {
    return this.inFlight < (this.mayOverlap ? this.concurrency : 1) || this.transport.destroyed === true;
  }

  override get isOutdated(): boolean {
    const { transport, known } = this;
    return transport.log !== this.log || transport.write !== known.write || transport._write !== known._write;
  }

  /** winston-transport's `_write` applies the level and format, so a transport that overrides it does both itself. */
  override bestChannel(): Channel {
    const { transport } = this;
    this.known = { write: transport.write, _write: transport._write };
    if (!isInherited(transport, 'write', 'cork')) this.entry = 'write';
    else this.entry = isInherited(transport, '_write', '_accept') ? 'log' : '_write';
    const hasOwnWritev = transport._writev && !isInherited(transport, '_writev', '_accept');
    this.appliesLevel = this.entry !== 'log' && '_accept' in transport;
    if (this.entry === 'write' || !(hasOwnWritev || transport.logv)) this.batchEntry = undefined;
    else this.batchEntry = hasOwnWritev || this.appliesLevel ? '_writev' : 'logv';
    this.appliesFormat = this.entry !== 'log' || this.batchEntry !== undefined;
    return super.bestChannel();
  }

  /**
   * winston gives a transport `highWaterMark` records for each round trip, and those overlap. Half as many again keeps
   * ahead of that, and stays below the 30 listeners that winston's File allows itself, one for each waiting record.
   */
  override configure(user: TransportUser, settings: QueueSettings): void {
    const { transport } = this;
    const isOneAtATime = this.batchEntry !== undefined || !transport._writev;
    const overlapping = Math.ceil(1.5 * (transport._writableState.highWaterMark ?? 16));
    this.usualConcurrency = isOneAtATime ? 1 : Math.min(settings.capacity, overlapping) || 1;
    this.mayOverlap ||= settings.concurrency !== undefined;
    super.configure(user, settings);
  }

  override join(user: TransportUser): void {
    const { transport } = this;
    const { logger } = user;
    super.join(user);
    transport.emit?.('pipe', logger);
    // A winston-transport heeds only its first 'pipe'.
    if (transport.parent === null) Object.assign(transport, { parent: logger, levels: logger.levels });
  }

  override pack(given: Info, threshold?: string): Info {
    const info = this.appliesFormat && this.transport.format && isError(given) ? fieldsOfError(given) : given;
    if (this.appliesLevel) this.thresholds.set(info, threshold);
    return info;
  }

  /** A copy would lack the record's threshold, and what earlier formats have noted for the transport's own. */
  override copyForLongQueue(info: Info): Info {
    return this.appliesLevel || (this.appliesFormat && this.transport.format) ? info : super.copyForLongQueue(info);
  }

  override send(info: Info, account: Account): void {
    if (this.transport.destroyed) throw new Error('the transport has been destroyed');
    const hasMore = this.batchEntry !== undefined && this.nextSender() !== undefined;
    if (!hasMore && this.batch.length === 0) {
      super.send(info, account);
      return;
    }
    this.batch.push({ info, account });
    if (!hasMore || this.batch.length === LARGEST_BATCH) this.flush();
  }

  /** Sends the batch as if it were one record. */
  override flush(): void {
    const { batch } = this;
    if (batch.length === 0) return;
    this.batch = [];
    const account: Account = {
      written: () => {
        for (const each of batch) each.account.written(1);
      },
      failed: (_count, error) => {
        for (const each of batch) each.account.failed(1, error, each !== batch[0]);
      },
    };
    const writes = batch.map(({ info }): Write => ({ chunk: info, encoding: 'utf8', callback: () => {} }));
    try {
      super.send(writes as unknown as Info, account);
    } catch (thrown) {
      account.failed(1, toError(thrown));
    }
  }

  protected override call(info: Info, done: Done): unknown {
    const { transport, entry } = this;
    if (this.batchEntry && Array.isArray(info)) return this.callWithBatch(info, done);
    if (entry !== 'log') return this.callWrite(info, done);
    const format = this.appliesFormat ? transport.format : undefined;
    const formatted = format ? runSteps([format], shallowCopy(info)) : info;
    return formatted ? transport.log!(formatted, done) : done();
  }

  protected override onAnswer(error: unknown): void {
    this.mayOverlap = true;
    if (error && !calls.isInListener) this.emitError(error);
    super.onAnswer(error);
  }

  protected override onEvent(event: 'error' | 'warn', value: unknown): void {
    if (!this.isEmitting) super.onEvent(event, value);
  }

  protected override async close(logger: object, end: boolean): Promise<void> {
    const { transport } = this;
    // With no parent, the transport's own listener leaves the closing to us, and its promise can be awaited.
    if (transport.parent) transport.parent = null;
    transport.emit?.('unpipe', logger, { hasUnpiped: false });
    if (this.users.size > 0 || !transport.close) return;
    // As in winston, a logger that serves as a transport is never closed. It has been ended, or else it stays in use.
    if (isInnerLogger(transport)) {
      if (!end) await transport.flush?.();
      return;
    }
    const whenIoRests = end && this.isCustom ? watchIo() : undefined;
    await transport.close();
    await whenIoRests?.(CLOSING_IO_MS);
  }

  /** One call for each series of records that were logged under the same level. */
  private callWithBatch(writes: Write[], done: Done): unknown {
    const { transport, thresholds } = this;
    if (this.batchEntry === 'logv') return transport.logv!(writes, done);
    const series: Write[][] = [];
    for (const write of writes) {
      const last = series.at(-1);
      if (last && thresholds.get(last[0].chunk) === thresholds.get(write.chunk)) last.push(write);
      else series.push([write]);
    }
    const give = (part: Write[], next: Done): unknown =>
      underLevel(transport, thresholds.get(part[0].chunk), () => callWritev(transport, part, next));
    return inTurn(series, give, done);
  }

  private callWrite(info: Info, done: Done): unknown {
    const { transport } = this;
    const level = this.thresholds.get(info);
    const records =
      this.entry === 'write' ? underLevel(transport, level, () => passThroughWrite(transport, info)) : [info];
    const give = (record: Info, next: Done): unknown =>
      underLevel(transport, level, () => transport._write(record, 'utf8', next));
    return inTurn(records, give, done);
  }

  /** As a stream does. The loggers hear of it through the record's account instead. */
  private emitError(error: unknown): void {
    if (this.transport.listenerCount!('error') < 2) return;
    callListeners(() => {
      this.isEmitting = true;
      try {
        this.transport.emit?.('error', error);
      } catch (thrown) {
        super.onEvent('error', toError(thrown));
      } finally {
        this.isEmitting = false;
      }
    });
  }

  protected override endStream(): Promise<void> | undefined {
    const { transport } = this;
    const { finished, errored, ending } = transport._writableState;
    if (finished || errored || transport.destroyed) return undefined;
    return new Promise((resolve) => {
      for (const event of ['finish', 'error', 'close']) transport.on?.(event, () => resolve());
      // Node emits 'finish' from `process.nextTick`, which fake timers hold back.
      transport.on?.('prefinish', () => afterTurn(resolve));
      this.isEndedByLogger = !ending;
      if (!ending) transport.end();
    });
  }
}
