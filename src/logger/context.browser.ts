import type { Fields } from '../core/record/info';
import { shared } from '../core/record/shared';
import { assignFields } from '../util/copy';
import { invalidOption } from '../util/options';

let current: Fields | undefined;

/** A browser cannot follow a task across an `await`, so there the fields last until `task` returns. */
export function withContext<Result>(fields: object, task: () => Result): Result {
  if (typeof task !== 'function') throw invalidOption('withContext', 'its second argument', task, 'a function');
  shared.context ??= { getStore: () => current, run };
  const merged = { ...shared.context.getStore() };
  assignFields(merged, fields);
  return shared.context.run(merged, task);
}

function run<Result>(fields: Fields, task: () => Result): Result {
  const outer = current;
  current = fields;
  try {
    return task();
  } finally {
    current = outer;
  }
}
