import type { Info } from '../core/record/info';
import { type AddOptions, nameOf, type TransportLike } from '../core/transport';
import type { TransportStats } from '../delivery/outlet';
import { runSteps } from '../formats/format';
import { shallowCopy } from '../util/copy';
import { toError } from '../util/errors';

/** A transport with this many records unconfirmed is stuck. Further ones are dropped and counted. */
const MOST_UNCONFIRMED = 10_000;

/** One transport's place in a browser's logger. There is no queue: each record is handed over in the log call. */
export class Outlet {
  readonly _counts: TransportStats;
  /** Resolves when the records handed over so far are confirmed or have failed. */
  private _settled: unknown;
  private _failure: Error | undefined;
  private _isSending = false;
  private _isClosed = false;

  constructor(
    readonly _transport: TransportLike,
    public _options: AddOptions,
    private readonly _report: (event: 'error' | 'drop', value: object, transport: TransportLike) => void,
  ) {
    this._counts = { name: nameOf(_transport), accepted: 0, written: 0, queued: 0, dropped: 0, failed: 0 };
  }

  /** Returns false if the transport's format filters the record out. Never throws. */
  _offer(given: Info): boolean {
    const { _counts: counts } = this;
    const format = this._options.format ?? this._transport.format;
    let info: Info | false;
    try {
      info = format ? runSteps([format], shallowCopy(given)) : given;
    } catch (thrown) {
      this._reject(thrown);
      return true;
    }
    if (!info) return false;
    counts.accepted++;
    const isStuck = counts.queued >= MOST_UNCONFIRMED;
    const reason = this._isClosed ? 'closed' : this._isSending ? 'recursion' : isStuck && 'overflow';
    if (reason) {
      counts.dropped++;
      this._report('drop', { name: counts.name, count: 1, reason }, this._transport);
    } else this._send(info);
    return true;
  }

  /** Counts a record that could not be formatted. */
  _reject(thrown: unknown): void {
    this._counts.accepted++;
    this._fail(thrown);
  }

  /** Rejects with the first failure since the last flush. */
  async _flush(): Promise<void> {
    await this._settled;
    const { _failure: failure } = this;
    this._failure = undefined;
    if (failure) throw failure;
    await this._transport.flush?.();
  }

  /** Never rejects. */
  async _close(): Promise<void> {
    if (this._isClosed) return;
    this._isClosed = true;
    try {
      await this._settled;
      await this._transport.flush?.();
      await this._transport.close?.();
    } catch (thrown) {
      this._report('error', toError(thrown), this._transport);
    }
  }

  private _send(info: Info): void {
    const { _counts: counts, _transport: transport } = this;
    let done!: (error?: unknown) => void;
    const settled = new Promise<void>((resolve) => {
      let isSettled = false;
      done = (error) => {
        if (isSettled) return;
        isSettled = true;
        counts.queued--;
        if (error) this._fail(error);
        else counts.written++;
        resolve();
      };
    });
    const fail = (thrown: unknown): void => done(toError(thrown));
    counts.queued++;
    this._isSending = true;
    try {
      const result = transport.log!(info, done) as Partial<PromiseLike<unknown>> | undefined;
      const finish = transport.log!.length < 2 ? () => done() : undefined;
      if (result?.then) result.then(finish, fail);
      else finish?.();
    } catch (thrown) {
      fail(thrown);
    }
    this._isSending = false;
    if (counts.queued > 0) this._settled = Promise.all([this._settled, settled]).then(() => {});
  }

  private _fail(thrown: unknown): void {
    const error = toError(thrown);
    this._counts.failed++;
    this._failure ??= error;
    this._report('error', error, this._transport);
  }
}
