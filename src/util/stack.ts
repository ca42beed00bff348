/** One line of a stack trace. */
export interface Frame {
  column: number | null;
  file: string | null;
  function: string | null;
  line: number | null;
  method: string | null;
  native: boolean;
}

/** The frames in the text of a V8 stack trace, innermost first. */
export function parseStack(stack: string): Frame[] {
  return stack.split('\n').flatMap((text) => {
    const call = /^\s+at (?:(.+?) \((.*)\)|(?:async )?(.*))$/.exec(text);
    if (!call) return [];
    const place = call[2] ?? call[3];
    const position = /:(\d+):(\d+)$/.exec(place);
    const method = /\.([^.]+)$/.exec(call[1] ?? '')?.[1];
    const isAnonymous = method === '<anonymous>';
    return {
      column: position ? Number(position[2]) : null,
      file: position ? place.slice(0, position.index) : null,
      function: isAnonymous ? null : (call[1] ?? null),
      line: position ? Number(position[1]) : null,
      method: isAnonymous ? null : (method ?? null),
      native: place === 'native',
    };
  });
}

/** Sets the name that stack traces show, which a bundler cannot change. Some transports find the caller by it. */
export function named<Method extends (...args: never[]) => unknown>(name: string, method: Method): Method {
  return Object.defineProperty(method, 'name', { value: name });
}

const ENTRY_PREFIX = 'millrace:';

/**
 * Marks a function as part of the way by which a log call enters millrace, so that `format.caller` looks past it.
 * The mark is in its name, which survives bundling, as its file does not.
 */
export function markEntry<Entry extends (...args: never[]) => unknown>(name: string, entry: Entry): Entry {
  return named(ENTRY_PREFIX + name, entry);
}

/** Marks a function whose caller is an entry too. That serves the level methods, which must keep their own names. */
export function markCallee<Callee extends (...args: never[]) => unknown>(callee: Callee): Callee {
  return markEntry('callee', callee);
}

export function isEntry(frame: Frame, index = 0, frames: Frame[] = []): boolean {
  const isMarked = (each: Frame | undefined, name: string): boolean => !!each?.function?.includes(ENTRY_PREFIX + name);
  return isMarked(frame, '') || isMarked(frames[index - 1], 'callee');
}
