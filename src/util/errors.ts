function inheritsFromError(value: object): boolean {
  for (let proto = Object.getPrototypeOf(value); proto !== null; proto = Object.getPrototypeOf(proto)) {
    if (proto.constructor?.name === 'Error') return true;
  }
  return false;
}

/** Also true for Errors of another realm, as jest and `vm` make them. */
export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  try {
    // By the name of a prototype, since the copy that a logger makes of an Error lacks the internal tag.
    return value instanceof Error || ('stack' in value && inheritsFromError(value));
  } catch {
    return false;
  }
}

/** Text for any value, even one whose `toString` is missing or throws. */
export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  try {
    return String(value);
  } catch {
    return '[Object]';
  }
}

/** Whatever was thrown, as an Error. */
export function toError(thrown: unknown): Error {
  return isError(thrown) ? thrown : new Error(toText(thrown), { cause: thrown });
}

/** What a record shows in place of a value whose getter, `toJSON` or lazy function threw. */
export function thrownMarker(thrown: unknown): string {
  try {
    return `[Thrown: ${toText(isError(thrown) ? thrown.message : thrown)}]`;
  } catch {
    return '[Thrown]';
  }
}

/** `source[key]`, or a marker if reading it throws. */
export function readSafely(source: object, key: PropertyKey): unknown {
  try {
    return (source as Record<PropertyKey, unknown>)[key];
  } catch (thrown) {
    return thrownMarker(thrown);
  }
}
