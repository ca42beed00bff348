import { summarizeFields } from '../encode/summaries';
import { assignFields } from '../util/copy';
import { invalidOption } from '../util/options';
import { createAsyncStorage } from '../util/platform';
import type { Fields } from './record/info';
import { shared } from './record/shared';

/**
 * Runs `task` with these fields on every record that it logs, across awaits. Contexts nest; the inner one wins.
 * A browser cannot follow a task across an `await`, so there the fields last until `task` returns.
 */
export function withContext<Result>(fields: object, task: () => Result): Result {
  if (typeof task !== 'function') throw invalidOption('withContext', 'its second argument', task, 'a function');
  shared.context ??= createAsyncStorage<Fields>();
  const merged = {};
  assignFields(merged, shared.context.getStore());
  assignFields(merged, summarizeFields(fields));
  return shared.context.run(merged, task);
}
