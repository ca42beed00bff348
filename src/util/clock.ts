import { hasStackRoom } from './stack-room';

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

const NativeDate = Date;
/** The time that was read last, or 0 once `timeOfCall` has used it. */
const reading = { time: 0.5 };

/** A test may replace `Date` by a class or function with a time of its own, or `now` by a mock that gives nothing. */
function readTime(): number {
  // biome-ignore lint/complexity/useDateNow: see above
  reading.time = (Date === NativeDate ? Date.now?.() : undefined) ?? Number(new Date());
  return reading.time;
}

/** The present time for a channel. Reading the clock is a tenth of a log call, so it takes the timestamp's reading if there was one. */
export function timeOfCall(): number {
  const time = reading.time > 1 ? reading.time : clock.now();
  reading.time = 0;
  return time;
}

/** The only source of time and timers. The manual clock of `millrace/testing` replaces its methods. */
export const clock: Clock = {
  now: readTime,
  monotonic: () => performance.now(),
  after(ms, task, keepAlive = false) {
    // Fake timers may come or go before the timer is called off.
    const clear = clearTimeout;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let isCancelled = false;
    const start = (): void => {
      if (isCancelled) return;
      timer = setTimeout(task, Math.min(ms, LONGEST_TIMER));
      if (!keepAlive) timer.unref?.();
    };
    // An overflow inside `setTimeout` leaves Node counting a timer that does not exist, and the process never ends.
    if (hasStackRoom()) start();
    else void Promise.resolve().then(start);
    return () => {
      isCancelled = true;
      clear(timer);
    };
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
