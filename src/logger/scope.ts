import { shared } from '../core/record/shared';

/** What a logger adds to each of its records. The objects are read anew each time, so getters in them work. */
export interface Scope {
  defaultMeta?: unknown;
  /** @internal The fields of each child on the way from the root, outermost first. */
  _bindings: readonly object[];
}

export function addsNothing(scope: Scope): boolean {
  return !scope.defaultMeta && scope._bindings.length === 0 && shared.context?.getStore() === undefined;
}
