import type { Fields, Info } from '../../../core/record/info';
import { summarize } from '../../../encode/summaries';
import { isError, readSafely } from '../../../util/errors';

/** The head of a stack: `TypeError [CODE]: the message`, up to the first frame. */
const STACK_HEAD = /^([\w$.]+)(?: \[\w+\])?(?:: ([\s\S]*?))?\n +at /;

function attributes(type: unknown, message: unknown, stack: unknown): Fields {
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  return { 'exception.type': text(type), 'exception.message': text(message), 'exception.stacktrace': text(stack) };
}

/**
 * The `exception.*` attributes of a record, from `error`, the first of its fields that is an Error, or from its own
 * stack. Never from the call's arguments, which a format such as `redact` may not have been through.
 */
export function exceptionAttributes(info: Info, error: Error | undefined): Fields | undefined {
  const stack = readSafely(info, 'stack');
  const source = isError(info) ? info : error;
  if (source && (typeof stack !== 'string' || stack === readSafely(source, 'stack'))) {
    // An HTTP client's message may quote a URL with credentials.
    const shown = Object(summarize(source));
    return attributes(readSafely(shown, 'name'), readSafely(shown, 'message'), readSafely(shown, 'stack'));
  }
  if (typeof stack !== 'string') return undefined;
  const head = STACK_HEAD.exec(stack);
  return attributes(head?.[1], head?.[2], stack);
}
