// The application's listeners never run in the middle of a log call. They wait until every transport has the record,
// so a listener that logs, throws or ends the process cannot cost a transport its copy.
import { Queue } from '../util/queue';
import { processState } from './exit';

export const calls = {
  /** How many log calls and writes are on the stack. Raise it before a `try`, and lower it in the `finally`. */
  depth: 0,
  hasDeferred: false,
  /** Whether a listener is running. Listeners are not told of the troubles of what they log themselves. */
  isInListener: false,
};

const deferred = new Queue<() => void>();
let isRunningDeferred = false;

/** Runs `task` once no log call is on the stack: at once if there is none. */
export function afterCall(task: () => void): void {
  if (processState.isExiting) {
    task();
    return;
  }
  deferred.push(task);
  calls.hasDeferred = true;
  runDeferred();
}

/** Runs `task` now if no log call is on the stack, even in a listener, where `afterCall` would queue it. */
export function outsideCall(task: () => void): void {
  if (calls.depth === 0) task();
  else afterCall(task);
}

/** Call it after lowering `calls.depth`. A task that runs out of stack stays, and is tried again the next time. */
export function runDeferred(): void {
  if (calls.depth > 0 || isRunningDeferred) return;
  isRunningDeferred = true;
  try {
    for (; deferred.first; deferred.shift()) deferred.first();
    calls.hasDeferred = false;
  } finally {
    isRunningDeferred = false;
  }
}

/** Runs `emit` after the log call. It calls the application's listeners, and must catch what they throw. */
export function callListeners(emit: () => void): void {
  afterCall(() => {
    const { isInListener } = calls;
    calls.isInListener = true;
    try {
      emit();
    } finally {
      calls.isInListener = isInListener;
    }
  });
}
