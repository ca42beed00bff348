// The one hook on the end of the process. It holds only what has work left, so it keeps nothing else alive.
import { clock } from '../util/clock';
import { watchProcess } from '../util/platform';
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
