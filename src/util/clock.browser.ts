// clock.ts without timers, which nothing in a browser's logger sets.
export const clock = { now: (): number => Date.now(), monotonic: (): number => performance.now() };

export function atTime(time: number, task: () => void): void {
  const { now } = clock;
  clock.now = () => time;
  try {
    task();
  } finally {
    clock.now = now;
  }
}
