import type { Fields } from '../core/record/info';
import { shared } from '../core/record/shared';
import { assignFields } from '../util/copy';
import { invalidOption } from '../util/options';

/** Runs `task` with these fields on every record that it logs, across awaits. Contexts nest; the inner one wins. */
export function withContext<Result>(fields: object, task: () => Result): Result {
  if (typeof task !== 'function') throw invalidOption('withContext', 'its second argument', task, 'a function');
  if (!shared.context) {
    const { AsyncLocalStorage }: typeof import('node:async_hooks') = require('node:async_hooks');
    shared.context = new AsyncLocalStorage<Fields>();
  }
  const merged = {};
  assignFields(merged, shared.context.getStore());
  assignFields(merged, fields);
  return shared.context.run(merged, task);
}
