import { type Cancel, type Clock, clock } from '../util/clock';
import { invalidOption } from '../util/options';

/** A clock that moves only when told to. `useManualClock` returns it. */
export interface ManualClock extends Disposable {
  /** Milliseconds since the epoch. */
  now(): number;
  /** Moves time on. Timers that fall due fire in order, each at its own time, those set meanwhile too. */
  advance(ms: number): void;
  /** Brings the real clock back, and hands it the timers that have not fired. */
  restore(): void;
}

interface Timer {
  dueAt: number;
  task(): void;
  keepAlive?: boolean;
  cancel: Cancel;
}

let isInUse = false;

/**
 * Stops millrace's time at `start`: timestamps, durations, sampling, rate limits, flush intervals, retries.
 * `Date` and the global timers are left alone.
 */
export function useManualClock(start: Date | string | number = Date.now()): ManualClock {
  const epoch = new Date(start).getTime();
  if (Number.isNaN(epoch)) throw invalidOption('useManualClock', 'start', start, 'a date');
  if (isInUse) throw new Error('useManualClock: a manual clock is in use already. Restore that one first.');
  isInUse = true;
  const real: Clock = { ...clock };
  const origin = Math.ceil(real.monotonic());
  /** In the order they fall due. */
  let timers: Timer[] = [];
  let elapsed = 0;
  let isRestored = false;

  const now = (): number => Math.floor(epoch + elapsed);

  function after(ms: number, task: () => void, keepAlive?: boolean): Cancel {
    const cancel = (): void => {
      timers = timers.filter((other) => other !== timer);
    };
    // As with real timers, none is due in under a millisecond, so one that sets itself again cannot stop time.
    const timer: Timer = { dueAt: elapsed + Math.max(1, ms), task, keepAlive, cancel };
    timers.splice(timers.findLastIndex(({ dueAt }) => dueAt <= timer.dueAt) + 1, 0, timer);
    return () => timer.cancel();
  }

  function advance(ms: number): void {
    if (!Number.isFinite(ms) || ms < 0) throw invalidOption('advance', 'ms', ms, 'a finite number of at least 0');
    const end = elapsed + ms;
    while (timers.length > 0 && timers[0].dueAt <= end) {
      const timer = timers.shift()!;
      elapsed = timer.dueAt;
      timer.task();
    }
    elapsed = Math.max(elapsed, end);
  }

  function restore(): void {
    if (isRestored) return;
    isRestored = true;
    isInUse = false;
    Object.assign(clock, real);
    for (const timer of timers.splice(0)) timer.cancel = real.after(timer.dueAt - elapsed, timer.task, timer.keepAlive);
  }

  Object.assign(clock, { now, monotonic: () => origin + elapsed, after } satisfies Clock);
  return { now, advance, restore, [Symbol.dispose]: restore };
}
