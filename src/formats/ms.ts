import { clock } from '../util/clock';
import { defineFormat } from './format';

const UNITS = /* @__PURE__ */ Object.entries({ d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000 });

/** The time of the last record. All instances share it, as in logform. */
let previous: number | undefined;

/** Adds `ms`, the time since the record before: `+12ms`, `+3s`. */
export const ms = /* @__PURE__ */ defineFormat((info) => {
  const now = clock.now();
  const elapsed = now - (previous ?? now);
  previous = now;
  const [unit, length] = UNITS.find(([, length]) => Math.abs(elapsed) >= length) ?? ['ms', 1];
  info.ms = `+${Math.round(elapsed / length)}${unit}`;
  return info;
});
