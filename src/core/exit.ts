// The one hook on the end of the process. It holds only what has work left, so it keeps nothing else alive.
import { watchProcess } from '../util/platform';

export interface Unfinished {
  /** The event loop has run dry. Work started now keeps the process going. */
  onIdle?(): void;
  /** The process is ending. Only synchronous work gets done. */
  onExit(): void;
}

/** Queues empty into channels, and only then is it known what is left to report. */
const stages = { queue: new Set<Unfinished>(), channel: new Set<Unfinished>(), report: new Set<Unfinished>() };
export type Stage = keyof typeof stages;

/** Once `isExiting`, no later turn will come: whatever is logged has to be written in the call. */
export const processState = { isExiting: false, isWatched: false };

function onIdle(): void {
  for (const stage of Object.values(stages)) for (const work of [...stage]) work.onIdle?.();
}

function onExit(): void {
  processState.isExiting = true;
  for (const stage of Object.values(stages)) for (const work of stage) work.onExit();
}

/** Call before any record is taken, since a listener added while the process exits is never run. */
export function watchExit(): void {
  if (processState.isWatched) return;
  processState.isWatched = true;
  watchProcess(onIdle, onExit);
}

export function markUnfinished(stage: Stage, work: Unfinished): void {
  stages[stage].add(work);
}

export function markFinished(stage: Stage, work: Unfinished): void {
  stages[stage].delete(work);
}
