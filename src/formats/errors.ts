import { type Info, LEVEL, levelOf, MESSAGE } from '../core/record/info';
import { summarize } from '../encode/summaries';
import { assignFields } from '../util/copy';
import { emptyRecord } from '../util/empty-record';
import { isError, readSafely } from '../util/errors';
import { addHiddenFields, hasHiddenFields } from '../util/hidden-fields';
import { defineFormat } from './format';

/** The options of `format.errors()`. */
export interface ErrorsOptions {
  /** Keep the stack, as `stack`. Default false. */
  stack?: boolean;
  /** Keep the cause, as `cause`. Default false. */
  cause?: boolean;
}

/** Turns an Error that was logged as the record, or as its message, into plain fields. */
export const errors = /* @__PURE__ */ defineFormat<ErrorsOptions>((given, options) => {
  const { level, message } = given;
  if (typeof message === 'string' && given.constructor === Object) return given;
  const isRecord = isError(given);
  if (!isRecord && !isError(message)) return given;
  const source = (isRecord ? given : message) as Error;
  const error = summarize(source) as Error;
  const info = isRecord ? (emptyRecord() as Info) : given;
  assignFields(info, error);
  if (error !== source || hasHiddenFields(source)) addHiddenFields(info, source);
  info.level = level;
  info[LEVEL] = levelOf(given);
  info.message = readSafely(error, 'message');
  if (!isRecord || !info[MESSAGE]) info[MESSAGE] = info.message;
  if (options.stack) info.stack = readSafely(error, 'stack');
  if (options.cause) info.cause = readSafely(error, 'cause');
  if ('errors' in error) info.errors = readSafely(error, 'errors');
  return info;
});
