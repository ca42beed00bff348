/** As arguments these take 64 KiB of stack, which is more than V8 wants for compiling a function at its first call. */
const ARGUMENTS = 8192;
let padding: undefined[] | undefined;

/**
 * False if the stack is nearly full. Ask before `setTimeout` inside a log call: an overflow in the
 * middle of that leaves Node counting a timer that does not exist, and the process then never ends.
 */
export function hasStackRoom(): boolean {
  padding ??= new Array(ARGUMENTS).fill(undefined);
  try {
    Reflect.apply(Function.prototype, undefined, padding);
    return true;
  } catch {
    return false;
  }
}
