import { toTime } from '../../../query/parse/times';

/** The last millisecond whose nanoseconds fit in 64 bits. */
const LATEST_TIME = 18_446_744_073_709;
/** RFC 3339, with its zone, or an epoch number. */
const EXACT_TEXT = /^(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)|\d+(?:\.\d+)?)$/;

/**
 * The time that a record's `timestamp` states, if it is a Date, an epoch number or a full time with its zone.
 * Any other text is for display: it may lack the zone, the day or the half of the day.
 */
export function exactTimeOf(timestamp: unknown, now: number): number | undefined {
  const time = typeof timestamp === 'string' && !EXACT_TEXT.test(timestamp) ? undefined : toTime(timestamp);
  if (time === undefined || time <= 0 || time > LATEST_TIME) return undefined;
  // The present second without its fraction. The time of the call says the same, and keeps the records in order.
  const isRoundedNow = time % 1000 === 0 && now > time && now - time <= 1000;
  return isRoundedNow ? undefined : time;
}
