type Loaded<Loaders> = { [Name in keyof Loaders]: Loaders[Name] extends () => infer Value ? Value : never };

/** Adds members that are loaded when they are first read. They can be assigned like any other. */
export function withLazyMembers<Target extends object, Loaders extends Record<string, () => unknown>>(
  target: Target,
  loaders: Loaders,
): Target & Loaded<Loaders> {
  for (const [name, get] of Object.entries(loaders)) {
    function set(this: object, value: unknown): void {
      Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
    }
    Object.defineProperty(target, name, { get, set, enumerable: true, configurable: true });
  }
  return target as Target & Loaded<Loaders>;
}
