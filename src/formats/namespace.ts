import type { ColorizingFormat } from './colorize';
import { type ChainableFormat, defineFormat, type TransformFunction } from './format';

/** The formats' classes stay out of the types, so that one format can be put where another was, as in logform. */
type Factories<Given> = {
  [Name in keyof Given]: Given[Name] extends (...args: infer Args) => unknown
    ? ((...args: Args) => Name extends 'colorize' ? ColorizingFormat : ChainableFormat) & Omit<Given[Name], never>
    : never;
};

/** The function `format`, with the built-in formats as its properties. */
export function namespaceOf<BuiltIn extends object>(builtIn: BuiltIn): typeof defineFormat & Factories<BuiltIn> {
  const format = (transform: TransformFunction): unknown => defineFormat(transform);
  // Defined, not assigned: every function inherits a `caller` that refuses assignment.
  return Object.defineProperties(format, Object.getOwnPropertyDescriptors(builtIn)) as never;
}
