// The two ways to call `query`: for a promise, or with winston's callback.
import { clock } from '../util/clock';
import { invalidOption } from '../util/options';
import { CALLBACK_DEFAULTS, PROMISE_DEFAULTS, type QueryDefaults } from './query';
import type { CallbackQueryOptions, QueryCallback } from './types';

const LONGEST_FLUSH_MS = 2000;

export function readCall(options: unknown, callback: unknown): [CallbackQueryOptions, QueryCallback | undefined] {
  if (typeof options === 'function') return [{}, options as QueryCallback];
  if (callback != null && typeof callback !== 'function')
    throw invalidOption('query', 'callback', callback, 'a function');
  return [options ?? {}, (callback ?? undefined) as QueryCallback | undefined];
}

/** The callback runs outside the promise, so that what it throws is an uncaught exception as with any other. */
export function callBack(answer: Promise<unknown>, callback: QueryCallback): undefined {
  answer.then(
    (results) => process.nextTick(callback, null, results),
    (error) => process.nextTick(callback, error),
  );
}

/** Answers a call of a transport's `query` in the shape it was made in, with that shape's defaults. */
export function answerCall<Answer>(
  first: unknown,
  second: unknown,
  answer: (options: CallbackQueryOptions, defaults: QueryDefaults) => Promise<Answer>,
): Promise<Answer> | undefined {
  const [options, callback] = readCall(first, second);
  return callback ? callBack(answer(options, CALLBACK_DEFAULTS), callback) : answer(options, PROMISE_DEFAULTS);
}

/** Logs are wanted most when something is broken, so a flush that fails or hangs does not stop a query. */
export async function tryToFlush(flush: () => unknown): Promise<void> {
  let cancel = (): void => {};
  try {
    await Promise.race([
      flush(),
      new Promise<void>((resolve) => {
        cancel = clock.after(LONGEST_FLUSH_MS, resolve, true);
      }),
    ]);
  } catch {
    // The transport has reported it, and counts what it lost.
  }
  cancel();
}
