/** Calls off a timer. Harmless once the timer has fired. */
export type Cancel = () => void;

export interface Clock {
  /** Milliseconds since the epoch. */
  now(): number;
  /** Milliseconds from an arbitrary start. Never goes back. */
  monotonic(): number;
  /** Runs `task` once, `ms` from now. The timer holds the process open only with `keepAlive`. */
  after(ms: number, task: () => void, keepAlive?: boolean): Cancel;
}

export const LONGEST_TIMER = 2 ** 31 - 1;

/** The only source of time and timers. The manual clock of `millrace/testing` replaces its methods. */
export const clock: Clock = {
  now: () => Date.now(),
  monotonic: () => performance.now(),
  after(ms, task, keepAlive = false) {
    const timer = setTimeout(task, Math.min(ms, LONGEST_TIMER));
    if (!keepAlive) timer.unref?.();
    return () => clearTimeout(timer);
  },
};

/** Runs `task` with the clock stopped at `time`, so that a record formatted late shows when it was logged. */
export function atTime(time: number, task: () => void): void {
  const { now } = clock;
  clock.now = () => time;
  try {
    task();
  } finally {
    clock.now = now;
  }
}
