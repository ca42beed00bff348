import { toError } from '../util/errors';
import { calls } from './after-call';
import type { Account } from './channel';
import { StderrReport } from './stderr-report';
import { type AnyTransport, nameOf } from './transport';
import type { Drop, DropReason } from './types';

export interface LoggerEmitter {
  /** Emits an event on the logger after the log call, and returns whether anyone listens. */
  emitAfterCall(event: string, ...values: unknown[]): boolean;
}

/**
 * Tells the application of one outlet's troubles: by an event, or on stderr if nobody listens. A listener may log, so
 * the troubles of its own records go to stderr too. Otherwise a failing transport would keep it busy for ever.
 */
export class OutletReports {
  private readonly stderr = new StderrReport();
  /** How many records had been accepted with the last one that a listener logged. */
  private listenerMark = 0;

  constructor(
    private readonly transport: AnyTransport,
    private readonly counters: { readonly accepted: number; readonly queued: number },
    private readonly owner: LoggerEmitter,
  ) {}

  failure(error: unknown, isListenersOwn = calls.isInListener): void {
    if (!isListenersOwn && this.owner.emitAfterCall('error', error, this.transport)) return;
    this.stderr.add(`${nameOf(this.transport)} failed: ${toError(error).message}`);
  }

  drop(count: number, reason: DropReason): void {
    const drop: Drop = { name: nameOf(this.transport), count, reason };
    if (calls.isInListener || this.owner.emitAfterCall('drop', drop, this.transport) || reason !== 'closed') return;
    this.stderr.add(`${drop.name} dropped a record that was logged after the logger had closed`);
  }

  /**
   * A transport's event does not say which record caused it. While a record that a listener has logged is not settled,
   * it is taken for the cause, and no listener is called: that could loop.
   */
  event(name: 'error' | 'warn', value: unknown): void {
    const { accepted, queued } = this.counters;
    const isListenersOwn = calls.isInListener || accepted - queued < this.listenerMark;
    if (name === 'error') this.failure(value, isListenersOwn);
    else if (!isListenersOwn) this.owner.emitAfterCall('warn', value, this.transport);
  }

  /** The account for a record that a listener logs. */
  forListener(account: Account): Account {
    this.listenerMark = this.counters.accepted + 1;
    return {
      written: (count) => account.written(count),
      failed: (count, error, isReported) => {
        if (!isReported) this.failure(error, true);
        account.failed(count, error, true);
      },
    };
  }
}
