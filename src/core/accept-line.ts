import { textOfLine } from '../encode/line-bytes';
import { calls } from './after-call';
import { processState } from './exit';
import type { Outlet } from './outlet';
import { LEVEL, MESSAGE } from './record/info';

/**
 * Gives an outlet the line that is in the scratch buffer from `start` on. Only for a channel with `writeLine`. The line
 * becomes a string only if it has to wait in the queue. If this throws, the record has not been counted.
 */
export function acceptLine(outlet: Outlet, start: number, level: string, isUrgent: boolean): void {
  const { channel, counters, queue } = outlet;
  const { flushInterval, overflow, capacity } = queue.settings;
  const mayWait = flushInterval > 0;
  // With an interval the channel's batch serves as the queue, unless records may have to be dropped from it.
  if (
    (mayWait && overflow !== 'block') ||
    outlet.state !== 'open' ||
    calls.isInListener ||
    !outlet.canWriteDirectly()
  ) {
    outlet.accept({ level, message: '', [LEVEL]: level, [MESSAGE]: textOfLine(start) }, isUrgent);
    return;
  }
  if (mayWait && counters.queued >= capacity) channel.flush();
  const { period } = counters;
  counters.accepted++;
  counters.queued++;
  period.pending++;
  try {
    channel.writeLine!(start, level, period, isUrgent, mayWait);
  } catch (thrown) {
    counters.accepted--;
    counters.queued--;
    period.pending--;
    throw thrown;
  }
  if (mayWait || (period.pending > 0 && (!outlet.isUnfinished || processState.isEnding))) outlet.scheduleDelivery();
}
