import { type Cancel, clock } from '../../util/clock';
import { diagnose } from '../../util/diagnostics';
import type { Setback } from './destination';
import type { ShippingSettings } from './options';

/** While someone waits for the records, the pause between attempts is at most this. */
const AWAITED_PAUSE_MS = 250;
/** The first pause, and the pause while someone waits, after an answer that the protocol forbids plain retries for. */
const SLOW_PAUSE_MS = 1000;
/** A mistaken `Retry-After` must not stop the logs for a day. */
const LONGEST_RETRY_AFTER_MS = 300_000;

export interface OutageEvents {
  /** The pause is over. */
  onRetry(): void;
  /** Called once in an outage: when it has outlasted `flushTimeout`, or earlier if the set-up is at fault. */
  onReport(cause: Error): void;
}

interface Watcher {
  timeoutMs: number;
  listener(cause: Error): void;
  disarm?: Cancel;
}

/** Tracks the time from a failed attempt to the next that succeeds: when to retry, and when to stop waiting. */
export class Outage {
  /** The latest failure, and undefined while all is well. */
  cause: Setback | undefined;
  private failures = 0;
  private isReported = false;
  /** On the monotonic clock: the last failure, the end of the back-off, and the end of what the server asked for. */
  private failedAt = 0;
  private retryAt = 0;
  private notBefore = 0;
  private cancelPause: Cancel | undefined;
  private cancelReport: Cancel | undefined;
  private readonly watchers = new Set<Watcher>();

  constructor(
    private readonly settings: ShippingSettings,
    private readonly events: OutageEvents,
  ) {}

  get isPaused(): boolean {
    return this.cancelPause !== undefined;
  }

  /** Whether anyone is waiting for the records. */
  get isWatched(): boolean {
    return this.watchers.size > 0;
  }

  noteFailure(setback: Setback): void {
    const { retryDelay, maxRetryDelay, flushTimeout } = this.settings;
    const now = clock.monotonic();
    if (!this.cause) {
      this.cancelReport = clock.after(flushTimeout, () => this.report());
      for (const watcher of this.watchers) this.arm(watcher);
    }
    this.cause = setback;
    // Requests that were in flight together fail together, and count as one.
    if (!this.isPaused) {
      const first = setback.retriesSlowly ? Math.max(retryDelay, SLOW_PAUSE_MS) : retryDelay;
      const ceiling = Math.min(first * 2 ** this.failures++, maxRetryDelay);
      this.failedAt = now;
      this.retryAt = now + (ceiling * (1 + Math.random())) / 2;
    }
    this.notBefore = Math.max(this.notBefore, now + Math.min(setback.retryAfter ?? 0, LONGEST_RETRY_AFTER_MS));
    diagnose('network', '%s; retry %d in %d ms', setback.message, this.failures, Math.round(this.pause()));
  }

  /** Reports the present outage, unless that has been done. */
  report(): void {
    if (!this.cause || this.isReported) return;
    this.isReported = true;
    this.events.onReport(this.cause);
  }

  /** A success during a pause is that of an older request, and proves nothing. */
  noteSuccess(): void {
    if (!this.cause || this.isPaused) return;
    diagnose('network', 'delivered again after %d failed attempts', this.failures);
    this.reset();
  }

  reset(): void {
    this.cancelPause?.();
    this.cancelReport?.();
    this.cause = this.cancelPause = this.cancelReport = undefined;
    this.failures = this.notBefore = 0;
    this.isReported = false;
    for (const watcher of this.watchers) watcher.disarm?.();
  }

  /** Calls `listener` once an outage has gone on for `timeoutMs` from now. Only this wait holds the process open. */
  watch(timeoutMs: number, listener: (cause: Error) => void): Cancel {
    const watcher: Watcher = { timeoutMs, listener };
    this.watchers.add(watcher);
    if (this.cause) this.arm(watcher);
    if (this.isPaused) this.pause();
    return () => {
      watcher.disarm?.();
      this.watchers.delete(watcher);
    };
  }

  private arm(watcher: Watcher): void {
    const expire = (): void => {
      this.watchers.delete(watcher);
      watcher.listener(this.cause!);
    };
    watcher.disarm = clock.after(watcher.timeoutMs, expire, true);
  }

  /** Sets the timer for the next attempt, and returns its delay. */
  private pause(): number {
    const awaitedPause = this.cause?.retriesSlowly ? SLOW_PAUSE_MS : AWAITED_PAUSE_MS;
    const latest = this.isWatched ? this.failedAt + awaitedPause : Infinity;
    const delay = Math.max(0, Math.max(Math.min(this.retryAt, latest), this.notBefore) - clock.monotonic());
    this.cancelPause?.();
    this.cancelPause = clock.after(delay, () => {
      this.cancelPause = undefined;
      this.events.onRetry();
    });
    return delay;
  }
}
