/** As arguments these take 64 KiB of stack, which is more than V8 wants for compiling a function at its first call. */
const ARGUMENTS = 8192;
let padding: undefined[] | undefined;

/**
 * Throws a RangeError if the stack is nearly full. Call it before `setTimeout` inside a log call: an overflow in the
 * middle of that leaves Node counting a timer that does not exist, and the process then never ends.
 */
export function requireStackRoom(): void {
  padding ??= new Array(ARGUMENTS).fill(undefined);
  Reflect.apply(Function.prototype, undefined, padding);
}
