/** As arguments these take 64 KiB of stack, which is more than V8 wants for compiling a function at its first call. */
const ARGUMENTS = 8192;
let padding: undefined[] | undefined;

export function isStackOverflow(error: Error | undefined): boolean {
  return error?.name === 'RangeError' && error.message.includes('call stack');
}

/** False if the stack is nearly full. Finding out takes some microseconds, so it is not for every record. */
export function hasStackRoom(): boolean {
  padding ??= new Array(ARGUMENTS).fill(undefined);
  try {
    Reflect.apply(Function.prototype, undefined, padding);
    return true;
  } catch {
    return false;
  }
}
