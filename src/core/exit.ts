// The one hook on the end of the process. It holds only what has work left, so it keeps nothing else alive.
import { scratch } from '../encode/line-bytes';
import { clock } from '../util/clock';
import { notice } from '../util/console';
import { watchProcess } from '../util/platform';
import { plural } from '../util/plural';
import { shared } from './record/shared';

export interface Unfinished {
  /** The event loop has run dry. Work started now keeps the process going. */
  onIdle?(): void;
  /** The process is ending. Only synchronous work gets done. */
  onExit(): void;
}

/** Queues empty into channels, and only then are files and spools let go of. */
const STAGES = ['queue', 'channel', 'cleanup'] as const;
export type Stage = (typeof STAGES)[number];

interface ProcessState extends Record<Stage, Set<Unfinished>> {
  /** Set while 'beforeExit' or 'exit' is emitted. A line must be written in its call, or it would prolong the process. */
  isEnding: boolean;
  /** Set once no further turn of the event loop will come. */
  isExiting: boolean;
  isWatched: boolean;
  /** The innermost log call that is going through several transports. One of them may call `process.exit`. */
  call?: { finish(): void; outer: ProcessState['call'] };
}

// All copies of millrace use one hook, so that reloading modules adds no listeners to the process.
shared.processState ??= {
  queue: new Set(),
  channel: new Set(),
  cleanup: new Set(),
  isEnding: false,
  isExiting: false,
  isWatched: false,
};
export const processState = shared.processState as ProcessState;

function onIdle(): void {
  processState.isEnding = true;
  void Promise.resolve().then(() => {
    processState.isEnding = processState.isExiting;
  });
  for (const stage of STAGES) for (const work of [...processState[stage]]) work.onIdle?.();
}

function onExit(): void {
  processState.isEnding = processState.isExiting = true;
  for (const stage of STAGES) for (const work of processState[stage]) work.onExit();
  // Last, since another transport may call `process.exit` too, which ends the process at once.
  for (let { call } = processState; call; call = call.outer) call.finish();
  // If this ever runs, a program has emitted 'exit' by itself and gone on.
  clock.after(0, () => {
    processState.isEnding = processState.isExiting = false;
  });
}

/** Call before any record is taken, since a listener added while the process exits is never run. */
export function watchExit(): void {
  if (processState.isWatched) return;
  processState.isWatched = true;
  watchProcess(onIdle, onExit);
}

export function markUnfinished(stage: Stage, work: Unfinished): void {
  processState[stage].add(work);
}

export function markFinished(stage: Stage, work: Unfinished): void {
  processState[stage].delete(work);
}

/**
 * Gives one record to several targets in turn, by their indexes. A transport may call `process.exit`, which never
 * returns, so the hook on the exit then gives the record to those after it. The line in the scratch buffer is kept.
 */
export function fanOut(count: number, give: (index: number) => void): void {
  const { end } = scratch;
  const outer = processState.call;
  let next = 0;
  const finish = (): void => {
    while (next < count) {
      scratch.end = end;
      give(next++);
    }
  };
  processState.call = { finish, outer };
  try {
    finish();
  } finally {
    processState.call = outer;
  }
}

/** What the end of the process needs of an outlet. */
interface ExitingOutlet {
  readonly name: string;
  readonly channel: { readonly isDurable: boolean; flush(): void };
  readonly publicChannel: { readonly builtIn: { channel: { flush(): void } } | undefined };
  readonly counters: { readonly queued: number };
  readonly queue: { readonly length: number; endPause(): void; release(mayBlock: boolean): void };
  giveUp(error: Error): void;
}

/** Delivers what needs no event loop, and says on stderr how many records that leaves. */
export function deliverAtExit(outlet: ExitingOutlet): void {
  const { channel, counters, queue } = outlet;
  queue.endPause();
  queue.release(true);
  (outlet.publicChannel.builtIn?.channel ?? channel).flush();
  const lost = channel.isDurable ? queue.length : counters.queued;
  if (lost === 0) return;
  notice(`${outlet.name}: the process is ending with ${plural(lost, 'record')} not known to be delivered`);
  if (!channel.isDurable) outlet.giveUp(new Error('the process is ending'));
}
